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
