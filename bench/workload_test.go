// Package bench measures the built collector, on loopback. docs/performance.md has the method and the figures.
package bench

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

const (
	spansPerTrace   = 4
	spansPerRequest = 512
	senders         = 32
	users           = 2000
	// rootDelay is how many requests later a split trace's root is sent: too late to share an insert with its children.
	rootDelay = 3 * senders
)

var models = []struct{ provider, name string }{
	{"openai", "gpt-4o"}, {"openai", "gpt-4o-mini"}, {"anthropic", "claude-sonnet-4-5"}, {"anthropic", "claude-haiku-4-5"},
}

// shape is a kind of workload.
type shape struct {
	prompts bool
	json    bool
	// splitEvery sends the root of every nth trace in a later request, as a batching SDK does with a slow agent.
	splitEvery int
}

// workload makes agent traces: an agent, which repeats its calls' usage, two model calls and a tool.
type workload struct {
	shape
	random  *rand.Rand
	prose   *prose
	systems []string
	clock   time.Time
	step    time.Duration
	traces  int
	// heldRoots has the roots that wait for each of the next requests.
	heldRoots []ptrace.SpanSlice

	// tokensInput and someTraces are for checking what was stored.
	tokensInput uint64
	someTraces  []pcommon.TraceID
}

// newWorkload spreads the start times of count spans evenly over the period that ends now.
func newWorkload(shape shape, seed uint64, count int, period time.Duration) *workload {
	random := rand.New(rand.NewPCG(seed, 0))
	w := &workload{shape: shape, random: random, prose: newProse(random), clock: time.Now().Add(-period)}
	w.step = period / time.Duration(count/spansPerTrace+1)
	for range 12 {
		w.systems = append(w.systems, w.prose.text(1200+random.IntN(600)))
	}
	return w
}

func (s shape) load() load {
	w := newWorkload(s, 1, *ingestSpans, time.Minute)
	bodies := make([][]byte, *ingestSpans/spansPerRequest)
	for i := range bodies {
		bodies[i] = w.encode(w.request(spansPerRequest, i == len(bodies)-1))
	}
	return load{bodies: bodies, json: s.json, spans: w.traces * spansPerTrace, tokensInput: w.tokensInput, stockBatch: senders * spansPerRequest / 2}
}

func (w *workload) emptyRequest() (ptrace.Traces, ptrace.SpanSlice) {
	traces := ptrace.NewTraces()
	resource := traces.ResourceSpans().AppendEmpty()
	for _, pair := range [][2]string{
		{"service.name", fmt.Sprint("agent-", w.random.IntN(8))}, {"service.version", "2.4.1"}, {"deployment.environment.name", "production"},
		{"telemetry.sdk.name", "opentelemetry"}, {"telemetry.sdk.language", "python"}, {"telemetry.sdk.version", "1.38.0"},
	} {
		resource.Resource().Attributes().PutStr(pair[0], pair[1])
	}
	scope := resource.ScopeSpans().AppendEmpty()
	scope.Scope().SetName("agent-framework")
	return traces, scope.Spans()
}

// request has the next spans, with the roots that are due. The last one must pass flush, to get all that are held.
func (w *workload) request(spanCount int, flush bool) ptrace.Traces {
	traces, spans := w.emptyRequest()
	held := ptrace.NewSpanSlice()
	for range spanCount / spansPerTrace {
		roots := spans
		if w.splitEvery > 0 && w.traces%w.splitEvery == 0 {
			roots = held
		}
		w.addTrace(spans, roots)
	}
	w.heldRoots = append(w.heldRoots, held)
	for len(w.heldRoots) > rootDelay || flush && len(w.heldRoots) > 0 {
		w.heldRoots[0].MoveAndAppendTo(spans)
		w.heldRoots = w.heldRoots[1:]
	}
	return traces
}

func (w *workload) encode(traces ptrace.Traces) []byte {
	var marshaler ptrace.Marshaler = &ptrace.ProtoMarshaler{}
	if w.json {
		marshaler = &ptrace.JSONMarshaler{}
	}
	body, err := marshaler.MarshalTraces(traces)
	if err != nil {
		panic(err)
	}
	return body
}

// run is what the spans of one trace share.
type run struct {
	traceID        pcommon.TraceID
	rootID         pcommon.SpanID
	user, session  string
	provider, name string
	at             time.Time
	input, output  int64
}

func (w *workload) addTrace(children, roots ptrace.SpanSlice) {
	user, model := w.random.IntN(users), models[w.random.IntN(len(models))]
	r := &run{
		rootID: w.spanID(), user: fmt.Sprintf("user-%04d@example.com", user), session: fmt.Sprintf("session-%04d-%d", user, w.traces/20_000),
		provider: model.provider, name: model.name, at: w.clock,
	}
	binary.BigEndian.PutUint64(r.traceID[:8], w.random.Uint64())
	binary.BigEndian.PutUint64(r.traceID[8:], w.random.Uint64())
	var history []string
	var toolResult, firstReply, secondReply string
	if w.prompts {
		history = []string{"system", w.systems[w.random.IntN(len(w.systems))], "user", w.prose.text(120 + w.random.IntN(240))}
		firstReply, toolResult, secondReply = w.prose.text(40+w.random.IntN(80)), w.prose.text(80+w.random.IntN(160)), w.prose.text(150+w.random.IntN(300))
	}

	w.addCall(children, r, history, firstReply)
	tool := w.addSpan(children, r, "execute_tool", "search_orders", 20*time.Millisecond)
	tool.Attributes().PutStr("gen_ai.tool.name", "search_orders")
	tool.Attributes().PutStr("gen_ai.tool.type", "function")
	if w.random.IntN(50) == 0 {
		tool.Status().SetCode(ptrace.StatusCodeError)
	}
	if w.prompts {
		tool.Attributes().PutStr("gen_ai.tool.call.result", toolResult)
		history = append(history, "assistant", firstReply, "tool", toolResult)
	}
	w.addCall(children, r, history, secondReply)

	end := r.at
	root := w.addSpan(roots, r, "invoke_agent", "support", time.Millisecond)
	root.SetSpanID(r.rootID)
	root.SetParentSpanID(pcommon.SpanID{})
	root.SetStartTimestamp(pcommon.NewTimestampFromTime(w.clock))
	root.SetEndTimestamp(pcommon.NewTimestampFromTime(end))
	root.Attributes().PutStr("gen_ai.agent.name", "support")
	root.Attributes().PutStr("user.email", r.user)
	root.Attributes().PutInt("gen_ai.usage.input_tokens", r.input)
	root.Attributes().PutInt("gen_ai.usage.output_tokens", r.output)
	root.Attributes().PutStr("app.ticket", fmt.Sprint("T-", w.traces))

	w.tokensInput += uint64(r.input)
	if w.traces%1009 == 0 {
		w.someTraces = append(w.someTraces, r.traceID)
	}
	w.traces++
	w.clock = w.clock.Add(w.step)
}

func (w *workload) addCall(spans ptrace.SpanSlice, r *run, history []string, reply string) pcommon.Map {
	attributes := w.addSpan(spans, r, "chat", r.name, 400*time.Millisecond).Attributes()
	input, output := 300+w.random.Int64N(3000), 20+w.random.Int64N(500)
	r.input, r.output = r.input+input, r.output+output
	attributes.PutStr("gen_ai.provider.name", r.provider)
	attributes.PutStr("gen_ai.request.model", r.name)
	attributes.PutStr("gen_ai.response.id", w.responseID())
	attributes.PutDouble("gen_ai.request.temperature", 0.2)
	attributes.PutInt("gen_ai.usage.input_tokens", input)
	attributes.PutInt("gen_ai.usage.output_tokens", output)
	if r.provider == "anthropic" {
		attributes.PutDouble("gen_ai.usage.cost_usd", float64(3*input+15*output)/1e6)
	}
	for i := 0; i < len(history); i += 2 {
		attributes.PutStr(fmt.Sprintf("gen_ai.prompt.%d.role", i/2), history[i])
		attributes.PutStr(fmt.Sprintf("gen_ai.prompt.%d.content", i/2), history[i+1])
	}
	if reply != "" {
		attributes.PutStr("gen_ai.completion.0.role", "assistant")
		attributes.PutStr("gen_ai.completion.0.content", reply)
	}
	return attributes
}

func (w *workload) responseID() string {
	const letters = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	id := []byte("chatcmpl-")
	for range 29 {
		id = append(id, letters[w.random.IntN(len(letters))])
	}
	return string(id)
}

func (w *workload) addSpan(spans ptrace.SpanSlice, r *run, operation, subject string, typical time.Duration) ptrace.Span {
	span := spans.AppendEmpty()
	span.SetTraceID(r.traceID)
	span.SetSpanID(w.spanID())
	span.SetParentSpanID(r.rootID)
	span.SetName(operation + " " + subject)
	span.SetKind(ptrace.SpanKindClient)
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(r.at))
	r.at = r.at.Add(typical + time.Duration(w.random.Int64N(int64(3*typical))))
	span.SetEndTimestamp(pcommon.NewTimestampFromTime(r.at))
	span.Attributes().PutStr("gen_ai.operation.name", operation)
	span.Attributes().PutStr("session.id", r.session)
	span.Attributes().PutStr("app.feature", "order-help")
	return span
}

func (w *workload) spanID() (id pcommon.SpanID) {
	binary.BigEndian.PutUint64(id[:], w.random.Uint64())
	return id
}
