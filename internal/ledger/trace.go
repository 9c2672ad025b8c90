package ledger

import (
	"context"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// TraceReader reads a trace in two steps, as its content may not fit in memory.
type TraceReader interface {
	// Outline returns a trace's spans in all of the organization's projects, by start time and without their content.
	Outline(ctx context.Context, query TraceQuery) (TraceOutline, error)
	// EachSpan visits the spans that events came from, in order, and holds few at a time. It passes over those that have expired.
	EachSpan(ctx context.Context, events []*Event, visit func(index int, span Span) error) error
	// MessageRecords finds the children that were made from log records of a model's messages.
	// The parents are of one organization. The result has their children by their position, in order of start.
	MessageRecords(ctx context.Context, parents []*Event) (map[Position][]*Event, error)
}

// TraceQuery asks for the outline of a trace.
type TraceQuery struct {
	OrganizationID string
	TraceID        pcommon.TraceID
	// SpanID, unless it is empty, leaves only the spans that have it.
	SpanID pcommon.SpanID
	// After is the Next of the part before.
	After *TraceMark
	// PartSize bounds a part of a trace that is past MaxJudged. Any other trace comes whole.
	PartSize int
}

// TraceMark is a place in a trace that comes in parts.
type TraceMark struct {
	Time     time.Time
	Position Position
}

// TraceOutline is a trace, or a part of one. The first part has the standing.
type TraceOutline struct {
	Spans []Outline
	// Next is nil where no part follows.
	Next *TraceMark
	Standing
}

// MaxOutlineName is the most characters of a name that an Outline has.
const MaxOutlineName = 1_000

// Outline is what a waterfall shows of a span.
type Outline struct {
	*Event
	Name    string
	StartNs uint64
}
