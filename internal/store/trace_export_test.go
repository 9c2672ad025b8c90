package store

import (
	"context"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Trace reads a small trace whole.
func (db *DB) Trace(ctx context.Context, organizationID string, id pcommon.TraceID) (spans []ledger.Span, err error) {
	outline, err := db.Outline(ctx, ledger.TraceQuery{OrganizationID: organizationID, TraceID: id, PartSize: 1_000})
	if err != nil {
		return nil, err
	}
	var events []*ledger.Event
	for _, span := range outline.Spans {
		events = append(events, span.Event)
	}
	err = db.EachSpan(ctx, events, func(_ int, span ledger.Span) error {
		spans = append(spans, span)
		return nil
	})
	return spans, err
}
