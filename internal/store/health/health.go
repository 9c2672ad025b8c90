// Package health tells whether ClickHouse can be read and written, and logs each outage once.
package health

import (
	"context"
	"errors"
	"time"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/beat"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/schema"
)

const (
	healthInterval = time.Second
	// Storage counts as down after failedInsertsLimit in a row, until none has failed for failedInsertsMemory.
	failedInsertsLimit  = 3
	failedInsertsMemory = 5 * time.Second
	insertLogInterval   = 30 * time.Second
)

// Monitor judges one store.
type Monitor struct {
	db      *conn.Conn
	prepare func(context.Context) error
	logger  *zap.Logger
	inserts insertRecord
	// pulseAfter is the age from which a store at rest has its pulse taken again.
	pulseAfter time.Duration
	// soundAt is when a whole check last passed, and zero after one that failed.
	soundAt time.Time
}

// New takes the function that makes the connection ready, for a start that found ClickHouse down.
// Where no other collector shares the store, every other check is left out at rest.
func New(db *conn.Conn, prepare func(context.Context) error, shared bool, logger *zap.Logger) *Monitor {
	m := &Monitor{db: db, prepare: prepare, logger: logger}
	if !shared {
		m.pulseAfter = healthInterval * 3 / 2
	}
	return m
}

// Watch finishes a start that found ClickHouse down, and then reports whether it works.
func (m *Monitor) Watch(ctx context.Context, report func(error)) {
	var last error
	beat.Every(ctx, healthInterval, func() {
		err := m.checkOrPulse(ctx)
		if ctx.Err() != nil {
			return
		}
		switch {
		case conn.NeedsPerson(err) && !conn.NeedsPerson(last):
			m.logger.Error("Storage is down until its setup is corrected; senders get 503, and a restart would be refused", zap.Error(err))
		case err != nil && last == nil:
			m.logger.Error("Storage is down; trying again every second", zap.Error(err))
		case err == nil && last != nil:
			// At the level of the outage's other lines, or a log would show its start and not its end.
			m.logger.Warn("Storage is back")
		}
		last = err
		report(err)
	})
}

// checkOrPulse lets the pulse alone show that a store at rest still answers.
func (m *Monitor) checkOrPulse(ctx context.Context) error {
	if asOf, resting := m.db.Resting(); resting && time.Since(m.soundAt) < conn.LongestRest {
		if time.Since(asOf) < m.pulseAfter {
			return nil
		}
		return m.db.Pulse(ctx)
	}
	m.soundAt = time.Time{}
	if err := m.checkHealth(ctx); err != nil {
		return err
	}
	m.soundAt = time.Now()
	// A store whose pulse cannot be taken only does not rest.
	_ = m.db.Pulse(ctx)
	return nil
}

func (m *Monitor) checkHealth(ctx context.Context) error {
	if !m.db.Prepared() {
		return m.prepare(ctx)
	}
	switch err := m.db.Probe(ctx, "SELECT count() FROM "+m.db.Table("registry_log")); {
	case conn.RefusesSetting(err):
		// The server or the user's profile has changed, and the setting may be one to do without.
		return m.prepare(ctx)
	case err != nil:
		return err
	}
	// A full disk still answers reads. And once a balancer has taken the collector
	// out, no sender is left to show that inserts work again, so the check writes.
	failed := m.inserts.failed()
	if failed.inARow == 0 {
		return nil
	}
	if failed.inARow >= failedInsertsLimit && time.Since(failed.at) < failedInsertsMemory {
		return failed.err
	}
	if err := m.probeInsert(ctx); err != nil {
		return err
	}
	if time.Since(failed.at) >= failedInsertsMemory {
		m.inserts.succeed()
	}
	return nil
}

// probeInsert writes to every shard rows that change nothing, and merge away.
func (m *Monitor) probeInsert(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, conn.ProbeTimeout)
	defer cancel()
	return m.db.Exec(ctx, "INSERT INTO "+m.db.Table("settlement")+" (slot) SELECT number FROM numbers(?)", schema.SettlementSlots)
}

// NoteInsert takes the outcome of a batch. Failures are logged here, seldom, and not by the exporter for each request.
func (m *Monitor) NoteInsert(ctx context.Context, err error) {
	m.db.Stir()
	switch {
	case err == nil:
		m.inserts.succeed()
	case errors.Is(ctx.Err(), context.Canceled):
		// A sender that went away says nothing about storage.
	default:
		if count := m.inserts.fail(err); count > 0 {
			m.logger.Error("Inserts failed; their spans will be sent again", zap.Int("inserts", count), zap.Error(err))
		}
	}
}
