package store

import (
	"context"
	"time"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// StopBackground ends settlement, as when every collector is gone.
func (db *DB) StopBackground() {
	db.stop()
	db.background.Wait()
}

// WriteHalfway stores spans in all tables but event_store, and then lets decide commit or abandon them.
func (db *DB) WriteHalfway(ctx context.Context, traces ptrace.Traces, decide func() error) error {
	batch := rows.NewBatch()
	batch.Add(traces)
	return db.withWriter(ctx, func(w *writer) error {
		return db.insertBatch(ctx, w, batch, func(ctx context.Context, w *writer, batch *rows.Batch) error {
			if err := db.insertBulk(ctx, w, batch); err != nil {
				return err
			}
			return decide()
		})
	})
}

// CutSlicesAt makes slices small, and summarizes them with no wait.
func (db *DB) CutSlicesAt(events uint64) {
	db.settler.turn <- struct{}{}
	db.settler.policy = slicePolicy{events: events}
	<-db.settler.turn
}

// Tend makes one pass of upkeep, and reports whether it left nothing to do.
func (db *DB) Tend(ctx context.Context) (finished bool, err error) {
	done, err := db.settle(ctx, upkeep)
	return done.horizon > done.before.horizon && len(done.pending) == 0, err
}

// SettleHalfway rewrites verdicts as a pass would that then died.
func (db *DB) SettleHalfway(ctx context.Context) error {
	stored, err := db.readCheckpoint(ctx)
	if err == nil {
		_, err = db.judgeRevisited(ctx, stored.horizon, time.Now().UnixNano())
	}
	return err
}

// ReadSlowly reads the rows of a query of one number, too slowly to keep up with the server.
func (db *DB) ReadSlowly(ctx context.Context, query string) error {
	return db.each(ctx, query, nil, []any{new(uint64)}, func() error {
		time.Sleep(time.Millisecond)
		return nil
	})
}

// HorizonQuery is the query that finds the horizon on a layout.
func HorizonQuery(target schema.Target) string { return horizonQuery(target) }
