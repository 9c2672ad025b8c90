package query

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// readRows fills a breakdown's rows, by falling spend, and its totals. With a limit, no more rows than that leave ClickHouse.
func (r *Reader) readRows(ctx context.Context, events eventSource, g grouping, limit int) (ledger.Breakdown, error) {
	switch {
	case limit <= 0:
		cells, err := r.readCells(ctx, events, g)
		rows := sumCells(cells[0], 0, 1, 2, 3)
		return ledger.Breakdown{Rows: rows, Total: sumRows(rows)}, err
	case slices.ContainsFunc(g.by, ledger.Dimension.IsFine):
		return r.readFineRows(ctx, events, g, limit)
	default:
		return r.readTopRows(ctx, events, g, limit)
	}
}

func (r *Reader) readTopRows(ctx context.Context, events eventSource, g grouping, limit int) (top ledger.Breakdown, err error) {
	var portions, sums, overAll []string
	for _, p := range r.plan(events, g) {
		portions = append(portions, g.query(p, "0"))
	}
	for i, array := range summary.Arrays {
		sums, overAll = append(sums, fmt.Sprintf("sum(total%d) AS %s", i, array)), append(overAll, "sum("+array+") OVER ()")
	}
	query := fmt.Sprintf(`SELECT key0, key1, key2, key3, count() OVER (), %s, %s FROM (%s) GROUP BY key0, key1, key2, key3 HAVING events > 0
		ORDER BY cost_usd + estimated_cost_usd DESC, events DESC, key0, key1, key2, key3 LIMIT %d`,
		strings.Join(sums, ", "), strings.Join(overAll, ", "), union(portions), limit)
	var row ledger.Row
	var rows uint64
	targets := slices.Concat([]any{&row.Key, &row.SecondKey, &row.MoreKeys[0], &row.MoreKeys[1], &rows}, summary.Targets(&row.Totals), summary.Targets(&top.Total))
	err = r.db.Each(ctx, query, nil, targets, func() error {
		top.Rows = append(top.Rows, row)
		return nil
	})
	return withLeftOut(top, rows), err
}

// readFineRows sums only spend for the millions of threads or traces, and all else for the dearest alone.
func (r *Reader) readFineRows(ctx context.Context, events eventSource, g grouping, limit int) (ledger.Breakdown, error) {
	c := contest{filter: g.filter, by: g.by, dearestFirst: true, limit: limit}
	var total ledger.Totals
	var leaders ranking
	var top, outside ledger.Breakdown
	var reads errgroup.Group
	if !slices.Contains(g.by, ledger.ByTrace) {
		// The events of no thread lie all over the period, and summaries have them.
		c.only = sqltext.Conditions{summary.HasThread}
		rest := g
		rest.filter.Matches = append(slices.Clone(g.filter.Matches), noThread)
		reads.Go(func() (err error) {
			outside, err = r.readTopRows(ctx, events, rest, limit)
			return err
		})
	}
	reads.Go(func() error {
		cells, err := r.readCells(ctx, events, grouping{filter: g.filter, besideSpans: true})
		total = sumRows(sumCells(cells[0], 0))
		return err
	})
	reads.Go(func() (err error) {
		if leaders, err = r.rank(ctx, events, c); err != nil || len(leaders.places) == 0 {
			return err
		}
		among := g
		among.only = append(leaders.events(), c.only...)
		top, err = r.readTopRows(ctx, events, among, limit)
		return err
	})
	if err := reads.Wait(); err != nil {
		return ledger.Breakdown{}, err
	}
	rows := slices.SortedFunc(slices.Values(slices.Concat(top.Rows, outside.Rows)), dearestFirst)
	rows = rows[:min(len(rows), limit)]
	all := leaders.entrants + uint64(len(outside.Rows)) + outside.LeftOutRows
	if all <= uint64(len(rows)) {
		total = sumRows(rows)
	}
	return withLeftOut(ledger.Breakdown{Rows: rows, Total: total}, all), nil
}

// withLeftOut takes the number of all rows. A verdict may change between two queries, so it lets no figure that is left out fall below zero.
func withLeftOut(top ledger.Breakdown, rows uint64) ledger.Breakdown {
	if rows <= uint64(len(top.Rows)) {
		return top
	}
	listed := sumRows(top.Rows)
	top.LeftOutRows, top.LeftOut = rows-uint64(len(top.Rows)), top.Total
	parts := summary.Targets(&listed)
	for i, target := range summary.Targets(&top.LeftOut) {
		switch figure := target.(type) {
		case *uint64:
			*figure -= min(*figure, *parts[i].(*uint64))
		case *decimal.Decimal:
			if *figure = figure.Sub(*parts[i].(*decimal.Decimal)); figure != &top.LeftOut.CacheSavedUSD.Decimal {
				*figure = decimal.Max(*figure, decimal.Zero)
			}
		}
	}
	top.Total = listed
	top.Total.Add(top.LeftOut)
	return top
}
