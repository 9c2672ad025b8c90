package store

import (
	"context"
	"fmt"
	"time"

	"github.com/ClickHouse/ch-go"
	"github.com/ClickHouse/ch-go/proto"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/rows"
)

// Write stores routed and governed spans, and returns nil only once ClickHouse has them all.
// After an error, writing them again is safe.
func (db *DB) Write(ctx context.Context, traces ptrace.Traces) error {
	batch := db.NewBatch()
	batch.Add(traces)
	return batch.Write(ctx)
}

// NewBatch implements ledger.Writer.
func (db *DB) NewBatch() ledger.Batch {
	batch, ok := db.batches.take()
	if !ok {
		batch = rows.NewBatch()
	}
	return pendingBatch{batch, db}
}

type pendingBatch struct {
	*rows.Batch
	db *DB
}

func (b pendingBatch) Write(ctx context.Context) error {
	db := b.db
	defer b.release()
	if err := db.ready(); err != nil || b.Len() == 0 {
		return err
	}
	err := db.withWriter(ctx, func(w *writer) error { return db.insertBatch(ctx, w, b.Batch, db.insertBulk) })
	db.noteInsert(ctx, err)
	return unavailable(err)
}

// keptBatchSize is the largest batch whose buffers are kept for the next.
const keptBatchSize = 48 << 20

func (b pendingBatch) release() {
	if b.Size() <= keptBatchSize {
		b.Reset()
		b.db.batches.put(b.Batch)
	}
}

// insertBatch opens the insert into event_store first and ends it last. The time of receipt
// is taken while it is open, so the horizon cannot pass rows that are still on their way.
func (db *DB) insertBatch(ctx context.Context, w *writer, batch *rows.Batch, bulk func(context.Context, *writer, *rows.Batch) error) error {
	var receivedAt time.Time
	err := insertLate(ctx, w.commit, db.newTrailQueryID(), db.target.Table("event_store"), batch.Events.Input, func(ctx context.Context) error {
		receivedAt = w.clock.now()
		batch.Stamp(receivedAt)
		return bulk(ctx, w, batch)
	})
	if err == nil {
		// A read that follows the acknowledgement must not find the rows in the future.
		w.clock.await(receivedAt)
	}
	return err
}

// insertBulk writes two tables at once, so that their waits for the disk overlap.
func (db *DB) insertBulk(ctx context.Context, w *writer, batch *rows.Batch) error {
	var inserts errgroup.Group
	start := func(client *ch.Client, table string, input proto.Input) {
		inserts.Go(func() error {
			if err := insert(ctx, client, db.target.Table(table), input); err != nil {
				return fmt.Errorf("insert into %s: %w", table, err)
			}
			return nil
		})
	}
	start(w.spans, "span_store", batch.Spans.Input)
	start(w.index, "trace_index", batch.Index.Input)
	return inserts.Wait()
}
