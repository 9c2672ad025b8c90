package ledger

import (
	"context"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// TraceReader reads one trace.
type TraceReader interface {
	// Trace returns a trace's spans in all of the organization's projects, by start time.
	Trace(ctx context.Context, organizationID string, id pcommon.TraceID) ([]Span, error)
}
