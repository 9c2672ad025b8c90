package store

import (
	"context"
	"time"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/history"
	"github.com/spanledger/spanledger/internal/store/rows"
)

// WriteAt stores the events of spans, and not their content, as if they had been received at another time, which must be past the last one's.
func (db *DB) WriteAt(ctx context.Context, traces ptrace.Traces, receivedAt time.Time) error {
	batch := rows.NewBatch()
	batch.Add(traces)
	batch.Stamp(receivedAt)
	return db.conn.WithSession(ctx, func(s *conn.Session) error {
		if err := s.Index.Insert(ctx, db.conn.Table("trace_index"), batch.Index.Input); err != nil {
			return err
		}
		return s.Commit.Insert(ctx, db.conn.Table("event_store"), batch.Events.Input)
	})
}

// TendHistory makes one round of the keeper.
func (db *DB) TendHistory(ctx context.Context) error {
	return db.HistoryKeeper.(*history.Keeper).Round(ctx)
}
