package demo

import (
	"maps"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

var monday = time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)

func spansByID(t traffic) map[pcommon.SpanID]ptrace.Span {
	spans := map[pcommon.SpanID]ptrace.Span{}
	for _, traces := range []ptrace.Traces{t.app, t.source} {
		for _, resource := range traces.ResourceSpans().All() {
			for _, span := range resource.ScopeSpans().At(0).Spans().All() {
				spans[span.SpanID()] = span
			}
		}
	}
	return spans
}

func TestSpansDoNotDependOnWhereARunCutsTime(t *testing.T) {
	whole := spansByID(generate(monday, monday.Add(day)))
	cut := monday.Add(14*time.Hour + 23*time.Minute)
	parts, later := spansByID(generate(monday, cut)), spansByID(generate(cut, monday.Add(day)))
	require.Len(t, whole, len(parts)+len(later))
	maps.Copy(parts, later)
	for id, span := range whole {
		require.Contains(t, parts, id)
		require.Equal(t, span.TraceID(), parts[id].TraceID())
		require.Equal(t, span.StartTimestamp(), parts[id].StartTimestamp())
		require.Equal(t, span.Attributes().AsRaw(), parts[id].Attributes().AsRaw())
	}
}

func TestAWeekIsWellFormedAndHasARhythm(t *testing.T) {
	spans := spansByID(generate(monday, monday.Add(7*day)))
	var byHour [24]int
	var byDay [7]int
	var links, failures int
	for _, span := range spans {
		start := span.StartTimestamp().AsTime()
		require.Less(t, span.EndTimestamp().AsTime().Sub(start), longestTrace)
		if !span.ParentSpanID().IsEmpty() {
			parent := spans[span.ParentSpanID()]
			require.GreaterOrEqual(t, span.StartTimestamp(), parent.StartTimestamp())
			require.LessOrEqual(t, span.EndTimestamp(), parent.EndTimestamp())
		}
		byHour[start.Hour()]++
		byDay[start.Weekday()]++
		links += span.Links().Len()
		if span.Status().Code() == ptrace.StatusCodeError {
			failures++
		}
	}
	assert.Greater(t, byHour[14], 3*byHour[2])
	assert.Greater(t, byDay[time.Tuesday], 2*byDay[time.Sunday])
	assert.Positive(t, links)
	assert.Positive(t, failures)
}
