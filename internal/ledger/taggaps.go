package ledger

import (
	"context"
	"time"
)

// TagReader says why totals by a tag may be short.
type TagReader interface {
	// TagGaps goes by the filter's period, project and source. declared is when the organization declared the key.
	TagGaps(ctx context.Context, filter Filter, key string, declared time.Time) (TagGaps, error)
}

// TagGaps is what is known against one tag.
type TagGaps struct {
	// Undeclared is set where some events were received before the key was declared.
	Undeclared bool
	// EverOver is set where any value of the key has ever been past a bound.
	EverOver bool
}

// ShortTag is a tag that an answer goes by, and that does not tell of all its events.
type ShortTag struct {
	Key string
	// Declared is when the key was declared, if some events were received before then.
	Declared time.Time
	// OverLimit counts the events whose value is TagOverLimit.
	OverLimit uint64
}
