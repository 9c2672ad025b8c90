package genai

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func keyOf(t *testing.T, key, value string) int64 {
	t.Helper()
	return read(t, attrs{"model": gpt, "input_tokens": 100, key: value}).ResponseKey
}

func TestResponseKeyIsTheSameWhereverTheIDStands(t *testing.T) {
	const id = "resp_67ccd2bed1ec8190b14f964abc054267"
	wrap := func(inner string) string {
		return "resp_" + base64.StdEncoding.EncodeToString([]byte("litellm:custom_llm_provider:openai;model_id:None;response_id:"+inner))
	}
	want := keyOf(t, "gen_ai.response.id", id)
	assert.Positive(t, want)
	assert.NotEqual(t, want, keyOf(t, "gen_ai.response.id", id+"0"))
	for _, test := range [][2]string{
		{"gen_ai.response.id", wrap(id)},
		{"gen_ai.response.id", wrap(wrap(id))},
		{"ai.response.id", "ID"},
		{"langfuse.observation.metadata.response_id", "ID"},
		{"lk.llm_metrics", `{"request_id":"ID"}`},
		{"output.value", `{"output":[{"id":"msg_0123456789ab"}],"id":"ID","object":"response"}`},
		{"output.value", `{"generations":[[{"message":{"id":["AIMessage"],"kwargs":{"id":"msg_0123456789ab","response_metadata":{"id":"ID"}}}}]]}`},
		{"gen_ai.completion", `{"generations":[[{"message":{"kwargs":{"id":"run-1","response_metadata":{}}}}]],"llm_output":{"id":"ID"}}`},
		{"langfuse.observation.output", `{"id":"ID","type":"message","stop_reason":"end_turn"}`},
		{"langwatch.output", `{"type":"json","value":{"id":"ID","object":"chat.completion"}}`},
		{"mlflow.spanOutputs", `{"id": "ID", "usage": {"prompt_tokens": 100}}`},
		{"gcp.vertex.agent.llm_response", `{"response_id":"ID","usage_metadata":{"prompt_token_count":100}}`},
	} {
		assert.Equal(t, want, keyOf(t, test[0], strings.Replace(test[1], "ID", id, 1)), test[1])
	}
}

func TestWhatIsNoResponseID(t *testing.T) {
	for _, test := range [][2]string{
		{"gen_ai.response.id", "run-0a3957a3-95c2-4d00-880a-3567e4925f2f"},
		{"gen_ai.response.id", "lc_run--0a3957a3-95c2-4d00-880a-3567e4925f2f"},
		{"gen_ai.response.id", "req_011CSHoEeqs5C35K2UUqR7Fy"},
		{"gen_ai.response.id", "unknown"},
		{"ai.response.id", "aitxt-Gk2nQ8sLr0PzXw4vB7cYdE1f"},
		{"langfuse.observation.metadata.previous_response_id", "resp_67ccd2bed1ec8190b14f"},
		{"output.value", `{"id":"order-0123456789ab","state":"shipped"}`},
		{"output.value", `{"messages":[{"id":"msg_0123456789ab","response_metadata":{"id":"msg_0123456789ab"}}]}`},
		{"output.value", `{"kwargs":{"id":"0a3957a3-95c2-4d00-880a-3567e4925f2f","response_metadata":{}}}`},
		{"output.value", `{"stop_reason":"tool_use","content":[{"type":"tool_use","id":"srvtoolu_0123456789ab"}]}`},
		{"output.value", strings.Repeat(`{"value":`, 100_000)},
	} {
		assert.Zero(t, keyOf(t, test[0], test[1]), "%.100s", test[1])
	}
	assert.Zero(t, read(t, attrs{"gen_ai.operation.name": "invoke_agent", "gen_ai.response.id": "msg_0123456789ab"}).ResponseKey)
}

func TestAShortIDNeedsEqualCounts(t *testing.T) {
	key := func(id string, input int) int64 {
		return read(t, attrs{"model": "llama3.2", "gen_ai.response.id": id, "input_tokens": input}).ResponseKey
	}
	assert.Positive(t, key("chatcmpl-417", 5))
	assert.NotEqual(t, key("chatcmpl-417", 5), key("chatcmpl-417", 6))
	assert.Equal(t, key("chatcmpl-0123456789", 5), key("chatcmpl-0123456789", 6))
}

func TestTheModelThatAnsweredIsReadFromTheResponse(t *testing.T) {
	const response = `{"object":"chat.completion","model":"gpt-4o-2024-08-06"}`
	got := read(t, attrs{"llm.model_name": "our-deployment", "output.value": response})
	assert.Equal(t, []string{"our-deployment", "gpt-4o-2024-08-06"}, []string{got.Target, got.ResponseModel})
	assert.Equal(t, "gpt-4o-2024-08-06", read(t, attrs{"mlflow.spanType": `"CHAT_MODEL"`, "mlflow.spanOutputs": response}).Target)
}
