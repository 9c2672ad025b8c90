package query

import (
	"context"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/history"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// withHistory makes a report of events and history as one, and makes it again if events were dropped from under it.
func withHistory[Report any](ctx context.Context, r *Reader, filter ledger.Filter, days int, read func(eventSource) (Report, error)) (report Report, err error) {
	for overtaken := true; overtaken && err == nil; {
		var events eventSource
		if events, err = r.liveEvents(ctx, filter); err != nil {
			break
		}
		if events.past, err = history.Look(ctx, r.db, days); err != nil {
			break
		}
		if report, err = read(events); err == nil {
			overtaken, err = events.past.Overtaken(ctx)
		}
	}
	return report, err
}

// serving has all of a report's groupings take from the history only what serves each of some, so that they agree with each other.
func (s eventSource) serving(groupings ...grouping) eventSource {
	s.cuts, s.readsHistory = nil, !slices.ContainsFunc(groupings, grouping.needsSpans)
	for _, g := range groupings {
		s.cuts = append(s.cuts, g.cuts()...)
	}
	if s.expiry = sqltext.Unexpired; s.readsHistory {
		s.expiry = s.past.Counted()
	}
	return s
}

func (s eventSource) question(filter ledger.Filter) history.Question {
	asked := periodOf(filter)
	return history.Question{Since: asked.since, Until: asked.until, Cuts: s.cuts, NeedsSpans: !s.readsHistory}
}

// planHistory is the portion of the sealed events, if the grouping has one.
func planHistory(events eventSource, g grouping) []portion {
	from := events.past.From(events.question(g.filter), sqltext.InScope(g.filter))
	if from == "" {
		return nil
	}
	return []portion{{table: inHistory, from: from, millis: history.Millis, terms: summary.Arrays, tag: sqltext.Tag}}
}

// standing is that of a report which has just been read.
func (s eventSource) standing(ctx context.Context, filter ledger.Filter) (ledger.Standing, error) {
	standing := s.Standing
	from, err := s.past.CompleteFrom(ctx, filter, s.question(filter))
	standing.CompleteFrom = from[0]
	return standing, err
}

// standingOfSpans is standing for a report that only spans can answer.
func (r *Reader) standingOfSpans(ctx context.Context, events eventSource, filter ledger.Filter) (_ ledger.Standing, err error) {
	if events.past, err = history.Look(ctx, r.db, 0); err != nil {
		return ledger.Standing{}, err
	}
	return events.standing(ctx, filter)
}

// leastRounded is the shortest period whose period before may gain or lose half a day.
const leastRounded = 7 * day

// periodBefore is as long as the filter's. Where its start may lie in the history, which has only whole days, it is the nearest midnight.
func periodBefore(filter ledger.Filter, past history.View) ledger.Filter {
	length := filter.Until.Sub(filter.Since)
	filter.Since, filter.Until = filter.Since.Add(-length), filter.Since
	if length >= leastRounded && past.MayHold(filter.Since) {
		zone := filter.PeopleLocation()
		filter.Since = ledger.DateOf(filter.Since.Add(day / 2).In(zone)).Start(zone)
	}
	return filter
}

// stepFor is the query's step, or a day where that lets the history into a series that may have any step.
func stepFor(ctx context.Context, events eventSource, query ledger.OverviewQuery) (time.Duration, error) {
	if !query.AnyStep || query.Step >= day || !events.past.MayHold(query.Since) {
		return query.Step, nil
	}
	inSteps := func(step time.Duration) history.Question {
		return events.serving(grouping{filter: query.Filter, buckets: stepStarts(query.Location(), periodOf(query.Filter), step)}).question(query.Filter)
	}
	from, err := events.past.CompleteFrom(ctx, query.Filter, inSteps(query.Step), inSteps(day))
	if from[1].Before(from[0]) {
		return day, err
	}
	return query.Step, err
}
