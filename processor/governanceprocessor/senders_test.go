package governanceprocessor

import (
	"maps"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
)

const (
	operation = "gen_ai.operation.name"
	private   = "PRIVATE"
	question  = `[{"role":"user","content":"PRIVATE"}]`
)

// unrecordedSpans are written from the source of senders that the corpus has no recording of.
var unrecordedSpans = map[string]struct {
	scope, name string
	span, want  attrs
}{
	"MLflow's call": {"mlflow.tracing.provider", "Messages.create", attrs{
		"mlflow.spanType": `"CHAT_MODEL"`, "model": `"claude-sonnet-4-5"`, "mlflow.llm.provider": `"anthropic"`, "user.id": `"u-1"`,
		"mlflow.spanInputs": `{"messages":` + question + `}`, "mlflow.chat.tools": private, "system": private,
		"mlflow.chat.tokenUsage": `{"input_tokens": 100, "output_tokens": 20, "total_tokens": 120, "cache_read_input_tokens": 40}`,
		"mlflow.spanOutputs":     `{"content": "PRIVATE", "usage": {"input_tokens": 100, "output_tokens": 20, "cache_read_input_tokens": 40}}`,
	}, attrs{attr.Target: "claude-sonnet-4-5", attr.Provider: "anthropic", attr.Actor: "u-1", attr.TokensAllInput: int64(140)}},
	"MLflow's tool": {"mlflow.tracing.provider", "weather", attrs{"mlflow.spanType": `"TOOL"`, "mlflow.spanInputs": `"PRIVATE"`},
		attrs{attr.EventType: "tool.invocation", attr.Target: "weather"}},
	"LiveKit's node": {"livekit-agents", "llm_node", attrs{
		"gen_ai.request.model": "gpt-4o", "lk.chat_ctx": `{"items":[{"type":"message","role":"user","content":["PRIVATE"]}]}`,
		"lk.response.text": private, "lk.response.function_calls": private,
	}, attrs{attr.Call: attr.CallNone}},
	"LiveKit's tool": {"livekit-agents", "function_tool", attrs{
		"lk.function_tool.name": "weather", "lk.pii.function_tool.arguments": private, "lk.function_tool.output": private,
	}, attrs{attr.EventType: "tool.invocation", attr.Target: "weather"}},
	"Pipecat's realtime response": {"pipecat", "llm_response", attrs{
		operation: "llm_response", "service.operation": "llm_response", "gen_ai.request.model": "gpt-realtime",
		"tokens.prompt": 100, "tokens.completion": 20, "context_messages": question, "text_output": private, "tools.definitions": private,
	}, attrs{attr.TokensInput: int64(100), attr.Doubt: attr.DoubtUnpricedUsage}},
	"Spring AI's client": {"org.springframework.boot", "spring_ai chat_client", attrs{
		operation: "framework", "gen_ai.system": "spring_ai", "spring.ai.kind": "chat_client", "spring.ai.chat.client.conversation.id": "t-1",
		"spring.ai.chat.client.user.text": private, "spring.ai.chat.client.user.params": private,
	}, attrs{attr.Wrapper: true, attr.Thread: "t-1"}},
	"Spring AI's tool": {"org.springframework.boot", "tool_call weather", attrs{
		operation: "framework", "spring.ai.kind": "tool_call", "spring.ai.tool.definition.name": "weather",
		"spring.ai.tool.call.arguments": private, "spring.ai.tool.call.result": private, "spring.ai.tool.definition.schema": private,
	}, attrs{attr.EventType: "tool.invocation", attr.Target: "weather"}},
	"CrewAI's crew": {"openinference.instrumentation.crewai", "Crew.kickoff", attrs{
		"openinference.span.kind": "CHAIN", "crew_inputs": private, "crew_agents": private, "crew_tasks": private,
		"crewai.agent.backstory": private, "gen_ai.tool.json_schema": private, "db.query.retrieved_documents": private,
	}, attrs{attr.Wrapper: true}},
	"any-agent's call": {"any_agent", "call_llm gpt-4o", attrs{
		operation: "call_llm", "gen_ai.request.model": "gpt-4o", "gen_ai.input.messages": question, "gen_ai.output": private,
		"gen_ai.usage.input_tokens": 100, "gen_ai.usage.cached_tokens": 40, "gen_ai.usage.input_cost": 0.001, "gen_ai.usage.output_cost": 0.002,
	}, attrs{attr.TokensCacheRead: int64(40), attr.CostNanos: int64(3_000_000)}},
	"kagent's call": {"gcp.vertex.agent", "call_llm", attrs{
		"kagent.user_id": "u-1", "gen_ai.request.model": "gpt-4o", "gcp.vertex.agent.llm_request": `{"contents":` + question + `}`,
		"gcp.vertex.agent.llm_response": `{"usage_metadata":{"prompt_token_count":100,"candidates_token_count":20}}`,
	}, attrs{attr.Actor: "u-1", attr.Call: attr.CallModel, attr.TokensInput: int64(100)}},
	"Copilot Chat's call": {"copilot-chat", "chat gpt-4o", attrs{
		operation: "chat", "gen_ai.provider.name": "github", "gen_ai.request.model": "gpt-4o", "gen_ai.usage.input_tokens": 1000,
		"copilot_chat.chat_session_id": "t-1", "copilot_chat.user_request": private, "copilot_chat.reasoning_content": private,
		"copilot_chat.prompt_context": private, "copilot_chat.hook_input": private,
	}, attrs{attr.Thread: "t-1", attr.EstimatedCostNanos: int64(2_500_000)}},
	"opencode's call": {"opencode", "ai.streamText.doStream", attrs{
		"ai.telemetry.functionId": "session.llm", "ai.telemetry.metadata.userId": "u-1", "ai.telemetry.metadata.sessionId": "t-1",
		"ai.model.id": "gpt-4o", "ai.usage.inputTokens": 1000, "ai.prompt.messages": question,
	}, attrs{attr.Actor: "u-1", attr.Thread: "t-1", attr.EstimatedCostNanos: int64(2_500_000)}},
	"opencode's second span of a tool": {"opencode", "Tool.execute", attrs{"tool.name": "read", "input.value": private},
		attrs{attr.Call: attr.CallNone}},
}

func governFrom(t *testing.T, scope, name string, span attrs) ptrace.Traces {
	t.Helper()
	traces := tracesOf(genaitest.Span(t, name, span))
	traces.ResourceSpans().At(0).ScopeSpans().At(0).Scope().SetName(scope)
	return govern(t, &Config{}, traces)
}

func TestUnrecordedSenders(t *testing.T) {
	for name, test := range unrecordedSpans {
		t.Run(name, func(t *testing.T) {
			kept := genaitest.Spans(governFrom(t, test.scope, test.name, test.span)).At(0)
			assert.Subset(t, attrs(resultsOfSpan(kept)), test.want)
			input := genai.Describe(pcommon.NewMap(), kept).Input
			require.NotEmpty(t, input)
			assert.Equal(t, private, input[len(input)-1].Content)

			span := attrs{attr.DropContent: true, "team": "search"}
			maps.Copy(span, test.span)
			dropped := genaitest.Spans(governFrom(t, test.scope, test.name, span)).At(0)
			assert.Equal(t, resultsOfSpan(kept), resultsOfSpan(dropped))
			assert.Contains(t, dropped.Attributes().AsRaw(), "team")
			for key, value := range dropped.Attributes().All() {
				assert.NotContains(t, value.AsString(), private, key)
			}
		})
	}
}

func TestCommonKeysAreContentOnlyFromTheirSenders(t *testing.T) {
	span := attrs{attr.DropContent: true, "input": "a", "output": "b", "text": "c", "response": "d", "description": "e"}
	assert.Subset(t, genaitest.Spans(governFrom(t, "shop", "checkout", span)).At(0).Attributes().AsRaw(), span)
}

func TestDoubtsAboutPrices(t *testing.T) {
	for _, test := range []struct {
		span  attrs
		doubt string
	}{
		{attrs{"model": "gpt-5", "gen_ai.usage.cost": 0}, attr.DoubtZeroCost},
		{attrs{"model": "gpt-5", "gen_ai.usage.cost": 0, "litellm.cache_hit": true}, ""},
		{attrs{"model": "gpt-5", "gen_ai.usage.cost": 0, "hidden_params": `{"cache_hit": true}`}, ""},
		{attrs{"model": "ollama/llama3.2", "gen_ai.usage.cost": 0}, ""},
		{attrs{"model": "gpt-5", "openai.response.service_tier": "scale"}, attr.DoubtUnpricedUsage},
		{attrs{"model": "gpt-5", "openai.response.service_tier": "scale", "gen_ai.usage.cost": 0.1}, ""},
		{attrs{"model": "gpt-5", "openai.request.service_tier": "priority"}, attr.DoubtUnpricedUsage},
		{attrs{"model": "gpt-5", "openai.request.service_tier": "priority", "openai.response.service_tier": "default"}, ""},
		{attrs{"model": "gpt-5", "openai.request.service_tier": "auto"}, ""},
		{attrs{"model": "claude-opus-4-5", "speed": "fast"}, attr.DoubtUnpricedUsage},
		{attrs{"model": "claude-opus-4-5", "anthropic.usage.compaction.input_tokens": 9000}, attr.DoubtUnpricedUsage},
		{attrs{"model": "gemini-2.5-flash-image"}, attr.DoubtUnpricedUsage},
		{attrs{"model": "gemini-2.5-flash-image", "gen_ai.usage.image.output_tokens": 10}, ""},
	} {
		test.span["input_tokens"], test.span["output_tokens"] = 100, 20
		assert.Equal(t, test.doubt, results(governOne(t, &Config{}, test.span)).text(attr.Doubt), "%v", test.span)
	}
}

func TestReadingAnOrdinarySpanAllocatesNothing(t *testing.T) {
	reader, scope := genai.NewIndex(genai.Precedence{}).NewReader(), pcommon.NewInstrumentationScope()
	for _, attributes := range []attrs{
		{
			operation: "chat", "gen_ai.request.model": "claude-sonnet-4-5", "gen_ai.response.id": "msg_0123456789ab", "user.id": "u-1",
			"gen_ai.usage.input_tokens": 100, "gen_ai.usage.output_tokens": 20, "gen_ai.usage.cache_read.input_tokens": 40,
		},
		{"langfuse.observation.model.name": "gpt-4o", "langfuse.observation.usage_details": `{"input":60,"input_cached_tokens":40}`},
		{"llm.model_name": "gpt-4o", "metadata": `{"user_id":"u-1"}`, "output.value": `{"id":"chatcmpl-1","usage":{"prompt_tokens":100}}`},
		{"http.request.method": "GET"},
	} {
		span := genaitest.Span(t, "span", attributes)
		assert.Zero(t, testing.AllocsPerRun(10, func() { reader.Read(scope, span) }), "%v", attributes)
	}
}
