package store_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/pricing"
	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/totals/totalstest"
)

func TestPricesAndTags(t *testing.T) {
	t.Parallel()
	onChosenLayout(t, map[string]func(*testing.T, *site){
		"repricing in steps beside ingest":      repricingEqualsPricingFirst,
		"repricing an earlier format":           repricingReadsEarlierSpans,
		"repricing leaves what it cannot judge": repricingLeavesBereftCopies,
		"tags follow late parents and bookings": tagsAreInherited,
		"tags are bounded among all collectors": tagsAreBounded,
	})
}

func catalogOf(t *testing.T, inputRates map[string]float64) *pricing.Catalog {
	var prices []pricing.Override
	for model, rate := range inputRates {
		prices = append(prices, pricing.Override{Model: model, Input: &rate, Output: new(4 * rate), CacheRead: new(rate / 10), TierFactors: map[string]float64{"flex": 0.5}})
	}
	catalog, err := pricing.NewCatalog(prices)
	require.NoError(t, err)
	return catalog
}

// governed is traces, with the events' tags, and priced by a catalog if there is one.
func (s *site) governed(prices *pricing.Catalog, events ...ledger.Event) ptrace.Traces {
	if events = slices.Clone(events); prices != nil {
		for i := range events {
			prices.Reprice(&events[i])
		}
	}
	traces := s.traces(events...)
	for _, scope := range traces.ResourceSpans().At(0).ScopeSpans().All() {
		for _, span := range scope.Spans().All() {
			e, a := events[0], span.Attributes()
			events = events[1:]
			a.PutStr(attr.PriceCard, e.PriceCard)
			a.PutStr(attr.Billing, e.Billing)
			a.PutInt(attr.PriceDetails, int64(e.PriceDetails))
			if e.Call == ledger.ModelCall {
				a.PutStr(attr.Call, attr.CallModel)
			}
			if e.HasCacheSaved {
				a.PutInt(attr.CacheSavedNanos, e.CacheSavedNanos)
			}
			for key, value := range e.Tags.All() {
				a.PutStr(attr.TagPrefix+key, value)
			}
		}
	}
	return traces
}

// reprice takes every step, and adds up what they changed.
func (s *site) reprice(t *testing.T, query ledger.RepriceQuery) (all ledger.Repricing, difference ledger.USD, steps int) {
	t.Helper()
	for query.OrganizationID = s.org; steps == 0 || query.Cursor != ""; steps++ {
		done, err := []*store.DB{s.db, s.other}[steps%2].Reprice(t.Context(), query)
		require.NoError(t, err)
		all.Unknown, all.Unjudged, query.Cursor = all.Unknown+done.Unknown, all.Unjudged+done.Unjudged, done.Next
		for _, m := range done.Models {
			difference = difference.Plus(ledger.USD{Decimal: m.After.EstimatedCostUSD.Sub(m.Before.EstimatedCostUSD.Decimal)})
		}
	}
	return all, difference, steps
}

func (s *site) byModel(t *testing.T) string {
	t.Helper()
	spend, err := s.db.Spend(t.Context(), s.filter(), ledger.ByModel)
	require.NoError(t, err)
	return fmt.Sprint(spend.Rows, spend.Doubts)
}

func (s *site) requireVerified(t *testing.T) {
	t.Helper()
	found, err := s.db.Verify(t.Context(), ledger.VerifyQuery{OrganizationID: s.org})
	require.NoError(t, err)
	require.Empty(t, found.Differences)
}

// randomCalls has nested figures, calls that inherit their model, tiers, caches, and copies in another project's traces.
func randomCalls(random *rand.Rand, traces int) (events []ledger.Event) {
	now := time.Now().Truncate(time.Millisecond)
	for range traces {
		for _, e := range totalstest.RandomTrace(random) {
			e.Time, e.DurationNs, e.Sender, e.ProjectID = now, uint64(time.Second), "sdk", "p1"
			e.Target, e.Billing = pick(random, "m1", "m2", "m3"), pick(random, "", "", "tier=flex", "incomplete")
			if !e.Wrapper && random.IntN(4) == 0 {
				e.Target, e.Type, e.Billing = "", ledger.AgentAction, ""
			}
			e.TokensCacheRead, e.HasEstimate, e.EstimateNanos = e.TokensInput/2*uint64(random.IntN(2)), false, 0
			if !e.Wrapper && e.HasTokens() && random.IntN(3) == 0 {
				e.PairKey = 1 + random.Uint64()>>1
				twin := e
				twin.TraceID[0]++
				twin.TraceID[1] = e.SpanID[0]
				twin.Sender, twin.ProjectID, twin.HasCost, twin.CostNanos = "gateway", pick(random, "p1", "p2"), false, 0
				events = append(events, twin)
			}
			events = append(events, e)
		}
	}
	random.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
	return events
}

func repricingEqualsPricingFirst(t *testing.T, s *site) {
	old, current := catalogOf(t, map[string]float64{"m1": 1, "m2": 2}), catalogOf(t, map[string]float64{"m1": 3, "m3": 5})
	events := randomCalls(rand.New(rand.NewPCG(1, 2)), 120)
	require.NoError(t, s.db.Write(t.Context(), s.governed(current, events...)))
	want := s.byModel(t)

	s.org += "-later"
	s.cutSlicesAt(100)
	s.db.StepSize, s.other.StepSize = 150, 150
	early, late := events[:len(events)*3/4], events[len(events)*3/4:]
	for some := range slices.Chunk(early, 90) {
		require.NoError(t, s.db.Write(t.Context(), s.governed(old, some...)))
	}
	s.summarize(t)
	before := s.total(t)
	_, foretold, _ := s.reprice(t, ledger.RepriceQuery{Prices: current, DryRun: true})
	require.Equal(t, fmt.Sprint(before), fmt.Sprint(s.total(t)), "a dry run changes nothing")
	_, difference, steps := s.reprice(t, ledger.RepriceQuery{Prices: current})
	require.Greater(t, steps, 1)
	assert.Equal(t, foretold.String(), difference.String())
	assert.Equal(t, before.EstimatedCostUSD.Plus(difference).String(), s.total(t).EstimatedCostUSD.String())
	assert.Equal(t, before.CostUSD.String(), s.total(t).CostUSD.String())

	// Back to the old prices, and on to the current ones while the rest of the same traces arrives and is settled.
	s.db.StepSize, s.other.StepSize = 1000, 1000
	s.reprice(t, ledger.RepriceQuery{Prices: old})
	var sender sync.WaitGroup
	defer sender.Wait()
	sender.Go(func() {
		for some := range slices.Chunk(late, 30) {
			assert.NoError(t, s.other.Write(t.Context(), s.governed(current, some...)))
			_, err := s.other.Tend(t.Context())
			assert.NoError(t, err)
		}
	})
	all, _, _ := s.reprice(t, ledger.RepriceQuery{Prices: current})
	sender.Wait()
	if all.Unjudged > 0 {
		t.Log("it said that some traces kept changing")
		s.reprice(t, ledger.RepriceQuery{Prices: current})
	}
	s.summarize(t)
	assert.Equal(t, want, s.byModel(t))
	s.requireVerified(t)
}

func repricingReadsEarlierSpans(t *testing.T, s *site) {
	events := s.events(4)
	for i := range events {
		e := &events[i]
		e.HasCost, e.CostNanos, e.TokensInput, e.TokensCacheRead, e.Billing = false, 0, 1000, 500, pricing.BillingUnknown
	}
	onFlex, tierLost, tooEarly := &events[0], &events[1], &events[2]
	onFlex.PriceDetails, tierLost.PriceDetails, tierLost.HasEstimate, tierLost.EstimateNanos = 1, 1, true, 7
	tooEarly.Time = time.Now().Add(-2 * time.Hour)
	traces := s.governed(nil, events...)
	for key, value := range map[string]string{"gen_ai.request.model": "model", "gen_ai.usage.input_tokens": "1000", "openai.response.service_tier": "flex"} {
		spanAt(traces, 0).Attributes().PutStr(key, value)
	}
	require.NoError(t, s.db.Write(t.Context(), traces))
	require.EqualValues(t, 2000, s.total(t).TokensCacheUnpriced)

	all, _, _ := s.reprice(t, ledger.RepriceQuery{Prices: catalogOf(t, map[string]float64{"model": 2}), Since: time.Now().Add(-time.Hour)})
	total := s.total(t)
	assert.EqualValues(t, 1, all.Unknown)
	assert.Equal(t, "0.001650007", total.EstimatedCostUSD.String(), "500 at $2 and 500 at $0.20 a million, half of that, and the one left")
	assert.Equal(t, "0.00135", total.CacheSavedUSD.String())
	assert.Equal(t, []uint64{1, 1000}, []uint64{total.UnpricedEvents, total.TokensCacheUnpriced})
}

// A call is booked with the cost that its copy reported. Once the copy is gone, judging it again would lose that cost.
func repricingLeavesBereftCopies(t *testing.T, s *site) {
	if s.options.Cluster != "" {
		// The copy is removed below as only one server can.
		return
	}
	call, twin := s.event(), s.event()
	call.HasCost, call.CostNanos, call.PairKey, call.Sender = false, 0, 9, "sdk"
	twin.PairKey, twin.Sender, twin.SourceID = 9, "gateway", "s1"
	s.write(t, call, twin)
	before := s.total(t)
	s.exec(t, "ALTER TABLE event_store DELETE WHERE organization_id = '"+s.org+"' AND source_id = 's1' SETTINGS mutations_sync = 2")
	all, _, _ := s.reprice(t, ledger.RepriceQuery{Prices: catalogOf(t, map[string]float64{"model": 2})})
	assert.EqualValues(t, 1, all.Unjudged)
	assert.Equal(t, 1, s.count(t, "governance_kpis", "cost_usd = "+before.CostUSD.String()+" AND estimated_cost_usd = 0"))
}
