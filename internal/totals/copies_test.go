package totals

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/totals/totalstest"
)

func by(sender string) option    { return func(e *ledger.Event) { e.Sender = sender } }
func response(id uint64) option  { return func(e *ledger.Event) { e.PairKey = id } }
func inTrace(id byte) option     { return func(e *ledger.Event) { e.TraceID = [16]byte{id} } }
func named(target string) option { return func(e *ledger.Event) { e.Target = target } }
func user(name string) option    { return func(e *ledger.Event) { e.Actor = name } }
func gateway(e *ledger.Event)    { e.SourceID, e.Sender = "gateway", "gateway" }
func failed(e *ledger.Event)     { e.Failed = true }

func aside(e *ledger.Event) { e.Call = ledger.NoCall }
func echo(e *ledger.Event)  { e.RepeatsFailure = true }
func denial(e *ledger.Event) {
	e.Audit = &ledger.Audit{Kind: ledger.PermissionDecision, Decision: ledger.Deny}
}

func card(rates string) option { return func(e *ledger.Event) { e.PriceCard = rates } }

func doubted(cause ledger.DoubtCause) option { return func(e *ledger.Event) { e.Doubt = cause } }

func during(start, end int64) option {
	return func(e *ledger.Event) { e.Time, e.DurationNs = time.UnixMilli(start), uint64(end-start)*1e6 }
}

// sums is what the reports show, with money in nano-dollars.
type sums struct {
	calls, tools, errors, tokens, cost, estimate uint64
	doubt                                        ledger.DoubtCause
}

func sumsOf(events []ledger.Event) (s sums) {
	for _, e := range events {
		if totals, counted := e.Totals(), e.Counted(); !e.Repeat {
			s = sums{s.calls + totals.ModelCalls, s.tools + totals.ToolCalls, s.errors + totals.Errors, s.tokens + counted.Input,
				s.cost + counted.CostNanos, s.estimate + counted.EstimateNanos, s.doubt + e.OpenDoubt}
		}
	}
	return s
}

func TestCopies(t *testing.T) {
	chat := func(id, parent byte, options ...option) ledger.Event {
		return span(id, parent, append([]option{tokens(100), by("app"), named("gpt-4o"), during(0, 2000)}, options...)...)
	}
	bare := func(id, parent byte, options ...option) ledger.Event {
		return chat(id, parent, append([]option{func(e *ledger.Event) { e.Usage = ledger.Usage{} }, doubted(ledger.NoUsage)}, options...)...)
	}
	bash := func(id, parent byte, options ...option) ledger.Event {
		return span(id, parent, append([]option{tool, by("app"), named("bash"), during(0, 2000)}, options...)...)
	}
	id, far := response(9), inTrace(2)
	once, twice, paid := sums{calls: 1, tokens: 100, estimate: 100}, sums{calls: 2, tokens: 200, estimate: 200}, sums{calls: 1, tokens: 100, cost: 50}
	for name, c := range map[string]struct {
		want   sums
		events []ledger.Event
	}{
		"a logger registered twice":     {once, []ledger.Event{chat(1, 9, id), chat(2, 9, id)}},
		"a gateway in another trace":    {paid, []ledger.Event{chat(1, 0, id), chat(2, 0, id, far, gateway, cost(50))}},
		"whose clock is a little off":   {paid, []ledger.Event{chat(1, 0, id), chat(2, 0, id, far, gateway, cost(50), during(3000, 5000))}},
		"a gateway below, with no id":   {paid, []ledger.Event{chat(1, 0), chat(2, 1, gateway, cost(50))}},
		"the higher of two costs":       {paid, []ledger.Event{chat(1, 0, id, cost(50)), chat(2, 0, id, far, gateway, cost(1))}},
		"also where they are nested":    {paid, []ledger.Event{chat(1, 0, cost(30)), chat(2, 1, cost(50))}},
		"a copy that has only the cost": {paid, []ledger.Event{chat(1, 0, id), bare(2, 0, id, far, gateway, cost(50))}},
		"a copy that has no usage":      {once, []ledger.Event{bare(1, 0, id), chat(2, 0, id, far, gateway)}},
		"two instrumentors, one id":     {once, []ledger.Event{chat(1, 9), chat(2, 9, id, by("sdk"), named("openai/GPT-4o-2024-08-06"))}},
		"a stream counted one too long": {once, []ledger.Event{chat(1, 0, id, by("sdk")), chat(2, 0, id, func(e *ledger.Event) { e.TokensOutput++ })}},
		"a sum above copies":            {sums{calls: 2, tokens: 130, estimate: 130}, []ledger.Event{chat(9, 0, tokens(130)), chat(1, 9, id), chat(2, 9, id), chat(3, 9, tokens(30))}},
		"a wrapper paid the same":       {paid, []ledger.Event{span(9, 0, wrapper, cost(50)), chat(1, 9, id), chat(2, 0, id, far, gateway, cost(50))}},
		"a wrapper paid something else": {sums{calls: 1, tokens: 100, cost: 51, doubt: ledger.CostTwice}, []ledger.Event{
			span(9, 0, wrapper, cost(1)), chat(1, 9, id), chat(2, 0, id, far, gateway, cost(50))}},
		"a doubted zero from a gateway": {sums{calls: 1, tokens: 100, doubt: ledger.ZeroCost}, []ledger.Event{
			chat(1, 0, id), chat(2, 0, id, far, gateway, cost(0), doubted(ledger.ZeroCost))}},
		"a doubted zero around the SDK": {once, []ledger.Event{chat(1, 0, cost(0), doubted(ledger.ZeroCost)), chat(2, 1, by("sdk"))}},
		"a doubted zero and a cost":     {paid, []ledger.Event{chat(1, 0, id, cost(0), doubted(ledger.ZeroCost)), chat(2, 0, id, far, gateway, cost(50))}},

		"parallel samples":             {twice, []ledger.Event{chat(1, 9), chat(2, 9)}},
		"with an id that repeats":      {twice, []ledger.Event{chat(1, 9, id), chat(2, 9, id, during(10, 1700))}},
		"each seen by two":             {twice, []ledger.Event{chat(1, 9), chat(2, 9), chat(3, 9, by("sdk")), chat(4, 9, by("sdk"))}},
		"only one seen by two":         {twice, []ledger.Event{chat(1, 9), chat(2, 9), chat(3, 9, by("sdk"), id), chat(4, 9, gateway, id)}},
		"a cached reply, at once":      {twice, []ledger.Event{chat(1, 0, id), chat(2, 0, id, far, during(2000, 2010))}},
		"a cached reply, later":        {twice, []ledger.Event{chat(1, 0, id), chat(2, 0, id, far, gateway, during(9000, 9010))}},
		"one id, other counts":         {sums{calls: 2, tokens: 130, estimate: 130}, []ledger.Event{chat(1, 0, id), chat(2, 0, id, far, tokens(30))}},
		"one id, another model":        {twice, []ledger.Event{chat(1, 0, id), chat(2, 0, id, far, named("gpt-4o-mini"))}},
		"two ids":                      {twice, []ledger.Event{chat(1, 9, id), chat(2, 9, response(8), by("sdk"))}},
		"no id, one after the other":   {twice, []ledger.Event{chat(1, 9), chat(2, 9, by("sdk"), during(2100, 4000))}},
		"no id, in different traces":   {twice, []ledger.Event{chat(1, 0), chat(2, 0, far, by("sdk"))}},
		"one id in two organizations":  {twice, []ledger.Event{chat(1, 0, id), chat(2, 0, id, func(e *ledger.Event) { e.OrganizationID = "other" })}},
		"a log and a span hours apart": {twice, []ledger.Event{chat(1, 0, call), chat(2, 0, logOf(2), during(9e6, 9e6))}},

		"no usage at all":             {sums{calls: 1, doubt: ledger.NoUsage}, []ledger.Event{bare(1, 0), bare(2, 1)}},
		"none on the span above":      {once, []ledger.Event{bare(1, 0), chat(2, 1)}},
		"none on the span below":      {once, []ledger.Event{chat(1, 0), bare(2, 1)}},
		"only on the wrapper":         {sums{calls: 2, tokens: 100, estimate: 100}, []ledger.Event{chat(9, 0, wrapper), bare(1, 9), bare(2, 9)}},
		"a call inside a tool":        {sums{calls: 2, tools: 1, tokens: 100, estimate: 100, doubt: ledger.NoUsage}, []ledger.Event{bare(1, 0), bash(2, 1), chat(3, 2)}},
		"a tool seen twice":           {sums{tools: 1, errors: 1}, []ledger.Event{bash(1, 0, failed), bash(2, 1, failed), bash(3, 0, by("sdk"), failed)}},
		"a tool that was denied":      {sums{}, []ledger.Event{bash(1, 0, failed), span(2, 1, aside), span(3, 2, aside, denial), span(4, 0, aside, failed, echo)}},
		"a failure and its echoes":    {sums{calls: 1, errors: 1}, []ledger.Event{span(1, 0, aside, failed, echo), span(2, 1, failed)}},
		"echoes alone":                {sums{errors: 1}, []ledger.Event{span(1, 0, aside, failed, echo), span(2, 1, aside), span(3, 2, aside, failed, echo)}},
		"a record across the upgrade": {once, []ledger.Event{chat(1, 0, logOf(2)), chat(1, 0, logOf(3))}},
		"the model is on a span above": {sums{calls: 1, tokens: 100, estimate: 250_000}, []ledger.Event{
			span(1, 0, aside, named("gpt-4o"), card(`{"input":{"base":2.5}}`)), span(2, 1, aside), bare(3, 2, named(""), doubted(""), func(e *ledger.Event) { e.TokensInput = 100 })}},
		"a tool run twice":          {sums{tools: 2}, []ledger.Event{bash(1, 9), bash(2, 9)}},
		"a failure as log and span": {sums{calls: 1, errors: 1}, []ledger.Event{span(1, 0, call, failed), span(2, 0, logOf(2), failed)}},
		"and at a gateway":          {sums{calls: 1, errors: 1}, []ledger.Event{span(1, 0, by("app"), failed), span(2, 1, gateway, failed)}},
	} {
		t.Run(name, func(t *testing.T) {
			for range 2 {
				new(Resolver).Resolve(c.events)
				assert.Equal(t, c.want, sumsOf(c.events))
				slices.Reverse(c.events)
			}
		})
	}
}

func TestACallIsBookedToItsApplication(t *testing.T) {
	events := []ledger.Event{span(1, 0, tokens(100), cost(50), response(9), gateway, user("Ana@Example.com")), span(2, 0, tokens(100), response(9), inTrace(2))}
	new(Resolver).Resolve(events)
	sent, app := events[0], events[1]
	assert.Equal(t, ledger.Figures{Input: 100, CostNanos: 50}, app.Counted())
	assert.Equal(t, "ana@example.com", app.AttributedActor)
	assert.Zero(t, sent.Counted())
	assert.Equal(t, ledger.Figures{Input: 100, CostNanos: 50}, sent.Sent())
	assert.Same(t, &events[1], sent.CopyOf)

	events = []ledger.Event{span(1, 0, tokens(100), cost(1), response(9), inProject("a")), span(2, 0, tokens(100), cost(50), response(9), inProject("b"))}
	new(Resolver).Resolve(events)
	assert.EqualValues(t, 50, events[1].Counted().CostNanos, "a cheaper copy takes nothing from another project")
}

func TestAnotherSenderTakesNoNameAway(t *testing.T) {
	events := []ledger.Event{span(1, 0), span(2, 0, user("ana")), span(3, 0, gateway, user("key-7")), span(4, 0, inProject("other"))}
	new(Resolver).Resolve(events)
	assert.Equal(t, []string{"ana", ""}, []string{events[0].AttributedActor, events[3].AttributedActor})
}

func TestModelFamilies(t *testing.T) {
	for want, names := range map[string][]string{
		"claude-sonnet-4-5": {"claude-sonnet-4-5-20250929", "anthropic/claude-sonnet-4.5", "us.anthropic.claude-sonnet-4-5-20250929-v1:0", "claude-sonnet-4-5@20250929"},
		"gpt-4-1":           {"gpt-4.1", "openai:gpt-4.1-2025-04-14", "azure/GPT-4.1"},
		"gemini-2-0-flash":  {"models/gemini-2.0-flash-001", "gemini-2.0-flash-latest"},
		"llama3-2:70b":      {"ollama/llama3.2:70b"},
	} {
		for _, name := range names {
			assert.Equal(t, want, family(name), name)
		}
	}
}

func TestTotalsMatchTheBillInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	var resolver Resolver
	for range 3000 {
		events, bill := totalstest.BilledRun(random, "ana", time.Unix(1_790_000_000, 0))
		events = append(events, events[:random.IntN(len(events))]...)
		random.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		resolver.Resolve(events)

		var got totalstest.Bill
		for _, e := range events {
			if f := e.Counted(); !e.Repeat && e.SourceID == "" && e.AttributedActor == "ana" {
				got = totalstest.Bill{Calls: got.Calls + e.Totals().ModelCalls, Input: got.Input + f.Input, Output: got.Output + f.Output,
					CacheRead: got.CacheRead + f.CacheRead, Nanos: got.Nanos + f.CostNanos + f.EstimateNanos}
			}
		}
		require.Equal(t, bill, got)
		require.Equal(t, bill.Input, sumsOf(events).tokens, "nothing is booked to anyone else")
	}
}

func verdictsOf(events []ledger.Event) map[string]ledger.Verdict {
	verdicts := map[string]ledger.Verdict{}
	for _, e := range events {
		verdicts[e.ID()] = e.Verdict
	}
	return verdicts
}

// Settlement reads no further than that.
func TestAVerdictDependsOnItsTraceAndThoseOfItsCopiesAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	var resolver Resolver
	for range 2000 {
		events := slices.Concat(totalstest.RandomTangle(random), totalstest.RandomTangle(random), totalstest.RandomTangle(random))
		for i := range events {
			if events[i].PairKey != 0 && events[i].CallKey == 0 {
				events[i].PairKey = 1 + random.Uint64N(12)
			}
		}
		resolver.Resolve(events)
		want, seed := verdictsOf(events), events[0].TraceID

		keys, traces := map[uint64]bool{}, map[[16]byte]bool{seed: true}
		for _, e := range events {
			keys[e.PairKey] = keys[e.PairKey] || e.TraceID == seed && e.PairKey != 0
		}
		for _, e := range events {
			traces[e.TraceID] = traces[e.TraceID] || keys[e.PairKey]
		}
		near := slices.DeleteFunc(events, func(e ledger.Event) bool { return !traces[e.TraceID] })
		random.Shuffle(len(near), func(i, j int) { near[i], near[j] = near[j], near[i] })
		resolver.Resolve(near)
		for i, e := range near {
			if e.TraceID == seed || keys[resolver.PairKey(i)] {
				require.Equal(t, want[e.ID()], e.Verdict)
			}
		}
	}
}

func TestCallsThatAreTooManyToPairAreDoubted(t *testing.T) {
	var events []ledger.Event
	for i := range 2 * (maxOpen + 10) {
		events = append(events, span(0, 0, tokens(100), by([]string{"framework", "sdk"}[i/(maxOpen+10)]), during(int64(i), 9000)))
		events[i].SpanID = [8]byte{byte(i >> 8), byte(i), 1}
	}
	new(Resolver).Resolve(events)
	got := sumsOf(events)
	assert.EqualValues(t, maxOpen+20, got.calls)
	assert.Equal(t, strings.Repeat(string(ledger.CostTwice), 20), string(got.doubt))
}

// BenchmarkResolveLookalikes is the most work that one request can ask for: every call must be compared, and none pairs.
func BenchmarkResolveLookalikes(b *testing.B) {
	events := make([]ledger.Event, 100_000)
	for i := range events {
		events[i] = span(0, 0, tokens(100), by(fmt.Sprint("sender-", i)), named(fmt.Sprint("model-x", i)), during(0, 9000), response(uint64(i%2)))
		events[i].SpanID = [8]byte{byte(i >> 16), byte(i >> 8), byte(i), 1}
	}
	var resolver Resolver
	for b.Loop() {
		resolver.Resolve(events)
	}
}
