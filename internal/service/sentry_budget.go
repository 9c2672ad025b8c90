package service

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/watch"
)

// periodGauges has a gauge for each period that is still judged, by its bounds.
type periodGauges map[[2]int64]*gauge

// patrol checks each period that is due. Only spans dated before a period's end can have changed it.
func (p *periodGauges) patrol(r *round, periods []watch.Period, check func(*gauge, watch.Period) error) error {
	kept := periodGauges{}
	for _, period := range periods {
		bounds := [2]int64{period.Start.Unix(), period.End.Unix()}
		kept[bounds] = cmp.Or((*p)[bounds], &gauge{})
	}
	*p = kept
	for _, period := range periods {
		g, own := kept[[2]int64{period.Start.Unix(), period.End.Unix()}], *r
		if !r.growth.Earliest.Before(period.End) {
			own.growth, own.arrived = ledger.Growth{}, false
		}
		if g.due(&own, own.growth.Spend) {
			if err := check(g, period); err != nil {
				return err
			}
		}
	}
	return nil
}

type budgetSentry struct {
	budget registry.Budget
	gauges periodGauges
}

// patrol judges the period before too, as its spans may come late. It does so by the terms that held at its end.
func (s *budgetSentry) patrol(ctx context.Context, r *round) error {
	current := s.budget.Terms.Cycle.At(r.now)
	periods := []watch.Period{current}
	if s.budget.CreatedAt.Before(current.Start) && s.termsOf(current.Previous()).Cycle == current.Cycle {
		periods = append(periods, current.Previous())
	}
	return s.gauges.patrol(r, periods, func(g *gauge, period watch.Period) error {
		terms := s.budget.Terms
		if period != current {
			terms = s.termsOf(period)
		}
		view, err := r.viewOf(ctx, terms.Scope, period.Start, period.End)
		if err != nil {
			return err
		}
		from := origin{s.budget.ID, s.budget.Name, s.budget.Terms.Channels, view}
		return g.check(ctx, r, from, func(firm ledger.Firm) (reading, error) { return s.read(ctx, r, from, terms, period, firm) })
	})
}

func (s *budgetSentry) termsOf(ended watch.Period) watch.Budget {
	return s.budget.TermsAt(ended.End.Add(-time.Nanosecond))
}

// read makes one query, however many values have a limit.
func (s *budgetSentry) read(ctx context.Context, r *round, from origin, terms watch.Budget, period watch.Period, firm ledger.Firm) (reading, error) {
	each := ledger.Dimension(terms.Each)
	rows, standing, err := r.spendByValue(ctx, from.view, each, firm)
	if err != nil {
		return reading{}, err
	}
	result, thresholds, measure := reading{room: math.Inf(1), Standing: standing}, terms.Thresholds(), terms.Measure()
	if each != "" {
		rows = slices.DeleteFunc(rows, func(row ledger.Row) bool { return !r.hasLimit(each, row.Key) })
		// Someone who has spent nothing yet.
		result.room = thresholds[0].Amount().InexactFloat64()
	}
	earlier := convert(s.budget.Earlier, func(e registry.Superseded[watch.Budget]) watch.Budget { return e.Terms })
	for _, threshold := range slices.Backward(thresholds) {
		amount, outdone := threshold.Amount(), terms.Outdone(threshold, earlier)
		for _, row := range rows {
			if left := amount.Sub(row.Spend().Decimal); left.IsPositive() {
				// The rows fall in spend, so no later one is nearer.
				result.room = min(result.room, left.InexactFloat64())
				break
			}
			alertOf := func(t watch.Threshold) ledger.Alert {
				return from.alert(r, kindBudget, ledger.SeverityWarning, measure, string(period.First), fmt.Sprint(t.Percent), t.Limit.String(), row.Key)
			}
			f := finding{Alert: alertOf(threshold), by: each, key: row.Key, outdoneBy: convert(outdone, func(t watch.Threshold) string { return alertOf(t).ID })}
			describeCrossing(&f.Alert, threshold, row.Totals, period)
			result.findings = append(result.findings, f)
		}
	}
	return result, nil
}

func describeCrossing(alert *ledger.Alert, threshold watch.Threshold, totals ledger.Totals, period watch.Period) {
	if threshold.Percent >= 100 {
		alert.Severity = ledger.SeverityCritical
	}
	alert.Observed, alert.Threshold, alert.Unit, alert.EndsAt = totals.Spend().InexactFloat64(), threshold.Amount().InexactFloat64(), unitUSD, period.End
	alert.Message = fmt.Sprintf("Spend for %s is %s, which has reached %d%% of the limit of %s.",
		period, watch.Money(totals.Spend()), threshold.Percent, watch.Money(threshold.Limit))
	if totals.UnpricedEvents > 0 {
		alert.Message += " " + unpricedNote(totals.UnpricedEvents)
	}
}

// spendByValue has the dearest first. Without a dimension it has one row, for all of the view.
func (r *round) spendByValue(ctx context.Context, v view, each ledger.Dimension, firm ledger.Firm) ([]ledger.Row, ledger.Standing, error) {
	v.filter.Firm = firm
	breakdown, err := r.reader().Breakdown(ctx, ledger.BreakdownQuery{Filter: v.filter, By: []ledger.Dimension{cmp.Or(each, ledger.ByProject)}, OnlySpend: true})
	if each == "" {
		breakdown.Rows = []ledger.Row{{Totals: breakdown.Total}}
	}
	return breakdown.Rows, breakdown.Standing, err
}
