package query

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// seriesKeys is how many keys have a series of their own.
const seriesKeys = 6

// Overview implements ledger.Reader.
func (r *Reader) Overview(ctx context.Context, query ledger.OverviewQuery) (ledger.Overview, error) {
	stack, ok := dimensions[query.StackBy]
	if !ok || query.StackBy == ledger.ByDay || query.Step < time.Second {
		return ledger.Overview{}, fmt.Errorf("a series cannot be stacked by %q in steps of %s", query.StackBy, query.Step)
	}
	earlier := query.Filter
	earlier.Since, earlier.Until = query.Since.Add(-query.Until.Sub(query.Since)), query.Since
	users, models := dimensions[ledger.ByUser], dimensions[ledger.ByModel].of(query.Filter).inSteps(query.Step)
	models.byOrigin = true
	both := query.Filter
	both.Since = earlier.Since
	events, err := r.liveEvents(ctx, both)
	if err != nil {
		return ledger.Overview{}, err
	}
	cells, err := r.readCells(ctx, events, users.of(earlier), users.of(query.Filter), models, doubtsOf(query.Filter))
	if err != nil {
		return ledger.Overview{}, err
	}
	previous, stacked := sumCells(cells[0], cell.itsKey), cells[2]
	overview := ledger.Overview{
		Previous: sumRows(previous), PreviousUsers: countNamed(previous),
		ByUser: sumCells(cells[1], cell.itsKey), ByModel: sumCells(stacked, cell.itsKey), BySource: sumCells(stacked, cell.itsSource),
		Doubts: listDoubts(cells[3]), Standing: events.Standing,
	}
	overview.Current, overview.Users = sumRows(overview.ByUser), countNamed(overview.ByUser)
	if query.StackBy != ledger.ByUser {
		overview.Series = series(stacked, stack.keyOf, leadingKeys(sumCells(stacked, stack.keyOf)))
		return overview, nil
	}
	// Users may be many, so their series are read afterwards, and for the leaders alone.
	leaders := leadingKeys(overview.ByUser)
	if cells, err = r.readCells(ctx, events, onlyLeaders(users.of(query.Filter).inSteps(query.Step), leaders)); err != nil {
		return ledger.Overview{}, err
	}
	overview.Series = series(cells[0], cell.itsKey, leaders)
	return overview, nil
}

func countNamed(users []ledger.Row) int {
	if slices.ContainsFunc(users, func(row ledger.Row) bool { return row.Key == "" }) {
		return len(users) - 1
	}
	return len(users)
}

// onlyLeaders gives all other names one key, which no user has: stored text is valid UTF-8.
func onlyLeaders(g grouping, leaders map[string]int) grouping {
	others := sqltext.Text("\xff")
	names := others
	for name := range leaders {
		names += ", " + sqltext.Text(name)
	}
	g.key = fmt.Sprintf("transform(name, [%[1]s], [%[1]s], %s)", names, others)
	g.onlySpend = true
	return g
}

// leadingKeys maps the keys with most spend to their ranks.
func leadingKeys(sorted []ledger.Row) map[string]int {
	ranks := map[string]int{}
	for rank, row := range sorted[:min(len(sorted), seriesKeys)] {
		ranks[row.Key] = rank
	}
	return ranks
}

// series lists the points by time, and within a bucket by rank.
func series(cells []cell, keyOf func(cell) string, ranks map[string]int) []ledger.Point {
	type place struct {
		start int64
		rank  int
	}
	points := map[place]ledger.Point{}
	for _, c := range cells {
		if c.Spend().IsZero() {
			continue
		}
		key := keyOf(c)
		rank, leads := ranks[key]
		if !leads {
			rank, key = seriesKeys, ""
		}
		at := place{c.bucket, rank}
		points[at] = ledger.Point{Start: time.UnixMilli(c.bucket).UTC(), Key: key, Rest: !leads, Spend: points[at].Spend.Plus(c.Spend())}
	}
	ordered := make([]ledger.Point, 0, len(points))
	for _, at := range slices.SortedFunc(maps.Keys(points), func(a, b place) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.rank, b.rank))
	}) {
		ordered = append(ordered, points[at])
	}
	return ordered
}
