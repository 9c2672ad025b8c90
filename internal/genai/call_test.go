package genai

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/spanledger/spanledger/internal/attr"
)

func TestWhatASpanIs(t *testing.T) {
	const operation = "gen_ai.operation.name"
	for _, test := range []struct {
		scope, name string
		span        attrs
		call, doubt string
	}{
		{"", "", attrs{"model": gpt}, attr.CallModel, attr.DoubtNoUsage},
		{"", "", attrs{"model": gpt, "input_tokens": 0, "gen_ai.usage.cost": 0}, attr.CallModel, attr.DoubtNoUsage},
		{"", "", attrs{"model": gpt, "gen_ai.usage.cost": 0.1}, attr.CallModel, ""},
		{"", "", attrs{"model": gpt, "error.type": "429"}, attr.CallModel, ""},
		{"", "", attrs{"model": gpt, "litellm.cache_hit": true}, attr.CallModel, ""},
		{"", "", attrs{"input_tokens": 5}, attr.CallModel, ""},
		{"", "", attrs{operation: "chat", "traceloop.span.kind": "task", "model": gpt}, attr.CallNone, ""},
		{"", "", attrs{operation: "chat", "langsmith.span.kind": "prompt"}, attr.CallNone, ""},
		{"", "", attrs{"openinference.span.kind": "TOOL"}, attr.CallTool, ""},
		{"", "anthropic.messages.count_tokens", attrs{"model": claude}, attr.CallNone, ""},
		{"", "execute_tool (merged)", attrs{operation: "execute_tool", "gen_ai.tool.name": "(merged tools)"}, attr.CallNone, ""},
		{"litellm", "raw_gen_ai_request", attrs{"model": gpt}, attr.CallNone, ""},
		{"litellm", "Received Proxy Server Request", attrs{"model": gpt}, attr.CallNone, ""},
		{"litellm", "Received Proxy Server Request", attrs{"model": gpt, "input_tokens": 5}, attr.CallModel, ""},
		{"renamed", "get_model_info", attrs{"model": gpt, "target": "codex_models_manager::manager"}, attr.CallNone, ""},
		{LogScope, "codex.api_request", attrs{"model": gpt, "success": "false"}, attr.CallModel, ""},
		{LogScope, "codex.user_prompt", attrs{"model": gpt}, attr.CallNone, ""},
		{LogScope, "claude_code.tool_decision", attrs{"tool_name": "Bash"}, attr.CallNone, ""},
	} {
		got := readFrom(t, test.scope, test.name, test.span)
		assert.Equal(t, []string{test.call, test.doubt}, []string{got.Call, got.Doubt}, "%s %v", test.name, test.span)
	}
	assert.Equal(t, attr.CallNone, readWith(t, defaultIndex, "GET /", attrs{"gen_ai.request.model": gpt}, nil).Call)
}

func TestVoltAgentsRequestsOnTheSideKeepTheirUsage(t *testing.T) {
	span := attrs{"entity.type": "agent", "llm.operation": "generateText", "llm.model": gpt, "llm.usage.prompt_tokens": 5}
	assert.EqualValues(t, 5, read(t, span).Input.Value)
	span["llm.attempt"] = 1
	assert.False(t, read(t, span).Input.Set)
}

func TestAToolsRecordAndSpanShareAKey(t *testing.T) {
	key := func(name string, span attrs) int64 { return readFrom(t, "", name, span).CallKey }
	for _, pair := range [][2]int64{
		{key("claude_code.tool", attrs{"tool_name": "Bash"}), key("claude_code.tool_result", attrs{"tool_name": "Bash", "tool_use_id": "1"})},
		{key("", attrs{"gen_ai.operation.name": "tool_call", "gen_ai.tool.name": "ls"}), key("gemini_cli.tool_call", attrs{"gen_ai.tool.name": "ls"})},
		{key("qwen-code.tool", attrs{"gen_ai.tool.call.id": "1"}), key("qwen-code.tool_call", attrs{"call_id": "1"})},
		{key("exec_command", attrs{"codex.tool.phase": "dispatch", "call_id": "1"}), key("codex.tool_result", attrs{"call_id": "1"})},
	} {
		assert.Positive(t, pair[0])
		assert.Equal(t, pair[0], pair[1])
	}
	assert.NotEqual(t, key("codex.tool_result", attrs{"call_id": "1"}), key("codex.tool_result", attrs{"call_id": "2"}))
}

func TestUsersInMetadata(t *testing.T) {
	users, _ := IdentityKeys()
	for _, span := range []attrs{
		{"metadata": `{"user_id":"u-1","thread_id":"t-1"}`},
		{"metadata": attrs{"userId": "u-1", "sessionId": "t-1"}},
		{"langfuse.observation.metadata.langfuseUserId": "u-1", "langfuse.observation.metadata.thread_id": "t-1"},
		{"langfuse.observation.metadata": `{"langfuse_user_id":"u-1","langfuse_session_id":"t-1"}`},
		{"langwatch.langchain.run.metadata.user_id": "u-1", "langwatch.langgraph.thread_id": "t-1"},
		{"mastra.metadata.resourceId": "u-1", "mastra.metadata.threadId": "t-1"},
		{"traceloop.association.properties.userId": "u-1", "traceloop.association.properties.sessionId": "t-1"},
	} {
		got := read(t, span)
		assert.Equal(t, []string{"u-1", "t-1"}, []string{got.Actor, got.Thread}, "%v", span)
		assert.Equal(t, span, describe(t, span).Metadata.AsRaw(), "they can still be searched for")

		span["enduser.id"] = "named"
		assert.Equal(t, "named", read(t, span).Actor)
	}
	assert.Subset(t, users, []string{"metadata#user_id", "mastra.metadata.resourceId", "kagent.user_id"})
	assert.True(t, IsMetadataKey("gen_ai.response.id"))
}

func TestContentPatternsHaveANamespace(t *testing.T) {
	for start := range contentPatterns {
		assert.False(t, strings.Contains(start, "*"), "no key is compared with %s", start)
	}
}
