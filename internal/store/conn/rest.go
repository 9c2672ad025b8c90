package conn

import (
	"context"
	"sync"
	"time"

	"github.com/spanledger/spanledger/internal/beat"
	"github.com/spanledger/spanledger/internal/store/schema"
)

const (
	// restAfter leaves every loop a few turns after a change, for what must wait some seconds.
	restAfter = 8 * time.Second
	// pulseLife is a little more than the longest time between two pulses.
	pulseLife = 2500 * time.Millisecond
	// LongestRest is how often a loop works all the same, for what falls due by the clock alone.
	LongestRest = time.Minute

	// pulseQuery changes with any insert, merge, mutation or drop, by whomever. It reads no table, and needs no grant.
	pulseQuery = "SELECT groupBitXor(cityHash64(name, ifNull(total_rows, 0), ifNull(total_bytes, 0), ifNull(parts, 0))) FROM system.tables WHERE database = ?"
)

// rest knows whether the tables have stood still, so that one query can stand in for the polls of all loops.
type rest struct {
	mu                sync.Mutex
	fingerprint       uint64
	changedAt, seenAt time.Time
}

// Pulse is a Probe that looks whether any table has changed. On a cluster a node knows only its own, so there it does nothing.
func (c *Conn) Pulse(ctx context.Context) error {
	if c.Layout != schema.Single {
		return nil
	}
	var fingerprint uint64
	asked := time.Now()
	err := c.probeBy(ctx, func(ctx context.Context) error {
		return c.probes.QueryRow(deadlineOnly{ctx}, pulseQuery, c.Database).Scan(&fingerprint)
	})
	c.rest.mu.Lock()
	defer c.rest.mu.Unlock()
	if err != nil || fingerprint != c.rest.fingerprint {
		c.rest.changedAt = time.Now()
	}
	c.rest.fingerprint, c.rest.seenAt = fingerprint, asked
	return err
}

// Stir ends a rest without waiting for the next Pulse.
func (c *Conn) Stir() {
	c.rest.mu.Lock()
	defer c.rest.mu.Unlock()
	c.rest.changedAt = time.Now()
}

// Resting reports whether no table had changed for some seconds as of a recent Pulse, and when that was.
func (c *Conn) Resting() (asOf time.Time, resting bool) {
	c.rest.mu.Lock()
	defer c.rest.mu.Unlock()
	return c.rest.seenAt, time.Since(c.rest.seenAt) < pulseLife && c.rest.seenAt.Sub(c.rest.changedAt) > restAfter
}

// EveryUnlessResting is beat.Every for work that follows from what is stored. Once it has finished, it is seldom called until that changes.
func (c *Conn) EveryUnlessResting(ctx context.Context, pause time.Duration, work func() (finished bool)) {
	var finishedAt time.Time
	beat.Every(ctx, pause, func() {
		if _, resting := c.Resting(); resting && time.Since(finishedAt) < LongestRest {
			return
		}
		if finishedAt = (time.Time{}); work() {
			finishedAt = time.Now()
		}
	})
}
