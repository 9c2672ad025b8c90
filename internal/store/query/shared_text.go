package query

import (
	"context"
	"maps"
	"slices"

	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sharedtext"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// completeText gives spans the text that they share. Some may be nil.
func (r *Reader) completeText(ctx context.Context, spans []*rows.StoredSpan) error {
	pools := map[string]map[uint64]string{}
	for _, span := range spans {
		if span == nil {
			continue
		}
		for number := range sharedtext.Numbers(span.Text.Runs()) {
			if pools[span.Text.Pool] == nil {
				pools[span.Text.Pool] = map[uint64]string{}
			}
			pools[span.Text.Pool][number] = ""
		}
	}
	if len(pools) == 0 {
		return nil
	}
	var pool, text string
	var number uint64
	query := "SELECT pool, number, text FROM " + r.db.Table("text_store") +
		" WHERE pool IN (" + sqltext.Pools(slices.Collect(maps.Keys(pools))) + ")" + r.db.InOneThread()
	err := r.db.Each(ctx, query, nil, []any{&pool, &number, &text}, func() error {
		if _, wanted := pools[pool][number]; wanted {
			pools[pool][number] = text
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, span := range spans {
		if span != nil && pools[span.Text.Pool] != nil {
			span.Complete(pools[span.Text.Pool])
		}
	}
	return nil
}
