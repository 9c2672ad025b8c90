package agentlogs

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/genai/genaitest"
)

type attrs = genaitest.Attributes

func TestKeepsCallsErrorsAndToolResults(t *testing.T) {
	for agent, want := range map[string][]string{
		"claude-code": {"claude_code.api_error", "claude_code.api_request", "claude_code.tool_result"},
		"codex":       {"codex.api_request", "codex.sse_event", "codex.tool_result"},
		"gemini-cli":  {"gemini_cli.api_error", "gemini_cli.api_response", "gemini_cli.tool_call"},
	} {
		t.Run(agent, func(t *testing.T) {
			logs := genaitest.Logs(t, agent)
			logs.MarkReadOnly()
			traces, skipped := ToTraces(logs)
			assert.Equal(t, logs.LogRecordCount()-traces.SpanCount(), skipped)
			spans := genaitest.Spans(traces)
			spans.RemoveIf(func(span ptrace.Span) bool {
				return strings.HasSuffix(span.Name(), ".user_prompt") || strings.HasSuffix(span.Name(), ".tool_decision") ||
					strings.HasSuffix(span.Name(), ".conversation_starts")
			})
			require.Equal(t, len(want), spans.Len())
			for i, span := range spans.All() {
				assert.Equal(t, want[i], span.Name())
				assert.Equal(t, i == 0, span.Status().Code() == ptrace.StatusCodeError)
			}
			failure := spans.At(0)
			assert.Equal(t, "Overloaded", failure.Status().Message())
			assert.EqualValues(t, 300*time.Millisecond, failure.EndTimestamp()-failure.StartTimestamp())
			assert.Contains(t, traces.ResourceSpans().At(0).Resource().Attributes().AsRaw(), "service.name")
		})
	}
}

// convert gives the span of one api_request record, after an edit.
func convert(t *testing.T, edit func(plog.LogRecord, pcommon.Map)) ptrace.Span {
	t.Helper()
	logs := plog.NewLogs()
	resource := logs.ResourceLogs().AppendEmpty()
	record := resource.ScopeLogs().AppendEmpty().LogRecords().AppendEmpty()
	record.SetTimestamp(5e9)
	// The attributes come out of a Go map, so in another order each time.
	genaitest.Map(t, attrs{"event.name": "api_request", "session.id": "a", "input_tokens": 1, "output_tokens": 2}).MoveTo(record.Attributes())
	edit(record, resource.Resource().Attributes())
	traces, skipped := ToTraces(logs)
	require.Zero(t, skipped)
	return genaitest.Spans(traces).At(0)
}

func TestIDsAreStableAcrossRetries(t *testing.T) {
	first := convert(t, func(plog.LogRecord, pcommon.Map) {})
	assert.False(t, first.TraceID().IsEmpty() || first.SpanID().IsEmpty())
	for attempt := range 20 {
		retry := convert(t, func(r plog.LogRecord, _ pcommon.Map) { r.SetObservedTimestamp(pcommon.Timestamp(attempt)) })
		assert.Equal(t, first.TraceID(), retry.TraceID())
		assert.Equal(t, first.SpanID(), retry.SpanID())
	}
}

func TestIDsDifferBetweenRecords(t *testing.T) {
	edits := []func(plog.LogRecord, pcommon.Map){
		func(plog.LogRecord, pcommon.Map) {},
		func(r plog.LogRecord, _ pcommon.Map) { r.SetTimestamp(5e9 + 1) },
		func(r plog.LogRecord, _ pcommon.Map) { r.Attributes().PutInt("event.sequence", 2) },
		func(r plog.LogRecord, _ pcommon.Map) { r.Attributes().PutStr("session.id", "b") },
		func(_ plog.LogRecord, resource pcommon.Map) { resource.PutStr("host.name", "laptop") },
		func(r plog.LogRecord, _ pcommon.Map) { r.SetTraceID(pcommon.TraceID{1}) },
		func(r plog.LogRecord, _ pcommon.Map) { r.SetTraceID(pcommon.TraceID{2}) },
	}
	traces := map[pcommon.TraceID]bool{}
	for _, edit := range edits {
		traces[convert(t, edit).TraceID()] = true
	}
	assert.Len(t, traces, len(edits))
}

func TestARecordWithTraceContextIsAChildOfItsSpan(t *testing.T) {
	inSpan := func(sequence int64) ptrace.Span {
		return convert(t, func(r plog.LogRecord, _ pcommon.Map) {
			r.SetTraceID(pcommon.TraceID{1})
			r.SetSpanID(pcommon.SpanID{2})
			r.Attributes().PutInt("event.sequence", sequence)
		})
	}
	span := inSpan(1)
	assert.Equal(t, pcommon.TraceID{1}, span.TraceID())
	assert.Equal(t, pcommon.SpanID{2}, span.ParentSpanID())
	assert.NotEqual(t, span.SpanID(), inSpan(2).SpanID())
}

func TestTimes(t *testing.T) {
	for name, test := range map[string]struct {
		stated, duration string
		observed         pcommon.Timestamp
		start, end       pcommon.Timestamp
	}{
		"the stated time":          {"1970-01-01T00:00:09Z", "1500", 20e9, 7.5e9, 9e9},
		"the observed time":        {"yesterday", "NaN", 20e9, 20e9, 20e9},
		"a time out of range":      {"9999-01-01T00:00:00Z", "-5", 20e9, 20e9, 20e9},
		"no time":                  {"", "1500", 0, 0, 0},
		"a duration beyond belief": {"", "1e30", 20e9, 20e9, 20e9},
		"a start before Unix time": {"", "30000", 20e9, 1, 20e9},
	} {
		span := convert(t, func(r plog.LogRecord, _ pcommon.Map) {
			r.SetTimestamp(0)
			r.SetObservedTimestamp(test.observed)
			r.Attributes().PutStr("event.timestamp", test.stated)
			r.Attributes().PutStr("duration_ms", test.duration)
		})
		assert.Equal(t, [2]pcommon.Timestamp{test.start, test.end}, [2]pcommon.Timestamp{span.StartTimestamp(), span.EndTimestamp()}, name)
	}
}

func TestOtherLogsGiveNoSpans(t *testing.T) {
	logs := plog.NewLogs()
	records := logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords()
	records.AppendEmpty()
	records.AppendEmpty().Body().SetEmptyMap()
	traces, skipped := ToTraces(logs)
	assert.Equal(t, 2, skipped)
	assert.Zero(t, traces.ResourceSpans().Len())
}
