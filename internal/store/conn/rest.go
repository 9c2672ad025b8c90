package conn

import (
	"context"
	"sync/atomic"
	"time"
)

const (
	restAfter = 30 * time.Second
	restPause = 10 * time.Second
)

// unrest knows when a collector last had work in the store.
type unrest struct {
	// at is the time since processStart, which no step of the clock changes.
	at atomic.Int64
}

var processStart = time.Now()

// Stir says that there is work for the store's upkeep.
func (u *unrest) Stir() { u.at.Store(int64(time.Since(processStart))) }

func (u *unrest) resting() bool {
	return time.Since(processStart)-time.Duration(u.at.Load()) > restAfter
}

// Upkeep is Every, but slower while the collector is at rest. Only another collector's work can then be waiting, and that one does it.
func (u *unrest) Upkeep(ctx context.Context, pause time.Duration, work func()) {
	u.Stir()
	var last time.Time
	Every(ctx, pause, func() {
		if !u.resting() || time.Since(last) >= restPause {
			last = time.Now()
			work()
		}
	})
}
