package ledger

import (
	"context"
	"errors"
	"time"

	"go.opentelemetry.io/collector/pdata/ptrace"
)

// ErrUnavailable is wrapped by storage errors that a later try may not meet.
var ErrUnavailable = errors.New("storage is unavailable")

// ErrBadPage is returned for a Search.Page that no search gave out.
var ErrBadPage = errors.New("the page token is not one that Spanledger gave out")

// Writer stores routed and governed spans. After an error, writing them again is safe.
type Writer interface {
	// Write returns nil only once all the spans are stored.
	Write(ctx context.Context, traces ptrace.Traces) error
	NewBatch() Batch
}

// Batch gathers the spans of several requests for one write.
type Batch interface {
	// Add copies the spans, so their memory is free while the batch waits.
	Add(traces ptrace.Traces)
	// Size is roughly the bytes that the batch holds.
	Size() int
	// Write is Writer.Write, and ends the batch's use whatever it returns.
	Write(ctx context.Context) error
}

// Reader answers questions about stored spans. Every answer includes all that
// was acknowledged before the call, and holds each span once.
type Reader interface {
	// Spend is Breakdown by one dimension, with no limit.
	Spend(ctx context.Context, filter Filter, by Dimension) (Breakdown, error)
	Breakdown(ctx context.Context, query BreakdownQuery) (Breakdown, error)
	ActivityReader
	// Windows is a source's recent totals. Each window begins at a whole minute.
	Windows(ctx context.Context, organizationID, sourceID string) (Windows, error)
	Overview(ctx context.Context, query OverviewQuery) (Overview, error)
	TraceReader
	Search(ctx context.Context, search Search) (SpanPage, error)

	// Latest returns the last events received, oldest first.
	Latest(ctx context.Context, filter Filter, limit int) (TrailPage, error)
	// After returns up to limit events past a position. Fewer means the end for now, unless the page is provisional.
	After(ctx context.Context, filter Filter, after Position, limit int) (TrailPage, error)
}

// Erased stands where a person's name stood.
const Erased = "(erased)"

// Eraser removes a person from storage.
type Eraser interface {
	// Erase removes the content and identity of every span whose attributed actor
	// or customer is user, and of the spans around those that name nobody.
	// It keeps the totals, and returns the number of spans.
	Erase(ctx context.Context, organizationID, user string) (uint64, error)
}

// RegistryLog stores the registry.
type RegistryLog interface {
	// AppendChange returns once the change is stored.
	AppendChange(ctx context.Context, change Change) error
	// CountChanges is a cheap way to learn that the log has grown.
	CountChanges(ctx context.Context) (uint64, error)
	// Changes returns the whole log in order of position.
	Changes(ctx context.Context) ([]Change, error)
}

// ActivityLog stores what keys and sources have been doing. Refusals are kept for seven days.
type ActivityLog interface {
	AddActivity(ctx context.Context, uses []Use, refusals []Refusal) error
	Uses(ctx context.Context, organizationID string) ([]Use, error)
	// Refusals adds up those since a time, to the hour, by credential, cause and detail, newest first.
	Refusals(ctx context.Context, organizationID string, since time.Time) ([]Refusal, error)
}
