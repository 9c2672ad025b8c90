package service

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/watch"
)

// lateSpike is how long after its end a day is still judged.
const lateSpike = time.Hour

type spikeSentry struct {
	rule   registry.Rule
	gauges periodGauges
	// pasts is that of the day pastsOf, and was read in the round of pastsAt.
	pasts   watch.Pasts
	pastsOf ledger.Date
	pastsAt time.Time
}

func (s *spikeSentry) patrol(ctx context.Context, r *round) error {
	today := watch.Daily.At(r.now)
	days := []watch.Period{today}
	if r.now.Sub(today.Start) < lateSpike && s.rule.TermsSince().Before(today.Start) {
		days = append(days, today.Previous())
	}
	if r.unsure || r.arrived && r.growth.Earliest.Before(today.Start) {
		s.pastsOf = ""
	}
	return s.gauges.patrol(r, days, func(g *gauge, day watch.Period) error {
		view, err := r.viewOf(ctx, s.rule.Terms.Scope, day.Start, day.End)
		if err != nil {
			return err
		}
		from := origin{s.rule.ID, s.rule.Name, s.rule.Terms.Channels, view}
		return g.check(ctx, r, from, func(firm ledger.Firm) (reading, error) { return s.read(ctx, r, from, g, day, firm) })
	})
}

func (s *spikeSentry) read(ctx context.Context, r *round, from origin, g *gauge, day watch.Period, firm ledger.Firm) (reading, error) {
	spike := s.rule.Terms.Spike
	rows, standing, err := r.spendByValue(ctx, from.view, ledger.Dimension(spike.Each), firm)
	var total ledger.USD
	for _, row := range rows {
		total = total.Plus(row.Spend())
	}
	// No line is lower than the least, whatever the past.
	if left := spike.Min.Sub(total.Decimal); err != nil || left.IsPositive() {
		return reading{room: left.InexactFloat64(), Standing: standing}, err
	}
	for {
		if s.pastsOf != day.First {
			if err := s.readPasts(ctx, r, from.view, day); err != nil {
				return reading{}, err
			}
		}
		rises, room := spike.Judge(rows, s.pasts)
		findings := convert(rises, func(rise watch.Rise) finding { return s.describe(r, from, day, rise) })
		// Earlier days may have been filled in since they were read.
		if s.pastsAt.Equal(r.now) || !slices.ContainsFunc(findings, func(f finding) bool { return !g.told[f.ID] }) {
			return reading{findings, room.InexactFloat64(), standing}, nil
		}
		s.pastsOf = ""
	}
}

// readPasts takes provisional figures too: they can only be too high, which raises no alert.
func (s *spikeSentry) readPasts(ctx context.Context, r *round, v view, day watch.Period) error {
	v.filter.Since, v.filter.Until = watch.AddDays(day.First, -watch.PastDays).Start(r.now.Location()), day.Start
	breakdown, err := r.reader().Breakdown(ctx, ledger.BreakdownQuery{Filter: v.filter, By: dayAnd(ledger.Dimension(s.rule.Terms.Spike.Each)), OnlySpend: true})
	if err != nil {
		return err
	}
	each := map[string]watch.Days{}
	for _, row := range breakdown.Rows {
		if each[row.SecondKey] == nil {
			each[row.SecondKey] = watch.Days{}
		}
		each[row.SecondKey][ledger.Date(row.Key)] = row.Spend()
	}
	s.pasts, s.pastsOf, s.pastsAt = watch.PastsOf(each, day.First), day.First, r.now
	return nil
}

func (s *spikeSentry) describe(r *round, from origin, day watch.Period, rise watch.Rise) finding {
	f := finding{key: rise.Key}
	if !rise.Whole {
		f.by = ledger.Dimension(s.rule.Terms.Spike.Each)
	}
	f.Alert = from.alert(r, kindSpike, ledger.SeverityWarning, string(day.First), string(f.by), f.key)
	f.Observed, f.Threshold, f.Unit, f.EndsAt = rise.Spend.InexactFloat64(), rise.Line.InexactFloat64(), unitUSD, day.End
	past := "a busy day of the last four weeks had " + watch.Money(rise.Past.Busy)
	if rise.Past.Busy.IsZero() {
		past = "it had no regular spend in the last four weeks"
	}
	f.Message = fmt.Sprintf("Spend for %s is %s, which has reached the line of %s: %s.", day, watch.Money(rise.Spend), watch.Money(rise.Line), past)
	return f
}
