package query

import (
	"context"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/rows"
)

// A batch is the spans whose content is held at once. It is larger than batchBytes only if it is one span.
const (
	batchBytes      = 16 << 20
	firstBatchSpans = 1_024
	maxBatchSpans   = 8_192
)

// EachSpan implements ledger.Reader. It visits between queries, so a slow reader holds no connection.
func (r *Reader) EachSpan(ctx context.Context, events []*ledger.Event, visit func(int, ledger.Span) error) error {
	for done, size := 0, firstBatchSpans; done < len(events); {
		batch, bytes, err := r.readBatch(ctx, events[done:min(done+size, len(events))])
		if err != nil {
			return err
		}
		for i, row := range batch {
			if row == nil {
				continue
			}
			span, err := row.Span(*events[done+i])
			if err == nil {
				err = visit(done+i, span)
			}
			if err != nil {
				return err
			}
		}
		done += len(batch)
		// The next spans are likely to be of the same size.
		size = min(max(len(batch)*batchBytes/(bytes+1), 1), 4*len(batch), maxBatchSpans)
	}
	return nil
}

// readBatch returns the rows of as many of the first events as fit in a batch, with nil for a span that has expired.
// Only reading a span tells its size, so the last ones are dropped again whenever there are too many.
func (r *Reader) readBatch(ctx context.Context, events []*ledger.Event) (batch []*rows.StoredSpan, bytes int, err error) {
	where, indexOf := atEvents(events)
	batch = make([]*rows.StoredSpan, len(events))
	var row rows.StoredSpan
	// Each thread would hold blocks of its own.
	query := "SELECT " + rows.SpanColumns + " FROM " + r.db.Table("span_store") + " WHERE " + where + r.db.InOneThread()
	err = r.db.Each(ctx, query, nil, row.Targets(), func() error {
		if i, wanted := indexOf[row.Position()]; wanted && i < len(batch) && batch[i] == nil {
			batch[i] = row.Take()
			bytes += batch[i].Size()
		}
		for last := len(batch) - 1; bytes > batchBytes && last > 0; last-- {
			if batch[last] != nil {
				bytes -= batch[last].Size()
			}
			batch[last], batch = nil, batch[:last]
		}
		return nil
	})
	if err == nil {
		err = r.completeText(ctx, batch)
	}
	// A span can be wanted twice: for itself, and for its parent's messages.
	for i := range batch {
		if same := indexOf[events[i].Position]; same < i {
			batch[i] = batch[same]
		}
	}
	return batch, bytes, err
}

// spansOf reads the spans that events came from, in the events' order, but for those that have expired since.
func (r *Reader) spansOf(ctx context.Context, events []ledger.Event) (spans []ledger.Span, err error) {
	wanted := make([]*ledger.Event, len(events))
	for i := range events {
		wanted[i] = &events[i]
	}
	err = r.EachSpan(ctx, wanted, func(_ int, span ledger.Span) error {
		spans = append(spans, span)
		return nil
	})
	return spans, err
}
