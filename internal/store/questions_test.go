package store_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
)

// Every answer is held against plain Go sums of the stored events, first with no summaries and then with them.
func TestQuestions(t *testing.T) {
	t.Parallel()
	onChosenLayout(t, map[string]func(*testing.T, *site){"agree with sums in Go": func(t *testing.T, s *site) {
		q := newQuiz(t, s)
		t.Run("breakdowns of events", func(t *testing.T) { q.breakdowns(t, 4) })
		s.cutSlicesAt(400)
		s.summarize(t)
		require.Positive(t, s.count(t, "summaries", "kind = 'detail' AND notEmpty(names)"))
		t.Run("breakdowns of summaries", func(t *testing.T) { q.breakdowns(t, 2*len(quizDimensions)) })
		t.Run("overviews", q.overviews)
		t.Run("searches and trails", q.searchesAndTrails)
		t.Run("runs", q.runs)
		t.Run("a conversation", q.conversation)
		t.Run("latency", q.latency)
	}})
}

type quiz struct {
	*site
	random *rand.Rand
	people *ledger.People
	// stored has the events with their verdicts.
	stored []ledger.Event
	// stride passes over rounds on shards, where only the form of each query is in question.
	stride int
}

// The four days from quizStart have the end of a month, and the end of daylight saving in North America.
var (
	quizStart      = time.Date(2025, 10, 30, 18, 0, 0, 0, time.UTC)
	quizZones      = []string{"UTC", "America/New_York", "Asia/Kolkata", "Asia/Kathmandu", "America/St_Johns"}
	quizDimensions = append(slices.Clone(ledger.Dimensions), ledger.ByTag("feature"), ledger.ByTag("a.b"))
)

func newQuiz(t *testing.T, s *site) *quiz {
	q := &quiz{site: s, random: rand.New(rand.NewPCG(16, 1)), people: ledger.NewPeople([]ledger.Profile{
		{Name: "ann@example.com", Aliases: []string{"hash-1"}, Teams: []ledger.Posting{{Team: "red"}, {Team: "blue", From: "2025-11-02"}}},
		{Name: "bob", Teams: []ledger.Posting{{Team: "blue"}, {From: "2025-11-01"}, {Team: "it's \\ red", From: "2025-11-03"}}},
		{Name: "cy", Aliases: []string{"cy@example.com"}, Teams: []ledger.Posting{{Team: "red"}}},
	})}
	if q.stride = 1; s.options.Cluster != "" {
		q.stride = 7
	}
	var events []ledger.Event
	for range 320 {
		events = append(events, q.trace()...)
	}
	// Roots come apart from their children, and some spans twice, so that rows have several versions.
	events = append(events, events[:100]...)
	q.random.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
	for batch := range slices.Chunk(events, 180) {
		traces := s.traces(batch...)
		traces.ResourceSpans().At(0).Resource().Attributes().PutStr("service.name", pick(q.random, "", "shop", "desk"))
		for i, e := range batch {
			spanAt(traces, i).Attributes().PutStr(attr.Provider, e.Provider)
			for key, value := range e.Tags.All() {
				spanAt(traces, i).Attributes().PutStr("spanledger.tag."+key, value)
			}
		}
		require.NoError(t, s.db.Write(t.Context(), traces))
	}
	require.Eventually(t, func() bool {
		spend, err := s.db.Spend(t.Context(), s.filter(), ledger.ByModel)
		return assert.NoError(t, err) && !spend.Provisional()
	}, time.Minute, 10*time.Millisecond)
	page, err := s.db.After(t.Context(), s.filter(), ledger.Position{}, len(events))
	require.NoError(t, err)
	q.stored = page.Events
	require.Len(t, q.stored, len(events)-100)
	for _, by := range quizDimensions {
		require.Greater(t, len(q.sums(q.filterIn(t, "UTC"), by)), 1, "the events must differ by %s", by)
	}
	return q
}

// anyTime is often on the edge of a quarter of an hour, or just before it.
func (q *quiz) anyTime() time.Time {
	at := quizStart.Add(time.Duration(q.random.Int64N(int64(96 * time.Hour))))
	if q.random.IntN(2) == 0 {
		// Near the zones' midnights.
		at = at.Truncate(24 * time.Hour).Add(pick(q.random, 2*time.Hour, 4*time.Hour, 18*time.Hour) + time.Duration(q.random.Int64N(int64(100*time.Minute))))
	}
	return at.Truncate(pick(q.random, time.Millisecond, 15*time.Minute)).Add(pick(q.random, 0, -time.Millisecond))
}

func (q *quiz) trace() []ledger.Event {
	r := q.random
	root := ledger.Event{
		Type: ledger.AgentAction, Action: "agent", Time: q.anyTime(), DurationNs: 9e9,
		ProjectID: pick(r, "p1", "p2"), SourceID: pick(r, "", "s1"),
		Actor:    pick(r, "", "Ann@Example.com", "hash-1", "bob", "cy", "cy@example.com", "dee", "Bob"),
		Customer: pick(r, "", "acme", "Buyer@Example.com", "buyer@example.com"), Thread: pick(r, "", "t1", "t'2", fmt.Sprint("t", r.IntN(30))),
		Tags: ledger.NewTags(ledger.Tag{Key: "feature", Value: pick(r, "", "chat", "säge")}, ledger.Tag{Key: pick(r, "a.b", "axb"), Value: pick(r, "1", "2")}),
	}
	for i := range root.TraceID {
		root.TraceID[i] = byte(r.Uint32())
	}
	root.SpanID[0] = 1
	events := []ledger.Event{root}
	for i := range 1 + r.IntN(3) {
		e := ledger.Event{
			Type: ledger.APICall, Action: "chat", Target: pick(r, "large", "small", "search"), Provider: pick(r, "", "one", "two"),
			ProjectID: root.ProjectID, SourceID: root.SourceID, TraceID: root.TraceID, ParentSpanID: root.SpanID,
			Time: root.Time.Add(time.Duration(i) * time.Millisecond), DurationNs: r.Uint64N(5) * r.Uint64N(4e9), Failed: r.IntN(8) == 0,
		}
		e.SpanID[0] = byte(2 + i)
		if r.IntN(4) == 0 {
			e.Type, e.Target = ledger.ToolInvocation, pick(r, "search", "fetch")
		} else {
			e.TokensInput, e.TokensCacheRead, e.Doubt = 100+r.Uint64N(900), r.Uint64N(100), pick(r, "", "", "", ledger.UnreadTokens)
			switch r.IntN(5) {
			case 0:
			case 1, 2:
				e.HasCost, e.CostNanos = true, 1+r.Uint64N(1e9)
			default:
				e.HasEstimate, e.EstimateNanos = true, 1+r.Uint64N(1e9)
			}
		}
		events = append(events, e)
	}
	return events
}

func (q *quiz) filterIn(t *testing.T, zone string) ledger.Filter {
	location, err := time.LoadLocation(zone)
	require.NoError(t, err)
	return ledger.Filter{OrganizationID: q.org, People: q.people, Zone: location}
}

// anyFilter takes its matches from one event, so that it is seldom empty.
func (q *quiz) anyFilter(t *testing.T, matched ...ledger.Dimension) ledger.Filter {
	filter, e := q.filterIn(t, pick(q.random, quizZones...)), &q.stored[q.random.IntN(len(q.stored))]
	filter.PeopleZone = q.filterIn(t, pick(q.random, quizZones...)).Zone
	if q.random.IntN(2) == 0 {
		filter.Since = e.Time.Add(-time.Duration(q.random.Int64N(int64(60 * time.Hour))))
	}
	if q.random.IntN(2) == 0 {
		filter.Until = e.Time.Add(1 + time.Duration(q.random.Int64N(int64(60*time.Hour))))
	}
	filter.ProjectID = pick(q.random, "", "", "", e.ProjectID)
	for _, by := range matched {
		if value := filter.ValueOf(by, e); by == ledger.ByUser {
			filter.Matches = append(filter.Matches, ledger.Match{By: by, Value: pick(q.random, q.people.NamesOf(value)...)})
		} else if !by.IsTime() {
			filter.Matches = append(filter.Matches, ledger.Match{By: by, Value: value})
		}
	}
	return filter
}

func (q *quiz) admitted(filter ledger.Filter) []ledger.Event {
	return slices.DeleteFunc(slices.Clone(q.stored), func(e ledger.Event) bool { return !filter.Admits(&e) })
}

func (q *quiz) sums(filter ledger.Filter, by ...ledger.Dimension) map[string]ledger.Totals {
	sums := map[string]ledger.Totals{}
	for _, e := range q.admitted(filter) {
		var keys [ledger.MaxDimensions]string
		for i := range by {
			keys[i] = filter.ValueOf(by[i], &e)
		}
		sum := sums[fmt.Sprintf("%q", keys)]
		sum.Add(e.Totals())
		sums[fmt.Sprintf("%q", keys)] = sum
	}
	return sums
}

func (q *quiz) total(filter ledger.Filter) (total ledger.Totals) {
	for _, sum := range q.sums(filter) {
		total.Add(sum)
	}
	return total
}

func byKeys(rows []ledger.Row) map[string]ledger.Totals {
	found := map[string]ledger.Totals{}
	for _, row := range rows {
		found[fmt.Sprintf("%q", row.Keys())] = row.Totals
	}
	return found
}

func requireSame(t *testing.T, want, got any, about ...any) {
	t.Helper()
	require.Equal(t, fmt.Sprint(want), fmt.Sprint(got), fmt.Sprint(about...))
}

// breakdowns groups by each dimension in turn, and then filters by each.
func (q *quiz) breakdowns(t *testing.T, rounds int) {
	for round := 0; round < rounds; round += q.stride {
		turn, other := quizDimensions[round%len(quizDimensions)], pick(q.random, quizDimensions...)
		query := ledger.BreakdownQuery{Filter: q.anyFilter(t), By: []ledger.Dimension{turn}, Limit: pick(q.random, 0, 2, 1000)}
		switch {
		case round >= len(quizDimensions):
			query.Filter, query.By = q.anyFilter(t, turn), []ledger.Dimension{pick(q.random, ledger.ByDay, ledger.ByMonth, turn, other)}
		case rounds < len(quizDimensions):
			query.Filter, query.By = q.anyFilter(t, pick(q.random, quizDimensions...)), []ledger.Dimension{other, pick(q.random, quizDimensions...)}
		default:
			q.checkBreakdown(t, ledger.BreakdownQuery{Filter: q.anyFilter(t), By: []ledger.Dimension{turn, pick(q.random, ledger.ByDay, other)}, Limit: pick(q.random, 5, 1000)})
		}
		q.checkBreakdown(t, query)
	}
	q.checkBreakdown(t, ledger.BreakdownQuery{Filter: q.anyFilter(t), By: []ledger.Dimension{ledger.ByThread, ledger.ByModel}, Limit: 7})
	q.checkBreakdown(t, ledger.BreakdownQuery{Filter: q.anyFilter(t), By: []ledger.Dimension{ledger.ByProject, ledger.BySource, ledger.ByTeam, ledger.ByModel}, Limit: 9})
}

func (q *quiz) checkBreakdown(t *testing.T, query ledger.BreakdownQuery) {
	t.Helper()
	about := fmt.Sprintf("%v, limit %d, of %v to %v in %v with %q", query.By, query.Limit, query.Since, query.Until, query.Zone, query.Matches)
	got, err := q.db.Breakdown(t.Context(), query)
	require.NoError(t, err, about)
	requireSame(t, q.total(query.Filter), got.Total, about)
	want := q.sums(query.Filter, query.By...)
	require.Len(t, got.Rows, min(len(want), cmp.Or(query.Limit, len(want))), about)
	require.EqualValues(t, len(want)-len(got.Rows), got.LeftOutRows, about)
	cheapest := got.Total.Spend()
	for keys, totals := range byKeys(got.Rows) {
		requireSame(t, want[keys], totals, keys, about)
		if delete(want, keys); totals.Spend().LessThan(cheapest.Decimal) {
			cheapest = totals.Spend()
		}
	}
	var leftOut ledger.Totals
	for _, totals := range want {
		require.False(t, totals.Spend().GreaterThan(cheapest.Decimal), about)
		leftOut.Add(totals)
	}
	requireSame(t, leftOut, got.LeftOut, about)

	doubts, unpriced := map[string]int{}, map[string]int{}
	for _, e := range q.admitted(query.Filter) {
		if e.OpenDoubt != "" {
			doubts[e.Target]++
		}
		if e.Counted().Unpriced {
			unpriced[e.Target]++
		}
	}
	gotDoubts, gotUnpriced := map[string]uint64{}, map[string]uint64{}
	for _, doubt := range got.Doubts {
		gotDoubts[doubt.Model] += doubt.Events
	}
	for _, model := range got.Unpriced {
		gotUnpriced[model.Key] = model.UnpricedEvents
	}
	requireSame(t, []any{doubts, unpriced}, []any{gotDoubts, gotUnpriced}, about)
}

func (q *quiz) overviews(t *testing.T) {
	for i, stack := range []ledger.Dimension{ledger.ByModel, ledger.ByTeam, ledger.ByUser, ledger.ByTag("feature"), ledger.ByCustomer} {
		if i%q.stride != 1%q.stride {
			continue
		}
		filter := q.anyFilter(t, pick(q.random, ledger.ByDay, ledger.ByTeam, ledger.ByService))
		filter.Zone = q.filterIn(t, quizZones[i]).Zone
		filter.Since, filter.Until = quizStart.Add(30*time.Hour+time.Minute), quizStart.Add(90*time.Hour)
		step := []time.Duration{time.Hour, 24 * time.Hour, 24 * time.Hour, 6 * time.Hour, time.Hour}[i]
		got, err := q.db.Overview(t.Context(), ledger.OverviewQuery{Filter: filter, StackBy: stack, Step: step})
		require.NoError(t, err)
		for by, rows := range map[ledger.Dimension][]ledger.Row{
			ledger.ByUser: got.ByUser, ledger.ByTeam: got.ByTeam, ledger.ByCustomer: got.ByCustomer, ledger.ByModel: got.ByModel,
		} {
			requireSame(t, q.sums(filter, by), byKeys(rows), by)
		}
		want, series := map[string]ledger.USD{}, map[string]ledger.USD{}
		for _, e := range q.admitted(filter) {
			// The bucket is found by walking back to where the zone's clocks show a multiple of the step.
			start := e.Time.Truncate(15 * time.Minute).In(filter.Zone)
			for start.Minute() != 0 || start.Hour()%int(step.Hours()) != 0 {
				start = start.Add(-15 * time.Minute)
			}
			require.Contains(t, got.Buckets, start.UTC())
			if at, spend := fmt.Sprint(start.UTC(), filter.ValueOf(stack, &e)), e.Totals().Spend(); !spend.IsZero() {
				want[at] = want[at].Plus(spend)
			}
		}
		for _, point := range got.Series {
			series[fmt.Sprint(point.Start, point.Key)] = point.Spend
		}
		require.NotEmpty(t, want)
		requireSame(t, want, series, stack, filter.Zone)
	}
}

func positionsOf(events []ledger.Event) (positions []ledger.Position) {
	for _, e := range events {
		positions = append(positions, e.Position)
	}
	return positions
}

// A child's first version names nobody, and must not let it through a match of "".
func (q *quiz) searchesAndTrails(t *testing.T) {
	filters := []ledger.Filter{{OrganizationID: q.org, Matches: []ledger.Match{{By: ledger.ByUser}, {By: ledger.ByThread}}}}
	for _, by := range []ledger.Dimension{ledger.ByUser, ledger.ByTeam, ledger.ByCustomer, ledger.ByTool, ledger.ByTrace, ledger.ByTag("feature")} {
		filters = append(filters, q.anyFilter(t, by, pick(q.random, quizDimensions...)))
	}
	for _, filter := range filters[:len(filters)/q.stride] {
		want := positionsOf(q.admitted(filter))
		require.NotEmpty(t, want)
		var walked, found []ledger.Event
		for page := (ledger.TrailPage{}); ; {
			var err error
			page, err = q.db.After(t.Context(), filter, page.Next, 150)
			require.NoError(t, err)
			if walked = append(walked, page.Events...); len(page.Events) < 150 {
				break
			}
		}
		require.Equal(t, want, positionsOf(walked), filter.Matches)
		latest, err := q.db.Latest(t.Context(), filter, 7)
		require.NoError(t, err)
		require.Equal(t, want[max(len(want)-7, 0):], positionsOf(latest.Events), filter.Matches)
		page, err := q.db.Search(t.Context(), ledger.Search{Filter: filter, Limit: len(q.stored)})
		require.NoError(t, err)
		for _, span := range page.Spans {
			found = append(found, span.Event)
		}
		require.ElementsMatch(t, want, positionsOf(found), filter.Matches)
	}
}

func (q *quiz) runs(t *testing.T) {
	for i := 0; i < 4; i += q.stride {
		query := ledger.RunQuery{
			Filter: q.anyFilter(t, pick(q.random, ledger.ByDay, ledger.ByTeam)),
			Of:     []ledger.Dimension{ledger.ByTrace, ledger.ByThread}[i%2], DearestFirst: i >= 2, OnlyFailed: i == 0,
		}
		want := map[string]ledger.Run{}
		for _, e := range q.admitted(query.Filter) {
			id, end := query.ValueOf(query.Of, &e), e.Time.Add(time.Duration(e.DurationNs)).Truncate(time.Millisecond)
			run := want[id]
			if run.Events == 0 || e.Time.Before(run.Start) {
				run.Start = e.Time.UTC()
			}
			if end.After(run.End) {
				run.End = end.UTC()
			}
			run.Add(e.Totals())
			want[id] = run
		}
		for id, run := range want {
			if id == "" || query.OnlyFailed && run.Errors == 0 {
				delete(want, id)
			}
		}
		query.Limit = len(want)/3 + 1
		var listed []ledger.Run
		for more := true; more; more = query.Page != "" {
			page, err := q.db.Runs(t.Context(), query)
			require.NoError(t, err)
			listed, query.Page = append(listed, page.Runs...), page.Next
		}
		got := map[string]ledger.Run{}
		for _, run := range listed {
			got[run.ID] = ledger.Run{Start: run.Start, End: run.End, Totals: run.Totals}
		}
		require.Len(t, listed, len(want))
		requireSame(t, want, got, query.Of)
		require.True(t, slices.IsSortedFunc(listed, func(a, b ledger.Run) int {
			if query.DearestFirst {
				return b.Spend().Cmp(a.Spend().Decimal)
			}
			return b.Start.Compare(a.Start)
		}))
	}
	for _, token := range []string{"x", "1e999999999_0", "1_", "1') OR 1 --_0"} {
		_, err := q.db.Runs(t.Context(), ledger.RunQuery{Filter: q.filter(), Of: ledger.ByTrace, Page: token})
		require.ErrorIs(t, err, ledger.ErrBadPage)
	}
}

func (q *quiz) conversation(t *testing.T) {
	query := ledger.ConversationQuery{Filter: q.filter(), Thread: "t'2", Limit: 100}
	thread := q.filter()
	thread.Matches = []ledger.Match{{By: ledger.ByThread, Value: query.Thread}}
	var read []ledger.Event
	var spent ledger.USD
	for more := true; more; more = query.Page != "" {
		page, err := q.db.Conversation(t.Context(), query)
		require.NoError(t, err)
		requireSame(t, q.total(thread), page.Totals)
		requireSame(t, spent, page.SpentBefore)
		require.Equal(t, "agent", page.Name)
		require.Equal(t, []string{"large", "search", "small"}, page.Models)
		for _, span := range page.Spans {
			read, spent = append(read, span.Event), spent.Plus(span.Totals().Spend())
		}
		query.Page = page.Next
	}
	require.Greater(t, len(read), query.Limit)
	require.ElementsMatch(t, positionsOf(q.admitted(thread)), positionsOf(read))
	require.True(t, slices.IsSortedFunc(read, func(a, b ledger.Event) int { return a.Time.Compare(b.Time) }))
}

func (q *quiz) latency(t *testing.T) {
	filter := q.filterIn(t, "UTC")
	filter.Matches = []ledger.Match{{By: ledger.ByTeam, Value: "red"}}
	got, err := q.db.Latency(t.Context(), filter)
	require.NoError(t, err)
	require.Len(t, got.Models, 3)
	for _, model := range got.Models {
		want := ledger.ModelLatency{Model: model.Model}
		var times []time.Duration
		for _, e := range q.admitted(filter) {
			if e.Target == model.Model && e.Totals().ModelCalls == 1 {
				want.Calls, want.Errors = want.Calls+1, want.Errors+e.Totals().Errors
				if e.DurationNs > 0 {
					times = append(times, time.Duration(e.DurationNs).Truncate(time.Millisecond))
				}
			}
		}
		slices.Sort(times)
		want.TimedCalls, want.P50, want.P95 = uint64(len(times)), times[len(times)/2], times[len(times)*95/100]
		assert.Equal(t, want, model)
	}
}
