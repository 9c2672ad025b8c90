package ledger

import "time"

// PacedWriter is a Writer that wants time between small writes.
type PacedWriter interface {
	WriteInterval() time.Duration
}
