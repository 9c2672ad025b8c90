// Package beat has the process's polling loops wake together. In an idle process, waking costs more than what they then do.
package beat

import "time"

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
