package agentlogs

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
)

// addRecord adds a record of one span, at one whole millisecond.
func addRecord(t *testing.T, logs plog.Logs, name string, body any, attributes attrs) plog.LogRecord {
	t.Helper()
	if logs.ResourceLogs().Len() == 0 {
		logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty()
	}
	record := logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().AppendEmpty()
	record.SetEventName(name)
	record.SetTimestamp(5e9)
	record.SetTraceID(pcommon.TraceID{1})
	record.SetSpanID(pcommon.SpanID{2})
	require.NoError(t, record.Body().FromRaw(body))
	genaitest.Map(t, attributes).MoveTo(record.Attributes())
	return record
}

func spansOf(t *testing.T, logs plog.Logs) (spans []ptrace.Span) {
	t.Helper()
	traces, skipped := ToTraces(logs)
	require.Zero(t, skipped)
	for _, span := range genaitest.Spans(traces).All() {
		spans = append(spans, span)
	}
	return spans
}

// transcript is what a reader is shown of spans, which must each have a start of their own.
func transcript(t *testing.T, spans []ptrace.Span) (lines []string) {
	t.Helper()
	spans = slices.SortedFunc(slices.Values(spans), func(a, b ptrace.Span) int { return cmp.Compare(a.StartTimestamp(), b.StartTimestamp()) })
	for i, span := range spans {
		require.True(t, i == 0 || span.StartTimestamp() > spans[i-1].StartTimestamp())
		shown := genai.Describe(pcommon.NewMap(), span)
		for _, message := range shown.Input {
			lines = append(lines, "> "+message.Role+": "+message.Content)
		}
		for _, message := range shown.Output {
			lines = append(lines, "< "+message.Role+": "+message.Content)
		}
	}
	return lines
}

func TestRecordedMessagesOfTheOpenAIInstrumentation(t *testing.T) {
	logs, err := new(plog.JSONUnmarshaler).UnmarshalLogs(genaitest.Read(t, "recorded/logs", "otel-openai"))
	require.NoError(t, err)
	logs.MarkReadOnly()
	calls := map[string][]ptrace.Span{}
	for _, span := range spansOf(t, logs) {
		assert.Equal(t, "2234bcb94e49643a0492d4d14b50ee03", span.TraceID().String())
		assert.Equal(t, 1, span.Attributes().Len())
		calls[span.ParentSpanID().String()] = append(calls[span.ParentSpanID().String()], span)
	}
	require.Len(t, calls, 3)
	assert.Equal(t, []string{
		"> system: Be brief CANARY7Q_SYSTEM", "> user: Weather? CANARY7Q_PROMPT",
		`> assistant: [tool call] weather({"city":"CANARY7Q_ARG"})`, "> tool: [tool result] sunny CANARY7Q_RESULT",
		"< assistant: It is sunny CANARY7Q_REPLY",
	}, transcript(t, calls["9e9d9479a30cfb32"]))
	assert.JSONEq(t, `[{"role":"assistant","finish_reason":"tool_calls","parts":[
		{"type":"tool_call","id":"call_0","name":"weather","arguments":"{\"city\":\"CANARY7Q_ARG\"}"}]}]`,
		text(calls["e0d3c95e06c48d5a"][2].Attributes(), outputKey))
}

func TestFormsOfMessages(t *testing.T) {
	type object = map[string]any
	said := func(role, content string) []any {
		return []any{object{"role": role, "parts": []any{object{"type": "text", "content": content}}}}
	}
	const user, details = "gen_ai.user.message", "gen_ai.client.inference.operation.details"
	for name, test := range map[string]struct {
		event      string
		body       any
		attributes attrs
		want       []string
	}{
		"markup":              {user, object{"content": `<b>"é"</b>`}, nil, []string{`> user: <b>"é"</b>`}},
		"content off":         {user, nil, nil, []string{"> user: "}},
		"a developer":         {"gen_ai.developer.message", object{"content": "Be brief"}, nil, []string{"> developer: Be brief"}},
		"a role of its own":   {"gen_ai.system.message", object{"role": "developer", "content": "Be brief"}, nil, []string{"> developer: Be brief"}},
		"plain text":          {user, "Hello", nil, []string{"> user: Hello"}},
		"text that is JSON":   {user, `{"city":"Oslo"}`, nil, []string{`> user: {"city":"Oslo"}`}},
		"a body as JSON":      {user, `{"content":"Hello"}`, nil, []string{"> user: Hello"}},
		"a body in attribute": {user, "ignored", attrs{"gen_ai.event.content": `{"content":"Hello"}`}, []string{"> user: Hello"}},
		"a list as the body":  {user, []any{"One", "Two"}, nil, []string{"> user: One\nTwo"}},
		"a NaN":               {user, object{"content": "Hello", "n": math.NaN()}, nil, []string{"> user: map[content:Hello n:NaN]"}},
		"text and an image": {user, object{"content": []any{
			object{"type": "text", "text": "What is this?"}, object{"type": "image_url", "image_url": object{"url": "data:,"}},
		}}, nil, []string{"> user: What is this?\n[image_url]"}},
		"parts in the content": {user, object{"content": object{"role": "user", "parts": []any{object{"text": "Hello"}}}}, nil, []string{"> user: Hello"}},
		"Python's choice": {"gen_ai.choice", object{"index": 0, "finish_reason": "stop", "message": object{"role": "assistant", "content": "Hi"}},
			nil, []string{"< assistant: Hi"}},
		"a call with content off": {"gen_ai.assistant.message", object{"tool_calls": []any{object{"id": "1", "function": object{"name": "weather"}}}},
			nil, []string{"> assistant: [tool call] weather()"}},
		"structured details": {details, nil, attrs{
			instructionsKey: []any{object{"type": "text", "content": "Be brief"}}, inputKey: said("user", "Hello"), outputKey: said("assistant", "Hi"),
		}, []string{"> system: Be brief", "> user: Hello", "< assistant: Hi"}},
		"details as JSON":     {details, nil, attrs{outputKey: `[{"role":"assistant","parts":[{"type":"text","content":"Hi"}]}]`}, []string{"< assistant: Hi"}},
		"details in the body": {details, object{inputKey: said("user", "Hello")}, nil, []string{"> user: Hello"}},
	} {
		logs := plog.NewLogs()
		addRecord(t, logs, test.event, test.body, test.attributes)
		assert.Equal(t, test.want, transcript(t, spansOf(t, logs)), name)
	}
}

func TestMessagesCarryNothingThatCounts(t *testing.T) {
	logs := plog.NewLogs()
	addRecord(t, logs, details.spanName, nil, attrs{
		inputKey: "[]", "gen_ai.request.model": "gpt-4o", "gen_ai.usage.input_tokens": 10, "gen_ai.tool.name": "weather",
		"gen_ai.response.id": "chatcmpl-1", "llm.cost.total": 1.5, "latitude.project": "support", "user.id": "dev",
	})
	kept := spansOf(t, logs)[0].Attributes().AsRaw()
	assert.ElementsMatch(t, []string{inputKey, "latitude.project", "user.id"}, slices.Collect(maps.Keys(kept)))
}

func TestMessagesKeepTheirOrderAndIDsWhereverABatchEnds(t *testing.T) {
	texts := []string{"d", "a", "c", "b"}
	batch := func(texts ...string) []ptrace.Span {
		logs := plog.NewLogs()
		addRecord(t, logs, "gen_ai.choice", nil, nil).SetSpanID(pcommon.SpanID{3})
		for _, text := range texts {
			addRecord(t, logs, "gen_ai.user.message", text, nil)
		}
		return spansOf(t, logs)[1:]
	}
	whole := batch(texts...)
	for cut := range texts {
		rest := plog.NewLogs()
		for _, text := range texts[cut:] {
			addRecord(t, rest, "gen_ai.user.message", text, nil).SetObservedTimestamp(9e9)
		}
		split := append(batch(texts[:cut]...), spansOf(t, rest)...)
		assert.Equal(t, []string{"> user: d", "> user: a", "> user: c", "> user: b"}, transcript(t, split))
		for i, span := range split {
			assert.Equal(t, whole[i].SpanID(), span.SpanID())
		}
	}

	twice, retried := batch("yes", "yes"), batch("yes", "yes")
	assert.NotEqual(t, twice[0].SpanID(), twice[1].SpanID())
	assert.Equal(t, twice[1].SpanID(), retried[1].SpanID())
}

func TestMessageRecordsThatAreSkipped(t *testing.T) {
	for name, edit := range map[string]func(plog.ScopeLogs, plog.LogRecord){
		"no trace":    func(_ plog.ScopeLogs, r plog.LogRecord) { r.SetTraceID(pcommon.TraceID{}) },
		"no span":     func(_ plog.ScopeLogs, r plog.LogRecord) { r.SetSpanID(pcommon.SpanID{}) },
		"no messages": func(_ plog.ScopeLogs, r plog.LogRecord) { r.Attributes().PutEmpty(inputKey) },
		"Gemini CLI":  func(s plog.ScopeLogs, _ plog.LogRecord) { s.Scope().SetName("gemini-cli") },
	} {
		logs := plog.NewLogs()
		record := addRecord(t, logs, details.spanName, nil, attrs{inputKey: "[]"})
		require.Len(t, spansOf(t, logs), 1)
		edit(logs.ResourceLogs().At(0).ScopeLogs().At(0), record)
		_, skipped := ToTraces(logs)
		assert.Equal(t, 1, skipped, name)
	}
}
