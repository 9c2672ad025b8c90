package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Spend implements ledger.Reader.
func (r *Reader) Spend(ctx context.Context, filter ledger.Filter, by ledger.Dimension) (ledger.Breakdown, error) {
	return r.Breakdown(ctx, ledger.BreakdownQuery{Filter: filter, By: []ledger.Dimension{by}})
}

// Breakdown implements ledger.Reader.
func (r *Reader) Breakdown(ctx context.Context, query ledger.BreakdownQuery) (ledger.Breakdown, error) {
	if len(query.By) == 0 || len(query.By) > ledger.MaxDimensions || slices.ContainsFunc(query.By, func(by ledger.Dimension) bool { return !by.Known() }) {
		return ledger.Breakdown{}, fmt.Errorf("totals cannot be grouped by %q", query.By)
	}
	return withHistory(ctx, r, query.Filter, query.HistoryDays, func(events eventSource) (ledger.Breakdown, error) { return r.readBreakdown(ctx, events, query) })
}

func (r *Reader) readBreakdown(ctx context.Context, events eventSource, query ledger.BreakdownQuery) (breakdown ledger.Breakdown, err error) {
	g := grouping{filter: query.Filter, by: query.By}
	if query.OnlySpend {
		g.sums = []string{"cost_usd", "estimated_cost_usd", "unpriced_events"}
	}
	events = events.serving(g)
	var doubted []cell
	var reads errgroup.Group
	reads.Go(func() error {
		if query.OnlySpend {
			return nil
		}
		doubts := doubtsOf(query.Filter)
		doubts.besideSpans = g.needsSpans()
		cells, err := r.readCells(ctx, events, doubts)
		doubted = cells[0]
		return err
	})
	reads.Go(func() (err error) {
		breakdown, err = r.readRows(ctx, events, g, query.Limit)
		return err
	})
	if err := reads.Wait(); err != nil {
		return ledger.Breakdown{}, err
	}
	orderInTime(breakdown.Rows, query.By)
	breakdown.Doubts, breakdown.Unpriced = listDoubts(doubted), listUnpriced(doubted)
	breakdown.Standing, err = events.standing(ctx, query.Filter)
	return breakdown, err
}

// orderInTime takes rows by falling spend. A first key of time goes in order; a second does so within each first key, the dearest of those first.
func orderInTime(rows []ledger.Row, by []ledger.Dimension) {
	spend := map[string]ledger.USD{}
	if len(by) > 1 {
		for _, row := range rows {
			spend[row.Key] = spend[row.Key].Plus(row.Spend())
		}
	}
	first, second := by[0].IsTime(), len(by) > 1 && by[1].IsTime()
	if !first && !second {
		return
	}
	slices.SortStableFunc(rows, func(a, b ledger.Row) (order int) {
		if !first {
			order = spend[b.Key].Cmp(spend[a.Key].Decimal)
		}
		if order = cmp.Or(order, strings.Compare(a.Key, b.Key)); second {
			order = cmp.Or(order, strings.Compare(a.SecondKey, b.SecondKey))
		}
		return order
	})
}

func doubtsOf(filter ledger.Filter) grouping {
	return grouping{filter: filter, by: []ledger.Dimension{ledger.ByModel, byDoubt, bySender}, inQuestion: true, sums: []string{"unpriced_events"}}
}

func listDoubts(cells []cell) (doubts []ledger.Doubt) {
	events := map[ledger.Doubt]uint64{}
	for _, c := range cells {
		if model, cause, sender := c.keys[0], c.keys[1], c.keys[2]; cause != "" {
			events[ledger.Doubt{Cause: ledger.DoubtCause(cause), Sender: sender, Model: model}] += c.Events
		}
	}
	for doubt, count := range events {
		doubt.Events = count
		doubts = append(doubts, doubt)
	}
	slices.SortFunc(doubts, func(a, b ledger.Doubt) int {
		return cmp.Or(cmp.Compare(b.Events, a.Events), cmp.Compare(a.Cause, b.Cause), cmp.Compare(a.Sender, b.Sender), cmp.Compare(a.Model, b.Model))
	})
	return doubts
}

func listUnpriced(cells []cell) (models []ledger.Row) {
	for _, row := range sumCells(cells, 0) {
		if row.UnpricedEvents > 0 {
			models = append(models, ledger.Row{Key: row.Key, Totals: ledger.Totals{UnpricedEvents: row.UnpricedEvents}})
		}
	}
	return models
}

// Windows implements ledger.Reader. The windows have no end, so a sender whose clock runs ahead is not missed.
func (r *Reader) Windows(ctx context.Context, organizationID, sourceID string) (ledger.Windows, error) {
	now := time.Now().Truncate(time.Minute)
	filter := ledger.Filter{OrganizationID: organizationID, SourceID: sourceID, Since: now.Add(-30 * day)}
	events, err := r.liveEvents(ctx, filter)
	if err != nil {
		return ledger.Windows{}, err
	}
	inWeek, inDay := now.Add(-7*day).UnixMilli(), now.Add(-day).UnixMilli()
	cells, err := r.readCells(ctx, events, grouping{filter: filter, asSent: true, buckets: []int64{0, inWeek, inDay}})
	if err != nil {
		return ledger.Windows{}, err
	}
	windows := ledger.Windows{Standing: events.Standing}
	for _, c := range cells[0] {
		windows.Month.Add(c.Totals)
		if c.bucket >= inWeek {
			windows.Week.Add(c.Totals)
		}
		if c.bucket == inDay {
			windows.Day.Add(c.Totals)
		}
	}
	return windows, nil
}
