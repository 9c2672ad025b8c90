package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Outline implements ledger.Reader. It judges the spans itself, so it need not wait for settlement.
func (r *Reader) Outline(ctx context.Context, query ledger.TraceQuery) (ledger.TraceOutline, error) {
	if query.After != nil {
		return r.storedPart(ctx, query)
	}
	asked := time.Now()
	trace, err := related.JudgeTrace(ctx, r.db, query.OrganizationID, query.TraceID)
	if err != nil {
		return ledger.TraceOutline{}, err
	}
	var outline ledger.TraceOutline
	if trace.TooLarge {
		outline, err = r.storedPart(ctx, query)
	} else {
		var events []*ledger.Event
		for i := range trace.Events {
			if query.SpanID.IsEmpty() || trace.Events[i].SpanID == query.SpanID {
				events = append(events, &trace.Events[i])
			}
		}
		outline.Spans, err = r.outlinesOf(ctx, events)
	}
	listed := min(len(trace.Caveats), ledger.MaxCaveats)
	outline.Standing = ledger.Standing{SettledThrough: asked, Caveats: trace.Caveats[:listed], MoreCaveats: uint64(len(trace.Caveats) - listed)}
	return outline, err
}

// storedPart reads a part of a trace with the verdicts that are stored.
func (r *Reader) storedPart(ctx context.Context, query ledger.TraceQuery) (part ledger.TraceOutline, err error) {
	where := sqltext.Conditions{related.InTrace(r.db, query.OrganizationID, query.TraceID), "NOT is_repeat"}
	if !query.SpanID.IsEmpty() {
		where = where.Equal("span_id", string(query.SpanID[:]))
	}
	if after := query.After; after != nil {
		where = append(where, fmt.Sprintf("(event_time, received_at, entry) > (%s, %s, %d)",
			sqltext.EventInstant(after.Time.UnixMilli()), sqltext.Instant(after.Position.ReceivedAt), after.Position.Entry))
	}
	size := max(query.PartSize, 1)
	events, err := r.readEvents(ctx, fmt.Sprintf("FINAL WHERE %s ORDER BY event_time, received_at, entry LIMIT %d", where, size+1))
	if err != nil {
		return part, err
	}
	if len(events) > size {
		// Events know their start to the millisecond. A part ends between two, so that it can be put in order
		// by itself, unless one millisecond fills it.
		cut := events[size].Time
		if first := slices.IndexFunc(events, func(event *ledger.Event) bool { return event.Time.Equal(cut) }); first > 0 {
			size = first
		}
		events = events[:size]
		part.Next = &ledger.TraceMark{Time: events[size-1].Time, Position: events[size-1].Position}
	}
	part.Spans, err = r.outlinesOf(ctx, firstDeliveries(events))
	return part, err
}

// readEvents takes what follows the table's name in a query of event_store.
func (r *Reader) readEvents(ctx context.Context, clauses string) (events []*ledger.Event, err error) {
	query := "SELECT " + rows.EventColumns + " FROM " + r.db.Table("event_store") + " " + clauses
	err = related.EachEvent(ctx, r.db, query, func(row *rows.StoredEvent) error {
		events = append(events, new(row.Event))
		return nil
	})
	return events, err
}

// spanIdentity is the same for every delivery of a span.
type spanIdentity struct {
	projectID, sourceID string
	traceID             pcommon.TraceID
	spanID              pcommon.SpanID
}

func identify(event *ledger.Event, spanID pcommon.SpanID) spanIdentity {
	return spanIdentity{event.ProjectID, event.SourceID, event.TraceID, spanID}
}

// firstDeliveries drops the repeats that settlement has not marked yet.
func firstDeliveries(events []*ledger.Event) []*ledger.Event {
	slices.SortFunc(events, func(a, b *ledger.Event) int { return a.Position.Compare(b.Position) })
	seen := make(map[spanIdentity]bool, len(events))
	return slices.DeleteFunc(events, func(event *ledger.Event) bool {
		identity := identify(event, event.SpanID)
		repeat := seen[identity]
		seen[identity] = true
		return repeat
	})
}

// positionsPerQuery keeps a list of positions far below the size of query that the server takes.
const positionsPerQuery = 20_000

// outlinesOf adds the narrow columns of span_store, and sorts by start. A span may have expired since its event was read.
func (r *Reader) outlinesOf(ctx context.Context, events []*ledger.Event) ([]ledger.Outline, error) {
	outlines := make([]ledger.Outline, 0, len(events))
	for chunk := range slices.Chunk(events, positionsPerQuery) {
		where, indexOf := atEvents(chunk)
		query := fmt.Sprintf("SELECT %s, substringUTF8(CAST(name, 'String'), 1, %d), start_ns FROM %s WHERE %s",
			sqltext.PositionColumns, ledger.MaxOutlineName, r.db.Table("span_store"), where)
		var at ledger.Position
		var outline ledger.Outline
		err := r.db.Each(ctx, query, nil, []any{&at.ReceivedAt, &at.Entry, &outline.Name, &outline.StartNs}, func() error {
			if i, wanted := indexOf[at]; wanted {
				outline.Event = chunk[i]
				outlines = append(outlines, outline)
				delete(indexOf, at)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	slices.SortFunc(outlines, func(a, b ledger.Outline) int {
		return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.StartNs, b.StartNs), a.Position.Compare(b.Position))
	})
	return outlines, nil
}

// atEvents returns the condition on the rows of some events, which a few others meet too, and each event's first index.
func atEvents(events []*ledger.Event) (where string, indexOf map[ledger.Position]int) {
	positions := make([]ledger.Position, len(events))
	indexOf = make(map[ledger.Position]int, len(events))
	for i, event := range slices.Backward(events) {
		positions[i], indexOf[event.Position] = event.Position, i
	}
	return sqltext.AtAny(positions), indexOf
}
