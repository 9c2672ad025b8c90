package watch

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/spanledger/spanledger/internal/ledger"
)

const (
	// paceDays is a whole week, so that no weekday weighs more than another.
	paceDays = 7
	// leastPace is the shortest stretch that a forecast is made from.
	leastPace = 6 * time.Hour
)

// Outlook is where a period's spend stands, and where it is heading.
type Outlook struct {
	Spent ledger.USD
	// Forecast is the spend at the period's end, or nil if too little is known.
	Forecast *ledger.USD
	// Rough marks a forecast from less than a week.
	Rough bool
	// RunsOut is the day on which the limit was or will be reached, or empty if that is not within the period.
	RunsOut ledger.Date
}

// OutlookSince is from when Foresee needs the days.
func OutlookSince(period Period, now time.Time) time.Time {
	return min(period.First, AddDays(ledger.DateOf(now), -paceDays)).Start(now.Location())
}

// Foresee carries on the pace of the last week, which reaches back before the period.
// So the first hour of a month is never multiplied by 700.
func Foresee(limit ledger.USD, period Period, days Days, now time.Time) (o Outlook) {
	for day, last := period.First, period.Last(); day <= last; day = AddDays(day, 1) {
		if o.Spent = o.Spent.Plus(days[day]); o.RunsOut == "" && o.Spent.GreaterThanOrEqual(limit.Decimal) {
			o.RunsOut = day
		}
	}
	recent, over := pace(days, now)
	if over < leastPace {
		return o
	}
	left := period.End.Sub(now)
	toCome := ledger.USD{Decimal: recent.Mul(decimal.NewFromFloat(left.Seconds() / over.Seconds())).Round(4)}
	o.Forecast, o.Rough = new(o.Spent.Plus(toCome)), over < paceDays*24*time.Hour
	if o.RunsOut == "" && o.Forecast.GreaterThanOrEqual(limit.Decimal) {
		share := limit.Sub(o.Spent.Decimal).InexactFloat64() / toCome.InexactFloat64()
		o.RunsOut = min(ledger.DateOf(now.Add(time.Duration(share*float64(left)))), period.Last())
	}
	return o
}

// pace is the spend of today and the week before, and how long that took. Days before the first spend do not count.
func pace(days Days, now time.Time) (spend ledger.USD, over time.Duration) {
	today := ledger.DateOf(now)
	weekAgo, first := AddDays(today, -paceDays), today
	for day, amount := range days {
		if amount.IsPositive() {
			first = min(first, day)
		}
		if day >= weekAgo && day <= today {
			spend = spend.Plus(amount)
		}
	}
	// A weekend's gap at the week's start is no sign that the spend is new.
	if first <= AddDays(weekAgo, 2) {
		first = weekAgo
	}
	return spend, now.Sub(first.Start(now.Location()))
}
