package watch

import (
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Cycle is the length of a budget's periods.
type Cycle string

// The cycles. A week begins on Monday.
const (
	Daily   Cycle = "day"
	Weekly  Cycle = "week"
	Monthly Cycle = "month"
)

// Cycles lists them all.
var Cycles = []Cycle{Daily, Weekly, Monthly}

// Period is one day, week or month of a zone's calendar.
type Period struct {
	Cycle Cycle
	// First is its first day. It names the period, also after a change of zone.
	First ledger.Date
	// Start is inclusive and End exclusive.
	Start, End time.Time
}

// At returns the period that a time lies in, by that time's own zone.
func (c Cycle) At(t time.Time) Period {
	// In UTC every day has a midnight.
	first := time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC)
	next := first.AddDate(0, 0, 1)
	switch c {
	case Weekly:
		first = first.AddDate(0, 0, -(int(first.Weekday())+6)%7)
		next = first.AddDate(0, 0, 7)
	case Monthly:
		first = first.AddDate(0, 0, 1-first.Day())
		next = first.AddDate(0, 1, 0)
	case Daily:
	}
	return Period{Cycle: c, First: ledger.DateOf(first), Start: ledger.DateOf(first).Start(t.Location()), End: ledger.DateOf(next).Start(t.Location())}
}

// Previous is the period before.
func (p Period) Previous() Period { return p.Cycle.At(p.Start.Add(-time.Second)) }

// Last is its last day.
func (p Period) Last() ledger.Date { return ledger.DateOf(p.End.Add(-time.Second)) }

// String words the period to follow "for".
func (p Period) String() string {
	switch p.Cycle {
	case Monthly:
		return p.Start.Format("January 2006")
	case Weekly:
		return "the week of " + string(p.First)
	case Daily:
	}
	return string(p.First)
}

// AddDays moves a date through the calendar.
func AddDays(date ledger.Date, days int) ledger.Date {
	return ledger.DateOf(date.Start(time.UTC).AddDate(0, 0, days))
}

// Days is spend by day. A day without any may be absent.
type Days map[ledger.Date]ledger.USD
