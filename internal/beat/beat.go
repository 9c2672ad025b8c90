// Package beat has the process's polling loops wake together. In an idle process, waking costs more than what they then do.
package beat

import (
	"context"
	"time"
)

// Interval is the time between two beats.
const Interval = 500 * time.Millisecond

var first = time.Now()

// After is time.After, moved to the nearest beat. A pause that is shorter than a beat is kept as it is.
func After(pause time.Duration) <-chan time.Time {
	if pause >= Interval {
		since := time.Since(first)
		pause = (since + pause).Round(Interval) - since
	}
	return time.After(pause)
}

// Repeat pauses and then calls work, until ctx ends.
func Repeat(ctx context.Context, pause time.Duration, work func()) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-After(pause):
			work()
		}
	}
}

// Every is Repeat, with a first call at once.
func Every(ctx context.Context, pause time.Duration, work func()) {
	work()
	Repeat(ctx, pause, work)
}
