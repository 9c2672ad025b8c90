package store_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/schema"
	"github.com/spanledger/spanledger/internal/totals"
	"github.com/spanledger/spanledger/internal/totals/totalstest"
)

func TestTotals(t *testing.T) {
	t.Parallel()
	onEachLayout(t, map[string]func(*testing.T, *site){
		"agree with the model in any order": agreeWithTheModel,
		"are settled with no reader":        settledWithNoReader,
		"count a log and its span once":     logAndSpan,
		"fill a source's windows":           windowsOfASource,
		"never overflow":                    neverOverflow,
		"fill the dashboard":                dashboard,
	})
}

// Spans arrive shuffled, in many inserts, some twice, through two collectors that also settle at once.
func agreeWithTheModel(t *testing.T, s *site) {
	random := rand.New(rand.NewPCG(5, 6))
	var traces [][]ledger.Event
	for range 400 {
		trace := totalstest.RandomTrace(random)
		for i := range trace {
			trace[i].SourceID = "source"
		}
		traces = append(traces, trace)
	}
	whole := slices.Concat(traces...)
	deliveries := slices.Concat(whole, whole[:len(whole)/3])
	random.Shuffle(len(deliveries), func(i, j int) { deliveries[i], deliveries[j] = deliveries[j], deliveries[i] })

	var group errgroup.Group
	for i, db := range []*store.DB{s.db, s.other} {
		half := deliveries[i*len(deliveries)/2 : (i+1)*len(deliveries)/2]
		group.Go(func() error {
			for insert := range slices.Chunk(half, 200) {
				batch := db.NewBatch()
				for request := range slices.Chunk(insert, 70) {
					batch.Add(s.traces(request...))
				}
				if err := batch.Write(t.Context()); err != nil {
					return err
				}
				if _, err := db.Spend(t.Context(), s.filter(), ledger.ByDay); err != nil {
					return err
				}
			}
			return nil
		})
	}
	require.NoError(t, group.Wait())

	spend, err := s.other.Spend(t.Context(), s.filter(), ledger.ByUser)
	require.NoError(t, err)
	got := map[string]totalstest.Sums{}
	for _, row := range spend.Rows {
		got[row.Key] = totalstest.Sums{
			Events: row.Events, TokensInput: row.TokensInput, TokensOutput: row.TokensOutput, CostNanos: uint64(row.CostUSD.Shift(9).IntPart()),
		}
	}
	want := totalstest.Expected(traces)
	assert.Equal(t, want, got)

	windows, err := s.db.Windows(t.Context(), s.org, "source")
	require.NoError(t, err)
	assert.Equal(t, spend.Total, windows.Day)

	new(totals.Resolver).Resolve(whole)
	var estimate uint64
	for _, e := range whole {
		estimate += e.CountedEstimateNanos()
	}
	assert.Equal(t, ledger.Dollars(estimate).String(), spend.Total.EstimatedCostUSD.String())

	for actor, sums := range want {
		var viaSQL totalstest.Sums
		require.NoError(t, s.sql.QueryRow(t.Context(), `SELECT count(), sum(tokens_input), sum(tokens_output), sum(cost_nanos)
			FROM governance_kpis WHERE organization_id = ? AND actor = ?`, s.org, actor).
			Scan(&viaSQL.Events, &viaSQL.TokensInput, &viaSQL.TokensOutput, &viaSQL.CostNanos))
		assert.Equal(t, sums, viaSQL)
	}
	for _, view := range publicViews {
		assert.Equal(t, len(whole), s.count(t, view, "true"), view)
	}
}

func settledWithNoReader(t *testing.T, s *site) {
	parent := s.event()
	parent.Wrapper, parent.Actor, parent.Thread = true, "root-user", "chat-1"
	child := s.event()
	child.TraceID, child.ParentSpanID = parent.TraceID, parent.SpanID
	s.write(t, child)
	s.write(t, parent)
	require.Eventually(t, func() bool {
		return s.count(t, "governance_kpis", "actor = 'root-user' AND thread = 'chat-1'") == 2
	}, time.Minute, 100*time.Millisecond)
	assert.Equal(t, 1, s.count(t, "governance_kpis", "cost_usd > 0"))
	assert.Equal(t, 1, s.count(t, "governance_ocsf_events", "actor = ''"), "the event keeps its own actor")
}

func logAndSpan(t *testing.T, s *site) {
	for i := range 6 {
		span, log := s.event(), s.event()
		span.CallKey, span.HasCost, span.HasEstimate, span.EstimateNanos = rand.Uint64()|1<<63, false, true, 77
		log.CallKey, log.FromLog = span.CallKey, true
		both := []ledger.Event{span, log}
		s.write(t, both[i%2])
		s.total(t)
		s.write(t, both[1-i%2])
	}
	total := s.total(t)
	assert.Equal(t, uint64(60), total.TokensInput)
	assert.Equal(t, "0.000006", total.CostUSD.String())
	assert.True(t, total.EstimatedCostUSD.IsZero())
}

func neverOverflow(t *testing.T, s *site) {
	events := s.events(20_000)
	for i := range events {
		events[i].CostNanos = ledger.MaxCostNanos
	}
	s.write(t, events...)
	assert.Equal(t, "20000000000", s.total(t).CostUSD.String())
}

func dashboard(t *testing.T, s *site) {
	const day = 24 * time.Hour
	until := time.Now().UTC().Truncate(day).Add(day)
	events := s.events(12)
	for i := range events[:9] {
		events[i].Actor, events[i].CostNanos, events[i].SourceID = string(rune('a'+i)), uint64(i+1)*1e9, "source"
	}
	events[9].Failed, events[9].HasCost, events[9].Target = true, false, "unpriced"
	events[10].Time, events[10].Actor = until.Add(-10*day), "earlier"
	events[11].Time = until.Add(-40 * day)
	s.write(t, events...)

	query := ledger.OverviewQuery{Filter: s.filter(), StackBy: ledger.ByUser, Step: day}
	query.Since, query.Until = until.Add(-7*day), until
	overview, err := s.db.Overview(t.Context(), query)
	require.NoError(t, err)
	assert.Equal(t, "45", overview.Current.CostUSD.String())
	assert.Equal(t, []uint64{10, 1, 1, 1}, []uint64{overview.Current.Events, overview.Current.Errors, overview.Current.UnpricedEvents, overview.Previous.Events})
	assert.Equal(t, []int{9, 1}, []int{overview.Users, overview.PreviousUsers})
	assert.Equal(t, []string{"i", "model", "source"}, []string{overview.ByUser[0].Key, overview.ByModel[0].Key, overview.BySource[0].Key})
	require.Len(t, overview.Series, 7)
	rest := overview.Series[6]
	assert.Equal(t, []any{true, "6", until.Add(-day)}, []any{rest.Rest, rest.Spend.String(), rest.Start})

	query.StackBy = ledger.ByModel
	overview, err = s.db.Overview(t.Context(), query)
	require.NoError(t, err)
	require.Len(t, overview.Series, 1)
	assert.Equal(t, "45", overview.Series[0].Spend.String())
}

func windowsOfASource(t *testing.T, s *site) {
	events := s.events(6)
	for i, hours := range []time.Duration{0, 0, 23, 25, 8 * 24, 31 * 24} {
		events[i].SourceID, events[i].Time = "source", time.Now().Add(-hours*time.Hour)
	}
	events[0].Wrapper = true
	events[1].TraceID, events[1].ParentSpanID = events[0].TraceID, events[0].SpanID
	check := func(wantEvents, wantTokens []uint64) {
		windows, err := s.db.Windows(t.Context(), s.org, "source")
		require.NoError(t, err)
		assert.Equal(t, wantEvents, []uint64{windows.Day.Events, windows.Week.Events, windows.Month.Events})
		assert.Equal(t, wantTokens, []uint64{windows.Day.TokensInput, windows.Week.TokensInput, windows.Month.TokensInput})
	}
	s.write(t, events[0], s.event())
	check([]uint64{1, 1, 1}, []uint64{10, 10, 10})

	// The child must come in a later second than the summary that it overturns, and a pass later.
	time.Sleep(time.Second)
	s.write(t, events[2])
	check([]uint64{2, 2, 2}, []uint64{20, 20, 20})
	s.write(t, events[1:]...)
	check([]uint64{3, 4, 5}, []uint64{20, 30, 40})
}

func TestViewsHoldEachSpanOnceWithNoSettlement(t *testing.T) {
	t.Parallel()
	for name, s := range map[string]*site{
		"single": startSite(t, schema.Single), "sharded": startSite(t, schema.Sharded),
	} {
		s.db.StopBackground()
		s.other.StopBackground()
		events := s.events(20)
		events[0].Time = time.Time{}
		s.write(t, events[:10]...)
		abandoned := errors.New("abandoned")
		require.ErrorIs(t, s.db.WriteHalfway(t.Context(), s.traces(append(s.events(3), events...)...), func() error { return abandoned }), abandoned)
		events[1].Time, events[1].CostNanos = events[1].Time.Add(-90*24*time.Hour), 5
		events = append(events, s.event())
		batch := s.db.NewBatch()
		batch.Add(s.traces(append(events, events[15])...))
		batch.Add(s.traces(events[20]))
		require.NoError(t, batch.Write(t.Context()))

		assert.Equal(t, 56, s.count(t, "span_store", "true"), name)
		for _, view := range publicViews {
			assert.Equal(t, 21, s.count(t, view, "true"), name, view)
		}
		assert.Equal(t, 21, s.count(t, "governance_kpis", "cost_nanos = 1000"), "the first delivery stands")
	}
}
