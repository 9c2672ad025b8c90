package query

import (
	"fmt"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Time zones are worked out here and sent as numbers, so that ClickHouse's own table of them never has to agree with Go's.

const (
	day         = 24 * time.Hour
	dayInMillis = int64(day / time.Millisecond)
)

// offset is how far a zone's clocks are ahead of UTC during a period, in milliseconds.
type offset struct {
	period
	ahead int64
}

// offsetsOf cuts a period wherever a zone's clocks change.
func offsetsOf(zone *time.Location, p period) (offsets []offset) {
	for at := p.since; at < p.until || len(offsets) == 0; {
		local := time.UnixMilli(at).In(zone)
		_, seconds := local.Zone()
		next := offset{period{at, p.until}, int64(seconds) * 1000}
		if _, end := local.ZoneBounds(); end.After(local) {
			next.until = min(end.UnixMilli(), p.until)
		} else if !end.IsZero() {
			// On the last day of a leap year, Go may name an end that has passed.
			next.until = min(end.UnixMilli()+dayInMillis, p.until)
		}
		if last := len(offsets) - 1; last >= 0 && offsets[last].ahead == next.ahead {
			offsets[last].until = next.until
		} else {
			offsets = append(offsets, next)
		}
		at = next.until
	}
	return offsets
}

// roundedDown is the last of some ascending times that millis has reached.
func roundedDown(times []int64) string {
	return "roundDown(millis, " + signed(times) + ")"
}

// signed is an array of numbers that are not below zero, with the type of millis.
func signed(numbers []int64) string {
	return "CAST([" + sqltext.Numbers(numbers) + "] AS Array(Int64))"
}

// localDate is the date of millis in the filter's zone, within its period.
func localDate(filter ledger.Filter) string {
	// A day is added and taken away again, so that no number is below zero.
	var starts, shifts []int64
	for _, o := range offsetsOf(filter.Location(), periodOf(filter)) {
		starts, shifts = append(starts, o.since), append(shifts, o.ahead+dayInMillis)
	}
	shift := fmt.Sprint(shifts[0])
	if len(shifts) > 1 {
		shift = fmt.Sprintf("transform(%s, %s, %s, 0)", roundedDown(starts), signed(starts), signed(shifts))
	}
	return fmt.Sprintf("(toDate32('1969-12-31') + toInt32(intDiv(millis + %s, %d)))", shift, dayInMillis)
}

// daysFit reports whether every day of a period begins at a multiple of grain.
func daysFit(zone *time.Location, p period, grain time.Duration) bool {
	millis := grain.Milliseconds()
	return !slices.ContainsFunc(offsetsOf(zone, p), func(o offset) bool { return o.ahead%millis != 0 || o.since > p.since && o.since%millis != 0 })
}

// stepStarts lists the start of each step that overlaps a period. Steps begin at multiples of their length on the zone's clocks.
func stepStarts(zone *time.Location, p period, step time.Duration) (starts []int64) {
	millis := step.Milliseconds()
	if step%day == 0 {
		date, _ := time.Parse(time.DateOnly, string(ledger.DateOf(time.UnixMilli(p.since).In(zone))))
		for at := max(date.UnixMilli(), 0) / millis * millis; ; at += millis {
			start := max(ledger.DateOf(time.UnixMilli(at).UTC()).Start(zone).UnixMilli(), 0)
			if len(starts) > 0 && start >= p.until {
				return slices.Compact(starts)
			}
			starts = append(starts, start)
		}
	}
	for _, o := range offsetsOf(zone, period{max(p.since-2*millis, 0), p.until}) {
		for at := o.since + ((-o.since-o.ahead)%millis+millis)%millis; at < o.until; at += millis {
			if at <= p.since {
				starts = starts[:0]
			}
			starts = append(starts, at)
		}
	}
	if len(starts) == 0 || starts[0] > p.since {
		starts = slices.Insert(starts, 0, p.since)
	}
	return starts
}
