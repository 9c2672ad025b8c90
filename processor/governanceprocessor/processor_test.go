package governanceprocessor

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor/processortest"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
)

type attrs = genaitest.Attributes

func govern(t *testing.T, cfg *Config, traces ptrace.Traces) ptrace.Traces {
	t.Helper()
	factory, sink := NewFactory(), &consumertest.TracesSink{}
	p, err := factory.CreateTraces(t.Context(), processortest.NewNopSettings(factory.Type()), cfg, sink)
	require.NoError(t, err)
	require.NoError(t, p.Start(t.Context(), componenttest.NewNopHost()))
	require.NoError(t, p.ConsumeTraces(t.Context(), traces))
	require.NoError(t, p.Shutdown(t.Context()))
	return sink.AllTraces()[0]
}

func tracesOf(spans ...ptrace.Span) ptrace.Traces {
	traces := ptrace.NewTraces()
	slice := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for _, span := range spans {
		span.CopyTo(slice.AppendEmpty())
	}
	return traces
}

func governOne(t *testing.T, cfg *Config, span attrs) attrs {
	t.Helper()
	return genaitest.Results(govern(t, cfg, tracesOf(genaitest.Span(t, "chat.completion", span))))[0]
}

func TestWritesOnlyWhatResolved(t *testing.T) {
	assert.Equal(t, attrs{attr.EventType: "agent.action", attr.Action: "chat.completion"}, governOne(t, &Config{}, nil))
	assert.Equal(t, attrs{
		attr.EventType: "api.call", attr.Action: "chat.completion", attr.Target: "gpt-4o", attr.Actor: "dev@example.com",
		attr.CostNanos: int64(0), attr.TokensInput: int64(100), attr.TokensOutput: int64(0),
		attr.Doubt: attr.DoubtZeroCost,
	}, governOne(t, &Config{}, attrs{
		"model": "gpt-4o", "user.email": "dev@example.com", "gen_ai.usage.cost_usd": 0.0, "input_tokens": 100, "output_tokens": 0,
	}), "a reported zero is a cost, so there is no estimate")
}

func TestNoEstimateWithoutTokensOrPrice(t *testing.T) {
	for _, span := range []attrs{
		{"model": "gpt-4o"},
		{"model": "gpt-4o", "input_tokens": 0},
		{"model": "our-own-model", "input_tokens": 5},
		{"tool.name": "gpt-4o", "input_tokens": 5},
		{"model": "o1-pro", "output_tokens": 100_000_000_000},
	} {
		assert.NotContains(t, governOne(t, &Config{}, span), attr.EstimatedCostNanos, "%v", span)
	}
}

// OpenAI cut the price of o3 from $10 to $2 a million input tokens on 10 June 2025.
func TestEstimatesAtThePriceOfTheSpansTime(t *testing.T) {
	span := genaitest.Span(t, "chat", attrs{"model": "o3", "input_tokens": 1000})
	assert.EqualValues(t, 2_000_000, genaitest.Results(govern(t, &Config{}, tracesOf(span)))[0][attr.EstimatedCostNanos], "no time means now")
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Date(2025, 6, 9, 23, 59, 59, 0, time.UTC)))
	assert.EqualValues(t, 10_000_000, genaitest.Results(govern(t, &Config{}, tracesOf(span)))[0][attr.EstimatedCostNanos])
}

func TestDroppingContentKeepsEveryResult(t *testing.T) {
	for _, name := range genaitest.Dialects(t) {
		t.Run(name, func(t *testing.T) {
			genaitest.CheckDropping(t, genaitest.Traces(t, name), func(t *testing.T, traces ptrace.Traces) ptrace.Traces {
				return govern(t, &Config{}, traces)
			})
		})
	}
}

func TestDroppingContentIsPerSpanAndKeepsOtherAttributes(t *testing.T) {
	spans := genaitest.Spans(govern(t, &Config{}, tracesOf(
		genaitest.Span(t, "", attrs{"input.value": "hello", "team": "search", "input_tokens": 3, attr.DropContent: true}),
		genaitest.Span(t, "", attrs{"input.value": "hello"}),
	)))
	assert.NotContains(t, spans.At(0).Attributes().AsRaw(), "input.value")
	assert.Subset(t, spans.At(0).Attributes().AsRaw(), attrs{"team": "search", "input_tokens": int64(3)})
	assert.Contains(t, spans.At(1).Attributes().AsRaw(), "input.value")
}

func TestDroppingContentTakesAFailedToolsOutput(t *testing.T) {
	failed := func(name string) ptrace.Span {
		span := genaitest.Span(t, name, attrs{"error": "PRIVATE", "file_path": "PRIVATE", attr.DropContent: true})
		span.Status().SetCode(ptrace.StatusCodeError)
		span.Status().SetMessage("PRIVATE")
		return span
	}
	tool := govern(t, &Config{}, tracesOf(failed("claude_code.tool_result")))
	assert.NotContains(t, genaitest.AsJSON(t, tool), "PRIVATE")
	assert.Equal(t, ptrace.StatusCodeError, genaitest.Spans(tool).At(0).Status().Code())
	assert.Equal(t, 3, strings.Count(genaitest.AsJSON(t, govern(t, &Config{}, tracesOf(failed("upload")))), "PRIVATE"))
}

// BenchmarkProcess reports the time of one routed and priced model call with 20 attributes.
func BenchmarkProcess(b *testing.B) {
	const batch = 500
	g, err := newGovernor(&Config{})
	require.NoError(b, err)
	span := genaitest.Span(b, "chat gpt-4o", attrs{
		"gen_ai.operation.name": "chat", "gen_ai.provider.name": "openai", "gen_ai.request.model": "gpt-4o",
		"gen_ai.response.model": "gpt-4o-2024-08-06", "gen_ai.response.id": "chatcmpl-1", "gen_ai.request.temperature": 0.2,
		"gen_ai.usage.input_tokens": 1000, "gen_ai.usage.output_tokens": 200, "user.id": "dev@example.com", "session.id": "chat-1",
		"gen_ai.input.messages": "question", "gen_ai.output.messages": "answer", "server.address": "localhost", "server.port": 443,
		"team": "search", attr.OriginKind: "app", attr.RetentionClass: "thirty_days", attr.OrganizationID: "org",
		attr.ProjectID: "project", attr.ProjectSlug: "default",
	})
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now()))
	spans := make([]ptrace.Span, batch)
	for i := range spans {
		spans[i] = span
	}
	b.ReportAllocs()
	b.ResetTimer()
	for done := 0; done < b.N; done += batch {
		b.StopTimer()
		traces := tracesOf(spans...)
		for _, routed := range genaitest.Spans(traces).All() {
			// The decoders leave this room.
			routed.Attributes().EnsureCapacity(15 + attr.Room)
		}
		b.StartTimer()
		_, err = g.process(b.Context(), traces)
		require.NoError(b, err)
	}
}
