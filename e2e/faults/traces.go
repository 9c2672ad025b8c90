package faults

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// usage is what one person's traces must add up to.
type usage struct {
	Events, CostNanos, TokensInput uint64
}

// requestsPerRound is how many requests the spans of one trace are spread over.
const requestsPerRound = 3

// author writes one sender's traces, and keeps the totals that they must give.
type author struct {
	random *rand.Rand
	// A span's id is the sender's number and a count, so the audit can name each one.
	sender uint16
	spans  uint64
	byUser map[string]usage
	// conversation is what the last call that had one sent.
	conversation string
}

func spanNumber(sender uint16, index uint64) uint64 { return uint64(sender+1)<<48 | index }

// round returns requests of about size spans each. Each trace is an agent over a few model calls. The agent repeats
// their usage and alone names the user, so the totals are right only if its spans find each other again.
func (a *author) round(size int) []ptrace.Traces {
	requests := make([]ptrace.Traces, requestsPerRound)
	for i := range requests {
		requests[i] = ptrace.NewTraces()
		resource := requests[i].ResourceSpans().AppendEmpty()
		resource.Resource().Attributes().PutStr("service.name", "fault-suite")
		resource.ScopeSpans().AppendEmpty()
	}
	for end := a.spans + uint64(size*requestsPerRound); a.spans < end; {
		a.trace(requests)
	}
	return requests
}

func (a *author) trace(requests []ptrace.Traces) {
	var traceID pcommon.TraceID
	binary.BigEndian.PutUint64(traceID[:], a.random.Uint64())
	binary.BigEndian.PutUint64(traceID[8:], spanNumber(a.sender, a.spans))
	user := fmt.Sprintf("user-%d@example.com", a.random.IntN(20))
	total := a.byUser[user]
	newSpan := func(operation string) ptrace.Span {
		span := requests[a.random.IntN(len(requests))].ResourceSpans().At(0).ScopeSpans().At(0).Spans().AppendEmpty()
		var id pcommon.SpanID
		binary.BigEndian.PutUint64(id[:], spanNumber(a.sender, a.spans))
		a.spans++
		total.Events++
		span.SetTraceID(traceID)
		span.SetSpanID(id)
		span.SetName(operation)
		span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now().Add(-time.Second)))
		span.SetEndTimestamp(span.StartTimestamp() + 1e9)
		span.Attributes().PutStr("gen_ai.operation.name", operation)
		return span
	}
	report := func(span ptrace.Span, microDollars, tokens uint64) {
		span.Attributes().PutDouble("gen_ai.usage.cost_usd", float64(microDollars)/1e6)
		span.Attributes().PutInt("gen_ai.usage.input_tokens", int64(tokens))
	}

	agent := newSpan("invoke_agent")
	agent.Attributes().PutStr("user.email", user)
	var allCost, allTokens uint64
	for range 1 + a.random.IntN(4) {
		cost, tokens := 1+a.random.Uint64N(50_000), 1+a.random.Uint64N(4000)
		call := newSpan("chat")
		call.SetParentSpanID(agent.SpanID())
		call.Attributes().PutStr("gen_ai.request.model", "gpt-4o")
		a.prompt(call)
		report(call, cost, tokens)
		allCost, allTokens = allCost+cost, allTokens+tokens
	}
	report(agent, allCost, allTokens)
	total.CostNanos += allCost * 1000
	total.TokensInput += allTokens
	a.byUser[user] = total
}
