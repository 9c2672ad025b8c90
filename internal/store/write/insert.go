package write

import (
	"context"
	"fmt"
	"time"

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
		return s.Commit.InsertLate(ctx, db.NewTrailQueryID(), db.Table("event_store"), batch.Events.Input, func(ctx context.Context) error {
			receivedAt, err := s.TimeOfReceipt(ctx)
			if err != nil {
				return err
			}
			batch.Stamp(receivedAt)
			if err := w.insertBulk(ctx, s, batch, receivedAt); err != nil {
				return err
			}
			s.Await(receivedAt)
			return approve()
		})
	})
}

// insertBulk writes two tables at once, so that their waits for the disk overlap.
func (w *Writer) insertBulk(ctx context.Context, s *conn.Session, batch *rows.Batch, receivedAt time.Time) error {
	var inserts errgroup.Group
	inserts.Go(func() error { return w.text.insertSpans(ctx, s.Spans, batch, receivedAt) })
	inserts.Go(func() error { return insert(ctx, w.db, s.Index, "trace_index", batch.Index.Input) })
	return inserts.Wait()
}

func insert(ctx context.Context, db *conn.Conn, inserter conn.Inserter, table string, input proto.Input) error {
	if err := inserter.Insert(ctx, db.Table(table), input); err != nil {
		return fmt.Errorf("insert into %s: %w", table, err)
	}
	return nil
}
