package query

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

// seriesKeys is how many keys have a series of their own.
const seriesKeys = 6

// An overview is read by the first, and in buckets by the second.
var (
	ofPeople = []ledger.Dimension{ledger.ByUser, ledger.ByTeam, ledger.ByCustomer}
	ofModels = []ledger.Dimension{ledger.ByModel, ledger.ByProject, ledger.BySource}
)

// Overview implements ledger.Reader.
func (r *Reader) Overview(ctx context.Context, query ledger.OverviewQuery) (ledger.Overview, error) {
	if stack := query.StackBy; !stack.Known() || stack.IsTime() || stack.IsFine() || query.Step < time.Second || query.Until.IsZero() {
		return ledger.Overview{}, fmt.Errorf("a series cannot be stacked by %q in steps of %s", query.StackBy, query.Step)
	}
	both := query.Filter
	both.Since = query.Since.Add(-query.Until.Sub(query.Since) - day)
	return withHistory(ctx, r, both, query.HistoryDays, func(events eventSource) (ledger.Overview, error) { return r.readOverview(ctx, events, query) })
}

func (r *Reader) readOverview(ctx context.Context, events eventSource, query ledger.OverviewQuery) (ledger.Overview, error) {
	step, err := stepFor(ctx, events, query)
	if err != nil {
		return ledger.Overview{}, err
	}
	earlier, buckets := periodBefore(query.Filter, events.past), stepStarts(query.Location(), periodOf(query.Filter), step)
	groupings := []grouping{
		{filter: earlier, by: ofPeople[:1]}, {filter: query.Filter, by: ofPeople}, {filter: query.Filter, by: ofModels, buckets: buckets}, doubtsOf(query.Filter),
	}
	events = events.serving(groupings...)
	cells, err := r.readCells(ctx, events, groupings...)
	if err != nil {
		return ledger.Overview{}, err
	}
	completeFrom, err := events.past.CompleteFrom(ctx, query.Filter, events.question(query.Filter), events.question(earlier))
	if err != nil {
		return ledger.Overview{}, err
	}
	previous, people, models := sumCells(cells[0], 0), cells[1], cells[2]
	overview := ledger.Overview{
		Previous: sumRows(previous), PreviousUsers: countNamed(previous),
		ByUser: sumCells(people, 0), ByCustomer: sumCells(people, 2), ByModel: sumCells(models, 0), BySource: sumCells(models, 2),
		Doubts: listDoubts(cells[3]), Standing: events.Standing,
		Step: step, PreviousSince: earlier.Since, PreviousCompleteFrom: completeFrom[1],
	}
	overview.CompleteFrom = completeFrom[0]
	if len(query.People.Memberships()) > 0 {
		overview.ByTeam = sumCells(people, 1)
	}
	overview.Current, overview.Users = sumRows(overview.ByUser), countNamed(overview.ByUser)
	for _, start := range buckets {
		overview.Buckets = append(overview.Buckets, time.UnixMilli(start).UTC())
	}
	if key := slices.Index(ofModels, query.StackBy); key >= 0 {
		leaders := leadingKeys(sumCells(models, key))
		overview.Series = series(models, leaders, func(c cell) int { return slices.Index(leaders, c.keys[key]) })
		return overview, nil
	}
	overview.Series, err = r.readSeries(ctx, events, query, buckets, people)
	return overview, err
}

// readSeries is for a dimension that may have many values. It finds the leaders first, and then reads buckets for them alone.
func (r *Reader) readSeries(ctx context.Context, events eventSource, query ledger.OverviewQuery, buckets []int64, people []cell) ([]ledger.Point, error) {
	var leaders []string
	if key := slices.Index(ofPeople, query.StackBy); key >= 0 {
		leaders = leadingKeys(sumCells(people, key))
	} else {
		top, err := r.readTopRows(ctx, events, grouping{filter: query.Filter, by: []ledger.Dimension{query.StackBy}, sums: onlySpend}, seriesKeys)
		if err != nil {
			return nil, err
		}
		leaders = leadingKeys(top.Rows)
	}
	if len(leaders) == 0 {
		return nil, nil
	}
	g := grouping{filter: query.Filter, buckets: buckets, sums: onlySpend}
	for _, leader := range leaders {
		g.among = append(g.among, ledger.Match{By: query.StackBy, Value: leader})
	}
	cells, err := r.readCells(ctx, events, g)
	return series(cells[0], leaders, func(c cell) int {
		number, _ := strconv.Atoi(c.keys[0]) // ClickHouse wrote it
		return number - 1
	}), err
}

func countNamed(users []ledger.Row) int {
	if slices.ContainsFunc(users, func(row ledger.Row) bool { return row.Key == "" }) {
		return len(users) - 1
	}
	return len(users)
}

// leadingKeys lists the keys with most spend.
func leadingKeys(sorted []ledger.Row) (keys []string) {
	for _, row := range sorted[:min(len(sorted), seriesKeys)] {
		keys = append(keys, row.Key)
	}
	return keys
}

// series lists the points by time, and within a bucket by rank. rankOf is a cell's index in leaders, or -1.
func series(cells []cell, leaders []string, rankOf func(cell) int) []ledger.Point {
	type spot struct {
		start int64
		rank  int
	}
	points := map[spot]ledger.Point{}
	for _, c := range cells {
		if c.Spend().IsZero() {
			continue
		}
		at, key := spot{c.bucket, seriesKeys}, ""
		if rank := rankOf(c); rank >= 0 {
			at.rank, key = rank, leaders[rank]
		}
		points[at] = ledger.Point{Start: time.UnixMilli(c.bucket).UTC(), Key: key, Rest: at.rank == seriesKeys, Spend: points[at].Spend.Plus(c.Spend())}
	}
	ordered := make([]ledger.Point, 0, len(points))
	for _, at := range slices.SortedFunc(maps.Keys(points), func(a, b spot) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.rank, b.rank))
	}) {
		ordered = append(ordered, points[at])
	}
	return ordered
}
