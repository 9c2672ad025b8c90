package totals

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/totals/totalstest"
)

type option func(*ledger.Event)

func span(id, parent byte, options ...option) ledger.Event {
	e := ledger.Event{Type: ledger.APICall, Call: ledger.ModelCall, TraceID: [16]byte{1}, SpanID: [8]byte{id}, ParentSpanID: [8]byte{parent}}
	for _, apply := range options {
		apply(&e)
	}
	return e
}

// tokens also gives the span an estimate of one nano-dollar a token. A cost after it takes that away.
func tokens(n uint64) option {
	return func(e *ledger.Event) { e.TokensInput, e.HasEstimate, e.EstimateNanos = n, true, n }
}

func cost(n uint64) option {
	return func(e *ledger.Event) { e.HasCost, e.CostNanos, e.HasEstimate, e.EstimateNanos = true, n, false, 0 }
}

func wrapper(e *ledger.Event) { e.Wrapper, e.Call = true, ledger.NoCall }
func tool(e *ledger.Event)    { e.Type, e.Call = ledger.ToolInvocation, ledger.ToolCall }
func call(e *ledger.Event)    { e.CallKey, e.PairKey = 7, 7 }

func logOf(trace byte) option {
	return func(e *ledger.Event) { e.CallKey, e.PairKey, e.FromLog, e.TraceID = 7, 7, true, [16]byte{trace} }
}

func inProject(id string) option { return func(e *ledger.Event) { e.ProjectID = id } }

type total struct{ tokens, cost, estimate uint64 }

func resolved(events []ledger.Event) (sum total) {
	new(Resolver).Resolve(events)
	for _, e := range events {
		if e.Repeat {
			continue
		}
		if !e.TokensLeftOut {
			sum.tokens += e.TokensInput
		}
		if !e.CostLeftOut {
			sum.cost += e.CostNanos
		}
		sum.estimate += e.CountedEstimateNanos()
	}
	return sum
}

func TestRules(t *testing.T) {
	for name, c := range map[string]struct {
		want   total
		events []ledger.Event
	}{
		"a wrapper is the only carrier":       {total{100, 0, 100}, []ledger.Event{span(1, 0, wrapper, tokens(100)), span(2, 1)}},
		"a failed call reports zeros":         {total{100, 50, 0}, []ledger.Event{span(1, 0, wrapper, tokens(100), cost(50)), span(2, 1, cost(0))}},
		"a wrapper reports a lifetime total":  {total{30, 0, 30}, []ledger.Event{span(1, 0, wrapper, tokens(999)), span(2, 1), span(3, 2, tokens(30))}},
		"a wrapper's cost pays for its calls": {total{30, 50, 0}, []ledger.Event{span(1, 0, wrapper, cost(50)), span(2, 1, tokens(10)), span(3, 1, tokens(20))}},
		"a different call below a call":       {total{130, 50, 30}, []ledger.Event{span(1, 0, tokens(100), cost(50)), span(2, 1, tokens(30))}},
		"three copies":                        {total{100, 50, 0}, []ledger.Event{span(1, 0, tokens(100), cost(50)), span(2, 1, tokens(100)), span(3, 2, tokens(100))}},
		"a sum of the calls below":            {total{30, 0, 30}, []ledger.Event{span(1, 0, tokens(30)), span(2, 1, tokens(10)), span(3, 1, tokens(20))}},
		"a sum that was rounded":              {total{0, 666, 0}, []ledger.Event{span(1, 0, cost(667)), span(2, 1, cost(333)), span(3, 1, cost(333))}},
		"a copy above two nested calls":       {total{130, 50, 30}, []ledger.Event{span(1, 0, tokens(100), cost(50)), span(2, 1, tokens(100)), span(3, 2, tokens(30))}},
		"tokens above and their cost below":   {total{100, 50, 0}, []ledger.Event{span(1, 0, tokens(100)), span(2, 1, cost(50))}},
		"a tool's fee below a call":           {total{100, 50, 100}, []ledger.Event{span(1, 0, tokens(100)), span(2, 1, tool, cost(50))}},
		"one call with a cost and one without": {total{30, 50, 20}, []ledger.Event{
			span(1, 0, wrapper, cost(50)), span(2, 1, tokens(10), cost(50)), span(3, 1, tokens(20))}},
		"a retry":                  {total{100, 0, 100}, []ledger.Event{span(1, 0, tokens(100)), span(1, 0, tokens(100))}},
		"one id in two projects":   {total{200, 0, 200}, []ledger.Event{span(1, 0, tokens(100), inProject("a")), span(1, 0, tokens(100), inProject("b"))}},
		"a parent in another":      {total{200, 0, 200}, []ledger.Event{span(1, 0, tokens(100), inProject("a")), span(2, 1, tokens(100), inProject("b"))}},
		"its own parent":           {total{100, 0, 100}, []ledger.Event{span(1, 1, wrapper, tokens(100))}},
		"copies in a cycle":        {total{100, 0, 100}, []ledger.Event{span(1, 3, tokens(100)), span(2, 1, tokens(100)), span(3, 2, tokens(100))}},
		"different calls in one":   {total{35, 0, 35}, []ledger.Event{span(1, 2, tokens(10)), span(2, 1, tokens(20)), span(3, 2, tokens(5))}},
		"a log and its span":       {total{100, 50, 0}, []ledger.Event{span(1, 0, tokens(100), call), span(2, 0, tokens(100), cost(50), logOf(2))}},
		"a log inside its span":    {total{200, 50, 100}, []ledger.Event{span(1, 0, tokens(100), call), span(2, 0, tokens(100), call), span(3, 2, tokens(100), cost(50), logOf(1))}},
		"two like calls, as both":  {total{200, 0, 200}, []ledger.Event{span(1, 0, tokens(100), call), span(2, 0, tokens(100), call), span(3, 0, tokens(100), logOf(2)), span(4, 0, tokens(100), logOf(3))}},
		"a log's cost and a run's": {total{100, 50, 0}, []ledger.Event{span(1, 0, wrapper, cost(50)), span(2, 1, tokens(100), call), span(3, 0, tokens(100), cost(50), logOf(2))}},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, c.want, resolved(c.events))
			slices.Reverse(c.events)
			assert.Equal(t, c.want, resolved(c.events), "in reverse")
		})
	}
}

func TestTheFirstDeliveryStands(t *testing.T) {
	events := []ledger.Event{span(1, 0, tokens(1)), span(1, 0, tokens(2))}
	events[0].Position.ReceivedAt, events[1].Position.ReceivedAt = 20, 10
	assert.Equal(t, uint64(2), resolved(events).tokens)
}

func TestADeepChainNeedsNoStack(t *testing.T) {
	events := make([]ledger.Event, 200_000)
	for i := range events {
		events[i] = span(0, 0, wrapper, tokens(5))
		binary.BigEndian.PutUint64(events[i].SpanID[:], uint64(i+1))
		binary.BigEndian.PutUint64(events[i].ParentSpanID[:], uint64(i))
	}
	events[0].Actor = "root"
	assert.Equal(t, uint64(5), resolved(events).tokens)
	assert.Equal(t, "root", events[len(events)-1].AttributedActor)
}

func TestAgreesWithTheModelInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var resolver Resolver
	for range 3000 {
		traces := [][]ledger.Event{totalstest.RandomTrace(random), totalstest.RandomTrace(random)}
		events := slices.Concat(traces[0], traces[1], traces[0][:random.IntN(len(traces[0]))])
		random.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		resolver.Resolve(events)

		got := map[string]totalstest.Sums{}
		for _, e := range slices.DeleteFunc(events, func(e ledger.Event) bool { return e.Repeat }) {
			sums := got[e.AttributedActor]
			sums.Events++
			if !e.TokensLeftOut {
				sums.TokensInput += e.TokensInput
				sums.TokensOutput += e.TokensOutput
			}
			if !e.CostLeftOut {
				sums.CostNanos += e.CostNanos
			}
			got[e.AttributedActor] = sums
		}
		require.Equal(t, totalstest.Expected(traces), got)
	}
}

// Settlement rewrites an unchanged verdict only where it is provisional, so no other may ever have been different.
func TestOnlyProvisionalVerdictsTurnBack(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var resolver Resolver
	turnedBack := 0
	for round := range 6000 {
		events := totalstest.RandomTrace(random)
		if round%2 == 1 {
			events = totalstest.RandomTangle(random)
		}
		random.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		history := make([][]ledger.Verdict, len(events))
		for n := 1; n <= len(events); n++ {
			resolver.Resolve(events[:n])
			for i, e := range events[:n] {
				history[i] = slices.Compact(append(history[i], e.Verdict))
				if slices.Index(history[i], e.Verdict) < len(history[i])-1 {
					turnedBack++
					require.True(t, resolver.Provisional(i), "%+v", history[i])
				}
			}
		}
	}
	assert.Positive(t, turnedBack)
}
