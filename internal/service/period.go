package service

import (
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// inZone finds a report's time zone, and makes instants of the filter's dates and month.
func (o *Org) inZone(filter api.Filter) (_ api.Filter, zone *time.Location, err error) {
	if zone = o.settings().TimeZone; filter.TimeZone != "" {
		if zone, err = registry.LoadTimeZone(filter.TimeZone); err != nil {
			return filter, nil, err
		}
	}
	if filter.Month != "" {
		first, err := time.Parse(ledger.MonthLayout, filter.Month)
		switch {
		case err != nil || first.Year() < 1970 || first.Year() > 2200:
			return filter, nil, Invalid("%.80q is not a month such as 2026-11", filter.Month)
		case !filter.Since.IsZero() || !filter.Until.IsZero():
			return filter, nil, Invalid("give a month, or since and until, but not both")
		}
		filter.Since, filter.Until, filter.SinceIsDate, filter.UntilIsDate = first, first.AddDate(0, 1, 0), true, true
	}
	if filter.SinceIsDate {
		filter.Since = ledger.DateOf(filter.Since.UTC()).Start(zone)
	}
	if filter.UntilIsDate {
		filter.Until = ledger.DateOf(filter.Until.UTC()).Start(zone)
	}
	filter.Month, filter.SinceIsDate, filter.UntilIsDate = "", false, false
	return filter, zone, nil
}

// orRecent gives a filter that has no start the default one.
func orRecent(filter api.Filter) api.Filter {
	if filter.Since.IsZero() && filter.Month == "" {
		filter.Since = time.Now().Add(-defaultPeriod)
	}
	return filter
}
