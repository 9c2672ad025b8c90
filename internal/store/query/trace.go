package query

import (
	"cmp"
	"context"
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Trace implements ledger.Reader. It judges the spans itself, so it need not wait for settlement.
func (r *Reader) Trace(ctx context.Context, organizationID string, id pcommon.TraceID) ([]ledger.Span, error) {
	trace, err := related.JudgeTrace(ctx, r.db, organizationID, id)
	if err != nil {
		return nil, err
	}
	spans, err := r.spansOf(ctx, trace.Events)
	slices.SortFunc(spans, func(a, b ledger.Span) int {
		return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.Body.StartTimestamp(), b.Body.StartTimestamp()), a.Position.Compare(b.Position))
	})
	return spans, err
}

// spansOf reads the spans that events came from, in the events' order.
func (r *Reader) spansOf(ctx context.Context, events []ledger.Event) ([]ledger.Span, error) {
	if len(events) == 0 {
		return nil, nil
	}
	positions := make([]ledger.Position, len(events))
	indexOf := make(map[ledger.Position]int, len(events))
	for i, event := range events {
		positions[i], indexOf[event.Position] = event.Position, i
	}
	spans := make([]ledger.Span, len(events))
	var row rows.StoredSpan
	query := "SELECT " + rows.SpanColumns + " FROM " + r.db.Table("span_store") + " WHERE " + sqltext.AtAny(positions)
	err := r.db.Each(ctx, query, nil, row.Targets(), func() (err error) {
		if i, wanted := indexOf[row.Position()]; wanted {
			spans[i], err = row.Span(events[i])
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	// A span may have expired since its event was read.
	return slices.DeleteFunc(spans, func(span ledger.Span) bool { return span.OrganizationID == "" }), nil
}
