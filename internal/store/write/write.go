// Package write stores batches of spans.
package write

import (
	"context"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/idle"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/tagbound"
)

// Writer implements ledger.Writer.
type Writer struct {
	db          *conn.Conn
	noteOutcome func(context.Context, error)
	tags        *tagbound.Bound
	text        *textWriter
	batches     idle.List[*rows.Batch]
}

// New returns a Writer that tells noteOutcome how each write ended.
func New(db *conn.Conn, noteOutcome func(context.Context, error)) *Writer {
	return &Writer{db: db, noteOutcome: noteOutcome, text: newTextWriter(db), tags: tagbound.New(db)}
}

// Write stores routed and governed spans, and returns nil only once ClickHouse has them all.
// After an error, writing them again is safe.
func (w *Writer) Write(ctx context.Context, traces ptrace.Traces) error {
	batch := w.NewBatch()
	batch.Add(traces)
	return batch.Write(ctx)
}

// NewBatch implements ledger.Writer.
func (w *Writer) NewBatch() ledger.Batch {
	batch, ok := w.batches.Take()
	if !ok {
		batch = rows.NewBatch()
		batch.BoundTags = w.tags.Apply
	}
	return pendingBatch{batch, w}
}

type pendingBatch struct {
	*rows.Batch
	writer *Writer
}

func (b pendingBatch) Write(ctx context.Context) error {
	w := b.writer
	defer b.release()
	if err := w.db.Ready(); err != nil || b.Len() == 0 {
		return err
	}
	err := w.Insert(ctx, b.Batch, func() error { return nil })
	w.noteOutcome(ctx, err)
	return conn.Unavailable(err)
}

// keptBatchSize is the largest batch whose buffers are kept for the next.
const keptBatchSize = 48 << 20

func (b pendingBatch) release() {
	if b.Size() <= keptBatchSize {
		b.Reset()
		b.writer.batches.Put(b.Batch)
	}
}
