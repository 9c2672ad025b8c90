package store_test

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/schema"
	"github.com/spanledger/spanledger/internal/store/summary"
	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/internal/totals"
	"github.com/spanledger/spanledger/internal/totals/totalstest"
)

// past is an organization whose spans were received long ago, by collectors that were stopped before they settled any.
type past struct {
	*site
	policy atomic.Pointer[ledger.HistoryPolicy]
	// spans has each once, with the verdict that all of them together give it.
	spans []ledger.Event
	// today is the start of the day in UTC.
	today time.Time
}

func (p *past) ago(days int) time.Time { return p.today.AddDate(0, 0, -days) }

// ownTraces adds what the fixture leaves out. The gateway keeps its spans for a year.
func (p *past) ownTraces(events ...ledger.Event) ptrace.Traces {
	traces, i := p.traces(events...), 0
	for _, scope := range traces.ResourceSpans().At(0).ScopeSpans().All() {
		for _, span := range scope.Spans().All() {
			e, a := events[i], span.Attributes()
			if i++; e.SourceID != "" {
				a.PutStr(attr.RetentionClass, string(tenancy.OneYear))
			}
			a.PutStr(attr.Provider, e.Provider)
			for key, value := range e.Tags.All() {
				a.PutStr("spanledger.tag."+key, value)
			}
		}
	}
	return traces
}

// newPast has agents' runs on three days. Some spans come ten or twenty days late, some twice, and some never expire here.
func newPast(t *testing.T, s *site, zone *time.Location, seed uint64) *past {
	s.db.StopBackground()
	s.other.StopBackground()
	p := &past{site: s, today: time.Now().UTC().Truncate(24 * time.Hour)}
	p.policy.Store(&ledger.HistoryPolicy{Zone: zone, Days: 2557})
	for _, db := range []*store.DB{s.db, s.other} {
		db.KeepHistory(func(context.Context) (map[string]ledger.HistoryPolicy, error) {
			return map[string]ledger.HistoryPolicy{s.org: *p.policy.Load()}, nil
		})
	}
	random := rand.New(rand.NewPCG(seed, 16))
	requests := map[int][]ledger.Event{}
	for run := range 120 {
		age := pick(random, 400, 46, 45)
		start := p.ago(age).Add(time.Duration(random.Int64N(int64(23 * time.Hour)))).Truncate(time.Millisecond)
		events, _ := totalstest.BilledRun(random, pick(random, "", "ana@example.com", "bo"), start)
		if run%2 == 0 {
			events = totalstest.RandomTrace(random)
		}
		for _, e := range events {
			e.ProjectID, e.Time, e.Failed = cmp.Or(e.ProjectID, "app"), cmp.Or(e.Time, start), random.IntN(9) == 0
			e.Customer, e.Thread, e.Provider = pick(random, "", "", "", "acme", "bo"), pick(random, "", "talk"), pick(random, "openai", "azure")
			if random.IntN(4) == 0 {
				e.Tags = ledger.NewTags(ledger.Tag{Key: "feature", Value: pick(random, "chat", "search")})
			}
			if e.Call == ledger.ModelCall && !e.HasTokens() {
				e.Doubt = ledger.NoUsage
			} else if e.Sender == "" && random.IntN(6) == 0 {
				e.Target, e.HasEstimate, e.EstimateNanos = "no-price", false, 0
			}
			first := age - pick(random, 0, 0, 0, 10, 20)
			requests[first] = append(requests[first], e)
			if again := age - 25; random.IntN(4) == 0 {
				requests[again] = append(requests[again], e)
			}
			e.OrganizationID = s.org
			p.spans = append(p.spans, e)
		}
	}
	for age := 400; age > 0; age-- {
		if len(requests[age]) > 0 {
			require.NoError(t, s.db.WriteAt(t.Context(), p.ownTraces(requests[age]...), p.ago(age-1).Add(-time.Minute)))
		}
	}
	new(totals.Resolver).Resolve(p.spans)
	return p
}

func (p *past) filter() ledger.Filter {
	return ledger.Filter{OrganizationID: p.org, Zone: p.policy.Load().Zone}
}

func (p *past) breakdown(t *testing.T, filter ledger.Filter, by ...ledger.Dimension) ledger.Breakdown {
	t.Helper()
	breakdown, err := p.other.Breakdown(t.Context(), ledger.BreakdownQuery{Filter: filter, By: by, HistoryDays: p.policy.Load().Days})
	require.NoError(t, err)
	return breakdown
}

func (p *past) expected(filter ledger.Filter, by ledger.Dimension) map[string]ledger.Totals {
	rows := map[string]ledger.Totals{}
	for i := range p.spans {
		if e := &p.spans[i]; filter.Admits(e) {
			sum := rows[filter.ValueOf(by, e)]
			sum.Add(e.Totals())
			rows[filter.ValueOf(by, e)] = sum
		}
	}
	return rows
}

// requireWhole holds every dimension that the history keeps, and the SQL view, against the model.
func (p *past) requireWhole(t *testing.T) {
	t.Helper()
	narrow := p.filter()
	narrow.Since = ledger.DateOf(p.ago(45)).Start(narrow.Zone)
	narrow.Matches = []ledger.Match{{By: ledger.ByUser, Value: "Ana@example.com"}, {By: ledger.ByProvider, Value: "azure"}}
	requireSameRows(t, p.expected(narrow, ledger.ByDay), p.breakdown(t, narrow, ledger.ByDay).Rows)
	for _, by := range []ledger.Dimension{
		ledger.ByUser, ledger.ByCustomer, ledger.ByModel, ledger.ByProvider, ledger.ByProject, ledger.BySource, ledger.ByDay, ledger.ByMonth, "tag:feature",
	} {
		got := p.breakdown(t, p.filter(), by)
		requireSameRows(t, p.expected(p.filter(), by), got.Rows, by)
		require.Zero(t, got.CompleteFrom, by)
	}
	result, err := p.sql.Query(t.Context(), `SELECT toString(day), sum(events), sum(errors), sum(cost_usd), sum(estimated_cost_usd),
		sum(tokens_input_all), sum(tokens_output_all), sum(unpriced_events), sum(tokens_cache_read), sum(tokens_cache_write), sum(tokens_reasoning),
		sum(model_calls), sum(tool_calls), sum(cache_saved_usd), sum(tokens_cache_unpriced) FROM governance_history WHERE organization_id = ? GROUP BY day`, p.org)
	require.NoError(t, err)
	defer result.Close()
	var viaSQL []ledger.Row
	for result.Next() {
		var r ledger.Row
		require.NoError(t, result.Scan(append([]any{&r.Key}, summary.Targets(&r.Totals)...)...))
		viaSQL = append(viaSQL, r)
	}
	requireSameRows(t, p.expected(p.filter(), ledger.ByDay), viaSQL, "governance_history")
}

func (p *past) keep(days int) {
	p.policy.Store(&ledger.HistoryPolicy{Zone: p.filter().Zone, Days: days})
}

func (p *past) tend(t *testing.T) {
	t.Helper()
	require.NoError(t, p.db.TendHistory(t.Context()))
}

func TestHistory(t *testing.T) {
	t.Parallel()
	kolkata, err := time.LoadLocation("Asia/Kolkata")
	require.NoError(t, err)
	if chosenLayout() == schema.Sharded {
		p := newPast(t, startSite(t, schema.Sharded), time.UTC, 1)
		p.expire(t)
		p.lateSpans(t)
		p.erasure(t)
		return
	}
	p := newPast(t, startSite(t, schema.Single), kolkata, 2)
	for _, step := range []struct {
		name string
		run  func(*testing.T)
	}{
		{"expiry changes no total", p.expire}, {"an answer says from when it is complete", p.completeness}, {"the dashboard", p.dashboard},
		{"late spans", p.lateSpans}, {"erasure", p.erasure}, {"damage is found", p.damage}, {"shortening", p.shortening},
	} {
		require.True(t, t.Run(step.name, step.run))
	}
}

func (p *past) expire(t *testing.T) {
	stored := p.count(t, "event_store", "true")
	p.tend(t)
	require.Zero(t, p.count(t, "history", "true"), "nothing is settled yet")
	if p.options.Cluster == "" {
		p.exec(t, "OPTIMIZE TABLE event_store FINAL", "OPTIMIZE TABLE trace_index FINAL")
	}
	require.Equal(t, stored, p.count(t, "event_store", "true"))
	p.summarize(t)
	before := p.breakdown(t, p.filter(), ledger.ByModel)
	requireSameRows(t, p.expected(p.filter(), ledger.ByModel), before.Rows)
	require.NotEmpty(t, before.Doubts)
	require.NotEmpty(t, before.Unpriced)

	// Two collectors seal at once, and a third has died half-way.
	p.exec(t, fmt.Sprintf("INSERT INTO history (organization_id, received_at, seal, entry, ends_at, events) SETTINGS distributed_foreground_insert = 1 SELECT '%s', now(), 7, 7, 1, 1000", p.org))
	var keepers errgroup.Group
	for _, db := range []*store.DB{p.db, p.other} {
		keepers.Go(func() error { return db.TendHistory(t.Context()) })
	}
	unchanged := func() {
		require.Equal(t, fmt.Sprint(before.Rows), fmt.Sprint(p.breakdown(t, p.filter(), ledger.ByModel).Rows))
	}
	unchanged()
	unchanged()
	require.NoError(t, keepers.Wait())
	const due = "toDate(received_at) + retention_days < today()"
	for deadline := time.Now().Add(2 * time.Minute); p.count(t, "event_store", due+" AND retention_days = 30") > 0; time.Sleep(time.Second / 2) {
		require.True(t, time.Now().Before(deadline), "the sealed events are still on the disk")
		p.tend(t)
		unchanged()
	}
	p.requireWhole(t)
	after := p.breakdown(t, p.filter(), ledger.ByModel)
	assert.Equal(t, fmt.Sprint(before.Doubts, before.Unpriced), fmt.Sprint(after.Doubts, after.Unpriced))
	assert.Empty(t, p.verify(t, false).Differences)
}

func (p *past) completeness(t *testing.T) {
	midnight := ledger.DateOf(p.ago(45)).Start(p.filter().Zone)
	for name, change := range map[string]func(*ledger.Filter){
		"a thread":           func(f *ledger.Filter) { f.Matches = []ledger.Match{{By: ledger.ByThread, Value: "talk"}} },
		"a start in the day": func(f *ledger.Filter) { f.Since = midnight.Add(9 * time.Hour) },
		"an end in the day":  func(f *ledger.Filter) { f.Until = midnight.Add(9 * time.Hour) },
		"another zone":       func(f *ledger.Filter) { f.Zone = time.UTC },
		"the history is off": func(*ledger.Filter) { p.keep(0) },
		"a shorter history":  func(*ledger.Filter) { p.keep(100) },
	} {
		filter := p.filter()
		change(&filter)
		partial := p.breakdown(t, filter, ledger.ByDay)
		require.NotZero(t, partial.CompleteFrom, name)
		assert.True(t, partial.CompleteFrom.Before(p.ago(42)), name)
		// From that time on it is exact.
		if filter.Since = partial.CompleteFrom; filter.Until.IsZero() {
			rest := p.breakdown(t, filter, ledger.ByDay)
			assert.Zero(t, rest.CompleteFrom, name)
			requireSameRows(t, p.expected(filter, ledger.ByDay), rest.Rows, name)
		}
		p.keep(2557)
	}

	// Another zone needs no spans where it divides no day, nor does an hour where they are kept for a year.
	inUTC, ofGateway := p.filter(), p.filter()
	inUTC.Zone, ofGateway.SourceID, ofGateway.Since = time.UTC, "gateway", midnight.Add(9*time.Hour)
	for _, filter := range []ledger.Filter{inUTC, ofGateway} {
		whole := p.breakdown(t, filter, ledger.ByUser)
		assert.Zero(t, whole.CompleteFrom)
		requireSameRows(t, p.expected(filter, ledger.ByUser), whole.Rows)
	}

	latency, err := p.db.Latency(t.Context(), p.filter())
	require.NoError(t, err)
	runs, err := p.db.Runs(t.Context(), ledger.RunQuery{Filter: p.filter(), Of: ledger.ByTrace, Limit: 5})
	require.NoError(t, err)
	oldest := ledger.Search{Filter: p.filter(), Limit: 5}
	oldest.ProjectID, oldest.Until = "app", p.ago(399)
	spans, err := p.db.Search(t.Context(), oldest)
	require.NoError(t, err)
	assert.NotContains(t, []time.Time{latency.CompleteFrom, runs.CompleteFrom, spans.CompleteFrom}, time.Time{})
}

func (p *past) dashboard(t *testing.T) {
	total := func(filter ledger.Filter) (sum ledger.Totals) {
		for _, row := range p.expected(filter, ledger.ByDay) {
			sum.Add(row)
		}
		return sum
	}
	// The period before begins within a day of the history.
	query := ledger.OverviewQuery{Filter: p.filter(), StackBy: ledger.ByUser, Step: 6 * time.Hour, AnyStep: true, HistoryDays: 2557}
	midnight := ledger.DateOf(p.ago(45)).Start(query.Zone)
	query.Since, query.Until = midnight.AddDate(0, 0, 20).Add(9*time.Hour), midnight.AddDate(0, 0, 40).Add(9*time.Hour)
	overview, err := p.db.Overview(t.Context(), query)
	require.NoError(t, err)
	earlier := p.filter()
	earlier.Since = midnight
	assert.True(t, overview.PreviousSince.Equal(midnight))
	assert.Equal(t, fmt.Sprint(total(earlier)), fmt.Sprint(overview.Previous))
	assert.Equal(t, []time.Time{{}, {}}, []time.Time{overview.CompleteFrom, overview.PreviousCompleteFrom})

	query.Since, query.Until = midnight, midnight.AddDate(0, 0, 3)
	overview, err = p.db.Overview(t.Context(), query)
	require.NoError(t, err)
	var drawn ledger.USD
	for _, point := range overview.Series {
		drawn = drawn.Plus(point.Spend)
	}
	assert.Equal(t, []any{24 * time.Hour, time.Time{}, total(query.Filter).Spend().String()}, []any{overview.Step, overview.CompleteFrom, drawn.String()})

	query.AnyStep = false
	overview, err = p.db.Overview(t.Context(), query)
	require.NoError(t, err)
	assert.NotZero(t, overview.CompleteFrom, "hours")
}

// lateSpans has every trace judged again without the spans that are gone.
func (p *past) lateSpans(t *testing.T) {
	var empty []ledger.Event
	for _, e := range p.spans {
		if e.ParentSpanID.IsEmpty() {
			note := p.event()
			note = ledger.Event{TraceID: e.TraceID, SpanID: note.SpanID, ProjectID: "notes", Type: ledger.AgentAction, Time: note.Time}
			empty = append(empty, note)
		}
	}
	whole := p.filter()
	whole.Until = p.today.AddDate(0, 0, -1)
	requireUnchanged := func(after string) {
		p.summarize(t)
		for _, by := range []ledger.Dimension{ledger.ByUser, ledger.BySource, ledger.ByCustomer} {
			requireSameRows(t, p.expected(whole, by), p.breakdown(t, whole, by).Rows, "%s after %s", by, after)
		}
	}
	require.NoError(t, p.db.Write(t.Context(), p.ownTraces(empty...)))
	requireUnchanged("a late span in every trace")
	require.NoError(t, p.other.Write(t.Context(), p.ownTraces(p.spans...)))
	requireUnchanged("a retry of every span")

	// The history may hold this one's figures in a wrapper, and cannot take them back.
	gone := p.spans[slices.IndexFunc(p.spans, func(e ledger.Event) bool { return e.Time.Before(p.ago(399)) })]
	child := p.event()
	child.TraceID, child.ParentSpanID, child.ProjectID, child.Time, child.Target = gone.TraceID, gone.SpanID, "late", gone.Time, "late-model"
	require.NoError(t, p.db.Write(t.Context(), p.ownTraces(child)))
	p.summarize(t)
	late := p.filter()
	late.ProjectID = "late"
	assert.Equal(t, []ledger.Doubt{{Cause: ledger.CostTwice, Model: "late-model", Events: 1}}, p.breakdown(t, late, ledger.ByModel).Doubts)
	assert.Empty(t, p.verify(t, false).Differences)
}

func (p *past) erasure(t *testing.T) {
	before := p.breakdown(t, p.filter(), ledger.ByUser)
	const names = "attributed_actor = 'bo' OR customer = 'bo'"
	require.Positive(t, p.count(t, "history", names))
	erased, err := p.other.Erase(t.Context(), p.org, "bo")
	require.NoError(t, err)
	assert.Greater(t, int(erased), p.count(t, "event_store FINAL", "erased AND NOT is_repeat"), "the spans that are gone count too")
	p.summarize(t)
	assert.Zero(t, p.count(t, "history", names))
	assert.Positive(t, p.count(t, "history", "attributed_actor = 'ana@example.com' AND customer = 'acme' AND notEmpty(tags)"))
	after := p.breakdown(t, p.filter(), ledger.ByUser)
	assert.Equal(t, fmt.Sprint(before.Total), fmt.Sprint(after.Total))
	assert.False(t, slices.ContainsFunc(after.Rows, func(row ledger.Row) bool { return row.Key == "bo" }))
}

func (p *past) damage(t *testing.T) {
	p.exec(t, "ALTER TABLE history DELETE WHERE day < today() - 300 AND provider = 'azure' SETTINGS mutations_sync = 2, allow_nondeterministic_mutations = 1")
	differences := p.verify(t, true).Differences
	require.NotEmpty(t, differences)
	assert.Equal(t, ledger.WrongHistory, differences[0].Kind)
	assert.NotZero(t, p.breakdown(t, p.filter(), ledger.ByUser).CompleteFrom)
	assert.Empty(t, p.verify(t, false).Differences)
}

func (p *past) shortening(t *testing.T) {
	keep := func(days int) {
		p.keep(days)
		p.tend(t)
	}
	keep(100)
	assert.Zero(t, p.count(t, "history", "received_at < now() - INTERVAL 102 DAY"))
	assert.Positive(t, p.count(t, "history", "seal != 7"))
	keep(0)
	assert.Zero(t, p.count(t, "history", "seal != 7"))
	keep(2557)
	assert.True(t, p.breakdown(t, p.filter(), ledger.ByUser).CompleteFrom.After(p.ago(45)), "what is deleted stays missing")
}
