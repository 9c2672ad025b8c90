package web

import (
	"cmp"
	"net/url"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/service"
)

const (
	customPeriod = "custom"
	monthPeriod  = "month"
	thisMonth    = "this-month"
	lastMonth    = "last-month"
	// linkedPeriod is since and until, as the API takes them. An alert's link has them, and no menu does.
	linkedPeriod = "linked"
	anyTime      = "all"

	monthLayout = "2006-01"
	day         = 24 * time.Hour
)

var periods = []option{
	{Value: "1h", Label: "Last hour"},
	{Value: "24h", Label: "Last 24 hours"},
	{Value: "7d", Label: "Last 7 days"},
	{Value: "30d", Label: "Last 30 days"},
	{Value: "90d", Label: "Last 90 days"},
	{Value: "365d", Label: "Last 365 days"},
	{Value: thisMonth, Label: "This month"},
	{Value: lastMonth, Label: "Last month"},
	{Value: monthPeriod, Label: "A month…"},
	{Value: customPeriod, Label: "Dates…"},
}

// periodParameters are all that say something of the period.
var periodParameters = []string{"period", "from", "to", "month", "since", "until"}

func periodOf(query url.Values, fallback string) string {
	switch {
	case query.Get("period") != "":
		return query.Get("period")
	case query.Get("from")+query.Get("to") != "":
		return customPeriod
	case query.Get("month") != "":
		return monthPeriod
	case query.Get("since")+query.Get("until") != "":
		return linkedPeriod
	}
	return fallback
}

// readPeriod takes an age, a month, or two dates that both lie inside the period. now is in the page's time zone.
func (f *filters) readPeriod(query url.Values, defaultPeriod string, now time.Time) error {
	period, choices := periodOf(query, defaultPeriod), periods
	if defaultPeriod == anyTime {
		choices = append([]option{{Value: anyTime, Label: "Any time"}}, choices...)
	}
	if period == linkedPeriod {
		choices = append([]option{{Value: linkedPeriod, Label: "As in the link"}}, choices...)
	}
	f.Periods = including(period, choices)
	f.parameters.Set("period", period)
	f.From, f.To, f.MonthField = now.Format(monthLayout)+"-01", now.Format(time.DateOnly), now.Format(monthLayout)

	switch {
	case period == anyTime && defaultPeriod == anyTime:
	case period == customPeriod:
		return f.readDates(cmp.Or(query.Get("from"), f.From), cmp.Or(query.Get("to"), f.To))
	case period == thisMonth:
		f.Month = f.MonthField
	case period == lastMonth:
		f.Month = time.Date(now.Year(), now.Month()-1, 1, 0, 0, 0, 0, time.UTC).Format(monthLayout)
	case period == monthPeriod:
		f.Month = cmp.Or(query.Get("month"), f.MonthField)
		f.MonthField = f.Month
		f.parameters.Set("month", f.Month)
	case period == linkedPeriod:
		f.parameters["since"], f.parameters["until"] = query["since"], query["until"]
		if err := cmp.Or(f.SetSince(query.Get("since"), now), f.SetUntil(query.Get("until"), now)); err != nil {
			return service.Invalid("%v", err)
		}
	default:
		age, err := api.ParseDuration(period)
		if err != nil || age == 0 || age > now.Sub(time.Unix(0, 0)) {
			return service.Invalid("period %.40q must be an age such as 24h or 30d", period)
		}
		f.Since, f.Until, f.age = now.Add(-age), now, period
	}
	return nil
}

func (f *filters) readDates(from, to string) error {
	first, firstErr := time.Parse(time.DateOnly, from)
	last, lastErr := time.Parse(time.DateOnly, to)
	if firstErr != nil || lastErr != nil || last.Before(first) || first.Year() < 1970 || last.Year() > 2200 {
		return service.Invalid("from (%.40q) and to (%.40q) must be dates such as 2026-04-27, in order, between 1970 and 2200", from, to)
	}
	f.From, f.To = from, to
	f.Since, f.Until, f.SinceIsDate, f.UntilIsDate = first, last.Add(day), true, true
	f.parameters.Set("from", from)
	f.parameters.Set("to", to)
	return nil
}

// Period words the time that a page's figures cover.
func (f filters) Period() string {
	word := func(t time.Time, isDate bool) string {
		if isDate {
			return t.Format("Jan 2, 2006")
		}
		return t.In(f.zone).Format("Jan 2, 2006 15:04")
	}
	until := f.Until
	if f.UntilIsDate {
		until = until.Add(-day)
	}
	text := "Any time"
	switch month, err := time.Parse(monthLayout, f.Month); {
	case err == nil:
		text = month.Format("January 2006")
	case f.Since.IsZero() && until.IsZero():
	case f.Since.IsZero():
		text = "Up to " + word(until, f.UntilIsDate)
	case until.IsZero():
		text = "From " + word(f.Since, f.SinceIsDate)
	default:
		text = word(f.Since, f.SinceIsDate) + " to " + word(until, f.UntilIsDate)
	}
	return text + ", " + f.zone.String()
}
