package write

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sharedtext"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// poolsPerQuery keeps a query far below ClickHouse's limit on its size.
const poolsPerQuery = 20_000

// textWriter stores the text that spans share.
type textWriter struct {
	db *conn.Conn
	// turn lets one write at a time rely on the memory, and guards the fields below it.
	turn   chan struct{}
	memory sharedtext.Memory
	pieces *rows.Pieces
	// slots is the sum of the shards' weights, and 0 until it is known.
	slots uint64
}

func newTextWriter(db *conn.Conn) *textWriter {
	return &textWriter{db: db, turn: make(chan struct{}, 1), pieces: rows.NewPieces()}
}

// place tells a batch's spans where their text goes, and has store write them. It must run while the insert into
// event_store is open: an erasure that has closed a pool waits for that to end.
func (w *textWriter) place(ctx context.Context, batch *rows.Batch, receivedAt time.Time, store func(placedText) error) error {
	if batch.Text.Len() == 0 {
		batch.Spans.Refer(nil)
		return store(placedText{})
	}
	select {
	case w.turn <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	defer func() { <-w.turn }()
	if err := w.findSlots(ctx); err != nil {
		return fmt.Errorf("count the shards: %w", err)
	}
	text := placedText{w.memory.Place(&batch.Text, receivedAt, w.slots), w.pieces}
	if batch.Size() > keptBatchSize {
		text.pieces = rows.NewPieces()
	}
	batch.Spans.Refer(text.References)
	err := store(text)
	if err != nil {
		w.memory.Forget()
	}
	return err
}

// placedText is one batch's share of text_store.
type placedText struct {
	sharedtext.Placement
	pieces *rows.Pieces
}

var errStaleText = errors.New("a pool of shared text is not as it was left")

// check never takes the memory's word. Whatever has changed a pool, be it an erasure, a restore or a lost part, the text is stored anew.
func (w *textWriter) check(ctx context.Context, text placedText) error {
	switch intact, err := w.intact(ctx, text.Assumed); {
	case err != nil:
		return fmt.Errorf("look up text_store: %w", err)
	case !intact:
		return errStaleText
	}
	return nil
}

func (w *textWriter) insert(ctx context.Context, inserter conn.Inserter, text placedText) error {
	if len(text.Added) == 0 {
		return nil
	}
	text.pieces.Set(text.Added)
	return insert(ctx, w.db, inserter, "text_store", text.pieces.Input)
}

// intact reports whether each pool is still open, and has as many pieces as it was given.
func (w *textWriter) intact(ctx context.Context, assumed map[sharedtext.PoolID]uint64) (bool, error) {
	var pools []string
	for id := range assumed {
		pools = append(pools, string(id[:]))
	}
	var pool string
	var pieces uint64
	matching := 0
	for some := range slices.Chunk(pools, poolsPerQuery) {
		query := fmt.Sprintf("SELECT pool, count() FROM %s WHERE pool IN (%s) GROUP BY pool HAVING NOT max(retired)%s",
			w.db.Table("text_store"), sqltext.Pools(some), w.db.InOneThread())
		err := w.db.Each(ctx, query, nil, []any{&pool, &pieces}, func() error {
			if assumed[sharedtext.PoolID([]byte(pool))] == pieces {
				matching++
			}
			return nil
		})
		if err != nil {
			return false, err
		}
	}
	return matching == len(assumed), nil
}

// findSlots asks once. A Distributed table picks the shard by its key modulo this number.
func (w *textWriter) findSlots(ctx context.Context) error {
	if !w.db.Distributed() {
		w.slots = 1
	}
	if w.slots != 0 {
		return nil
	}
	return w.db.QueryRow(ctx, "SELECT greatest(sum(shard_weight), 1) FROM system.clusters WHERE cluster = ? AND replica_num = 1",
		[]any{w.db.Cluster}, &w.slots)
}
