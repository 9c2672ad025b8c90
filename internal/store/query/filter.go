package query

import (
	"fmt"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// endOfTime is past every event's time, in Unix milliseconds, and is a whole hour.
const endOfTime = 9_999_997_200_000

// period is the events' own times in [since, until), in Unix milliseconds.
type period struct {
	since, until int64
}

func periodOf(filter ledger.Filter) period {
	firstFrom := func(t time.Time) int64 { return min(max(t.Add(time.Millisecond-1).UnixMilli(), 0), endOfTime) }
	if filter.Until.IsZero() {
		return period{firstFrom(filter.Since), endOfTime}
	}
	return period{firstFrom(filter.Since), firstFrom(filter.Until)}
}

// inWhole shrinks the period to multiples of grain.
func (p period) inWhole(grain time.Duration) period {
	millis := grain.Milliseconds()
	return period{(p.since + millis - 1) / millis * millis, p.until / millis * millis}
}

func (p period) condition() string {
	return "event_time >= " + sqltext.EventInstant(p.since) + " AND event_time < " + sqltext.EventInstant(p.until)
}

func (p period) inMillis() string {
	return fmt.Sprintf("millis >= %d AND millis < %d", p.since, p.until)
}

// scopeAndPeriod is all of a filter but its matches.
func scopeAndPeriod(filter ledger.Filter) sqltext.Conditions {
	if filter.Since.IsZero() && filter.Until.IsZero() {
		return sqltext.InScope(filter)
	}
	return append(sqltext.InScope(filter), periodOf(filter).condition())
}

// filterConditions is ledger.Filter.Admits, for a query that begins withMillis.
func filterConditions(filter ledger.Filter) sqltext.Conditions {
	return append(scopeAndPeriod(filter), matchConditions(filter, sqltext.Tag)...)
}
