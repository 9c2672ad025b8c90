package totalstest

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func newSpan(random *rand.Rand, parent *ledger.Event) (e ledger.Event) {
	binary.BigEndian.PutUint64(e.SpanID[:], random.Uint64())
	if parent != nil {
		e.TraceID, e.ParentSpanID = parent.TraceID, parent.SpanID
	} else {
		binary.BigEndian.PutUint64(e.TraceID[8:], random.Uint64())
	}
	return e
}

// Bill is what a provider charged for some calls.
type Bill struct {
	Calls, Input, Output, CacheRead, Nanos uint64
}

// BilledRun makes an agent's calls for a user, some in parallel and with equal counts, and has a random choice of instrumentors
// and gateways report each. The bill comes from the calls and not from the spans. Organization and position are left for the caller.
func BilledRun(random *rand.Rand, user string, start time.Time) (events []ledger.Event, bill Bill) {
	root := newSpan(random, nil)
	root.Type, root.Actor, root.ProjectID, root.Sender, root.Time = ledger.AgentAction, user, "app", "app", start
	events = append(events, root)
	frameworkHasID, sdk, gateway := random.IntN(2) == 0, pick(random, "", "nested", "beside", "apart"), pick(random, "", "below", "apart")
	if !frameworkHasID && (sdk == "apart" || sdk == "" && gateway == "apart") {
		// Nothing would join the copies.
		frameworkHasID = true
	}
	input, output := uint64(0), uint64(0)
	for range 1 + random.IntN(4) {
		if bill.Calls == 0 || random.IntN(2) == 0 {
			start, input, output = start.Add(10*time.Second), 1000*uint64(1+random.IntN(2)), 10
		}
		start = start.Add(200 * time.Millisecond)
		const cached = 400
		nanos, id := (input-cached)*10+cached+output*50, random.Uint64()|1
		bill = Bill{bill.Calls + 1, bill.Input + input, bill.Output + output, bill.CacheRead + cached, bill.Nanos + nanos}
		report := func(sender string, parent *ledger.Event, inset time.Duration) ledger.Event {
			e := newSpan(random, parent)
			e.Type, e.Call, e.ProjectID, e.Sender, e.Target = ledger.APICall, ledger.ModelCall, "app", sender, "gpt-4o"
			e.Time, e.DurationNs, e.PairKey = start.Add(inset), uint64(3*time.Second-2*inset), id
			e.Usage = ledger.Usage{TokensInput: input, TokensOutput: output, TokensCacheRead: cached, HasEstimate: true, EstimateNanos: nanos}
			return e
		}
		framework := report("framework", &root, 0)
		if !frameworkHasID {
			framework.PairKey = 0
		}
		if sdk != "" {
			// It knows nothing of the cache, so the SDK's copy must count.
			framework.TokensCacheRead, framework.EstimateNanos = 0, input*10+output*50
			copied := report("sdk", map[string]*ledger.Event{"nested": &framework, "beside": &root}[sdk], 10*time.Millisecond)
			copied.TokensInput, copied.InputApart, copied.Target = input-cached, cached, "gpt-4o-2024-08-06"
			events = append(events, copied)
		}
		events = append(events, framework)
		if gateway != "" {
			copied := report("gateway", map[string]*ledger.Event{"below": &framework}[gateway], 20*time.Millisecond)
			copied.ProjectID, copied.SourceID, copied.Target = "sources", "gateway", "openai/gpt-4o"
			copied.HasEstimate, copied.EstimateNanos, copied.HasCost, copied.CostNanos = false, 0, true, nanos
			events = append(events, copied)
		}
	}
	return events, bill
}

// RandomTangle is a few traces in which anything may look like a copy of anything. No bill goes with it.
func RandomTangle(random *rand.Rand) []ledger.Event {
	first, second := RandomTrace(random), RandomTrace(random)
	events, keys := append(first, second...), random.Uint64()>>8+1
	for i := range events {
		e := &events[i]
		e.ProjectID, e.SourceID = "app", pick(random, "", "", "", "gateway")
		e.Sender, e.Target = pick(random, "a", "b"), pick(random, "gpt-4o", "gpt-4o", "o3")
		e.Time, e.DurationNs = time.Unix(1_790_000_000+int64(random.IntN(4)), 0), uint64(pick(random, 1e9, 2e9))
		e.Failed, e.Thread = random.IntN(6) == 0, pick(random, "", "", "", fmt.Sprint("thread-", random.IntN(2)))
		switch random.IntN(8) {
		case 0, 1, 2:
			e.PairKey = keys + random.Uint64N(2)
		case 3:
			e.CallKey, e.PairKey, e.FromLog = keys+2, keys+2, random.IntN(2) == 0
		case 4:
			e.Type, e.Call, e.Usage = ledger.ToolInvocation, ledger.ToolCall, ledger.Usage{}
		}
		if e.Call == ledger.ModelCall && !e.HasTokens() && !e.Failed {
			e.Doubt = ledger.NoUsage
		}
	}
	return events
}
