package write

import (
	"context"
	"fmt"

	"github.com/ClickHouse/ch-go/proto"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/rows"
)

// Insert opens the insert into event_store first and ends it last, if approve agrees once the other tables have their rows.
// The time of receipt is taken while it is open, so the horizon cannot pass rows that are still on their way.
func Insert(ctx context.Context, db *conn.Conn, batch *rows.Batch, approve func() error) error {
	return db.WithSession(ctx, func(s *conn.Session) error {
		return s.Commit.InsertLate(ctx, db.NewTrailQueryID(), db.Table("event_store"), batch.Events.Input, func(ctx context.Context) error {
			receivedAt, err := s.TimeOfReceipt(ctx)
			if err != nil {
				return err
			}
			batch.Stamp(receivedAt)
			if err := insertBulk(ctx, db, s, batch); err != nil {
				return err
			}
			s.Await(receivedAt)
			return approve()
		})
	})
}

// insertBulk writes two tables at once, so that their waits for the disk overlap.
func insertBulk(ctx context.Context, db *conn.Conn, s *conn.Session, batch *rows.Batch) error {
	var inserts errgroup.Group
	start := func(inserter conn.Inserter, table string, input proto.Input) {
		inserts.Go(func() error {
			if err := inserter.Insert(ctx, db.Table(table), input); err != nil {
				return fmt.Errorf("insert into %s: %w", table, err)
			}
			return nil
		})
	}
	start(s.Spans, "span_store", batch.Spans.Input)
	start(s.Index, "trace_index", batch.Index.Input)
	return inserts.Wait()
}
