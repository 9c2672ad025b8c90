package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// cell holds totals, with a key for each dimension of its grouping. Several cells may be alike in bucket and keys.
type cell struct {
	bucket int64
	keys   [ledger.MaxDimensions]string
	ledger.Totals
}

// readCells asks each table once for all the groupings, so that they agree with each other.
// It asks them at the same time, as planning takes half of a short query's time and only one core.
func (r *Reader) readCells(ctx context.Context, events eventSource, groupings ...grouping) ([][]cell, error) {
	var selects [tables][]string
	for i, g := range groupings {
		g.storedKeys = true
		for _, p := range r.plan(events, g) {
			selects[p.table] = append(selects[p.table], g.query(p, fmt.Sprintf("toUInt8(%d)", i)))
		}
	}
	var found [tables][][]cell
	var queries errgroup.Group
	for table := range selects {
		found[table] = make([][]cell, len(groupings))
		if len(selects[table]) > 0 {
			queries.Go(func() error { return r.scanCells(ctx, selects[table], found[table]) })
		}
	}
	err := queries.Wait()
	cells := make([][]cell, len(groupings))
	for i, g := range groupings {
		for _, ofTable := range found {
			cells[i] = append(cells[i], ofTable[i]...)
		}
		g.lookUpKeys(cells[i])
	}
	return cells, err
}

func union(selects []string) string { return "(" + strings.Join(selects, ") UNION ALL (") + ")" }

func (r *Reader) scanCells(ctx context.Context, selects []string, cells [][]cell) error {
	var i uint8
	var c cell
	return r.db.Each(ctx, union(selects), nil, append([]any{&i, &c.bucket, &c.keys[0], &c.keys[1], &c.keys[2], &c.keys[3]}, summary.Targets(&c.Totals)...), func() error {
		if c.Events > 0 {
			cells[i] = append(cells[i], c)
		}
		return nil
	})
}

// sumCells lists totals by some of the cells' keys, by falling spend.
func sumCells(cells []cell, by ...int) []ledger.Row {
	var rows []ledger.Row
	indexOf := map[[ledger.MaxDimensions]string]int{}
	for _, c := range cells {
		var keys [ledger.MaxDimensions]string
		for i, key := range by {
			keys[i] = c.keys[key]
		}
		if i, known := indexOf[keys]; known {
			rows[i].Add(c.Totals)
		} else {
			indexOf[keys], rows = len(rows), append(rows, ledger.Row{Key: keys[0], SecondKey: keys[1], MoreKeys: [2]string(keys[2:]), Totals: c.Totals})
		}
	}
	slices.SortFunc(rows, dearestFirst)
	return rows
}

func dearestFirst(a, b ledger.Row) int {
	first, second := a.Keys(), b.Keys()
	return cmp.Or(b.Spend().Cmp(a.Spend().Decimal), cmp.Compare(b.Events, a.Events), slices.Compare(first[:], second[:]))
}

func sumRows(rows []ledger.Row) (total ledger.Totals) {
	for _, row := range rows {
		total.Add(row.Totals)
	}
	return total
}
