// Package agentlogs turns log records into spans, so that both take one write path: the calls of
// coding agents, and the messages that GenAI instrumentations report beside their spans.
package agentlogs

import (
	"cmp"
	"math"
	"strconv"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/genai"
)

// maxDuration is longer than any call or tool run. A longer one is a mistake, and would move the event's time.
const maxDuration = 24 * time.Hour

// ToTraces makes a span of each record of a call, a decision, a message or a conversation's start, and counts the other records.
// It leaves logs as they are.
func ToTraces(logs plog.Logs) (traces ptrace.Traces, skipped int) {
	traces = ptrace.NewTraces()
	messages := newMessageWriter()
	for _, resourceLogs := range logs.ResourceLogs().All() {
		from := senderOf(resourceLogs.Resource())
		spans := ptrace.NewSpanSlice()
		for _, scopeLogs := range resourceLogs.ScopeLogs().All() {
			for _, record := range scopeLogs.LogRecords().All() {
				if kind := eventOf(record); kind != nil {
					kind.fill(spans.AppendEmpty(), record, from)
				} else if kind := messageEventOf(scopeLogs.Scope(), record); kind != nil {
					messages.fill(spans.AppendEmpty(), kind, record)
				} else {
					skipped++
				}
			}
		}
		if spans.Len() == 0 {
			continue
		}
		resourceSpans := traces.ResourceSpans().AppendEmpty()
		resourceLogs.Resource().CopyTo(resourceSpans.Resource())
		resourceSpans.SetSchemaUrl(resourceLogs.SchemaUrl())
		scopeSpans := resourceSpans.ScopeSpans().AppendEmpty()
		scopeSpans.Scope().SetName(genai.LogScope)
		spans.MoveAndAppendTo(scopeSpans.Spans())
	}
	return traces, skipped
}

// RemoveStored leaves only the records that ToTraces makes no span of.
func RemoveStored(logs plog.Logs) {
	logs.ResourceLogs().RemoveIf(func(resourceLogs plog.ResourceLogs) bool {
		resourceLogs.ScopeLogs().RemoveIf(func(scopeLogs plog.ScopeLogs) bool {
			scopeLogs.LogRecords().RemoveIf(func(record plog.LogRecord) bool {
				return eventOf(record) != nil || messageEventOf(scopeLogs.Scope(), record) != nil
			})
			return scopeLogs.LogRecords().Len() == 0
		})
		return resourceLogs.ScopeLogs().Len() == 0
	})
}

func (e *event) fill(span ptrace.Span, record plog.LogRecord, from sender) {
	span.SetName(e.spanName)
	end := timeOf(record)
	if end != 0 {
		// A record is written when its call ends.
		span.SetStartTimestamp(end - min(durationOf(record), end-1))
		span.SetEndTimestamp(end)
	}
	e.setIDs(span, record, from)

	attributes := span.Attributes()
	record.Attributes().CopyTo(attributes)
	for from, to := range e.renames {
		if value, ok := record.Attributes().Get(from); ok {
			attributes.Remove(from)
			value.CopyTo(attributes.PutEmpty(to))
		}
	}
	if e.failed || reportsFailure(attributes) && !genai.WasDenied(e.spanName, attributes) {
		span.Status().SetCode(ptrace.StatusCodeError)
		span.Status().SetMessage(cmp.Or(text(attributes, "error"), text(attributes, "error.message"), text(attributes, "error_message")))
	}
	if e.provider == "" && !e.call {
		span.SetKind(ptrace.SpanKindInternal)
		return
	}
	span.SetKind(ptrace.SpanKindClient)
	if e.provider != "" && text(attributes, "gen_ai.provider.name") == "" && text(attributes, "gen_ai.system") == "" {
		attributes.PutStr("gen_ai.provider.name", e.provider)
	}
}

// timeOf takes the observed time last, since a collector on the way may set it anew for each delivery.
func timeOf(record plog.LogRecord) pcommon.Timestamp {
	if record.Timestamp() != 0 {
		return record.Timestamp()
	}
	stated, err := time.Parse(time.RFC3339Nano, text(record.Attributes(), "event.timestamp"))
	if err == nil && stated.After(time.Unix(0, 0)) && stated.Before(time.Unix(0, math.MaxInt64)) {
		return pcommon.NewTimestampFromTime(stated)
	}
	return record.ObservedTimestamp()
}

func durationOf(record plog.LogRecord) pcommon.Timestamp {
	nanos := number(record.Attributes(), "duration_ms") * float64(time.Millisecond)
	if nanos > 0 && nanos <= float64(maxDuration) {
		return pcommon.Timestamp(nanos)
	}
	return 0
}

func text(attributes pcommon.Map, key string) string {
	if value, ok := attributes.Get(key); ok {
		return value.AsString()
	}
	return ""
}

// number gives 0 for what is absent or no number. The agents send most numbers as text.
func number(attributes pcommon.Map, key string) float64 {
	parsed, err := strconv.ParseFloat(text(attributes, key), 64)
	if err != nil {
		return 0
	}
	return parsed
}
