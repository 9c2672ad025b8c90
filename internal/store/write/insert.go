package write

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/ClickHouse/ch-go/proto"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/rows"
)

// Insert opens the insert into event_store first and ends it last, if approve agrees once the other tables have their rows.
// The time of receipt is taken while it is open, so the horizon cannot pass rows that are still on their way.
func (w *Writer) Insert(ctx context.Context, batch *rows.Batch, approve func() error) error {
	db := w.db
	return db.WithSession(ctx, func(s *conn.Session) error {
		return s.Commit.InsertLate(ctx, db.NewTrailQueryID(), db.Table("event_store"), batch.Events.Input, func(ctx context.Context, filled func()) error {
			receivedAt, err := s.TimeOfReceipt(ctx)
			if err != nil {
				return err
			}
			// Each try has positions of its own, so the spans of one that named stale text get no events.
			for err = errStaleText; errors.Is(err, errStaleText); {
				batch.Stamp(receivedAt)
				err = w.text.place(ctx, batch, receivedAt, func(text placedText) error { return w.insertBulk(ctx, s, batch, text, filled) })
			}
			if err != nil {
				return err
			}
			s.Await(receivedAt)
			return approve()
		})
	})
}

// insertBulk writes its tables at the same time, so that their waits for the disk overlap.
// It calls positionsStand once no further try can follow.
func (w *Writer) insertBulk(ctx context.Context, s *conn.Session, batch *rows.Batch, text placedText, positionsStand func()) error {
	var inserts errgroup.Group
	inserts.Go(func() error { return insert(ctx, w.db, s.Spans, "span_store", batch.Spans.Input) })
	err := w.text.check(ctx, text)
	if err == nil {
		positionsStand()
		inserts.Go(func() error { return w.text.insert(ctx, s.Text, text) })
		inserts.Go(func() error { return insert(ctx, w.db, s.Index, "trace_index", batch.Index.Input) })
	}
	return cmp.Or(inserts.Wait(), err)
}

func insert(ctx context.Context, db *conn.Conn, inserter conn.Inserter, table string, input proto.Input) error {
	if err := inserter.Insert(ctx, db.Table(table), input); err != nil {
		return fmt.Errorf("insert into %s: %w", table, err)
	}
	return nil
}
