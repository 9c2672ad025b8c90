package genai

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

// mockOpenAI charges each chat 1,000 input tokens, 400 of them cached, and 200 output tokens.
// It calls a tool if it is offered one and has not yet had its result.
func mockOpenAI(w http.ResponseWriter, r *http.Request) {
	const usage = `"usage":{"prompt_tokens":1000,"completion_tokens":200,"total_tokens":1200,"prompt_tokens_details":{"cached_tokens":400}}`
	const reply = `{"id":"1","model":"gpt-4o-2024-08-06","choices":[{"index":0,%s,"finish_reason":%q}],` + usage + `}`
	const toolCall = `{"id":"call-1","type":"function","function":{"name":"weather","arguments":"{\"city\":\"Oslo\"}"}}`
	body, _ := io.ReadAll(r.Body)
	request := gjson.ParseBytes(body)
	w.Header().Set("Content-Type", "application/json")
	switch {
	case r.URL.Path == "/embeddings":
		fmt.Fprint(w, `{"data":[{"index":0,"embedding":[0.5]}],"usage":{"prompt_tokens":50}}`)
	case request.Get("stream").Bool():
		w.Header().Set("Content-Type", "text/event-stream")
		fmt.Fprintf(w, "data: "+reply+"\n\ndata: [DONE]\n\n", `"delta":{"role":"assistant","content":"Rain."}`, "stop")
	case request.Get("tools").Exists() && !request.Get(`messages.#(role=="tool")`).Exists():
		fmt.Fprintf(w, reply, `"message":{"role":"assistant","tool_calls":[`+toolCall+`]}`, "tool_calls")
	default:
		fmt.Fprintf(w, reply, `"message":{"role":"assistant","content":"Sunny."}`, "stop")
	}
}

func realVercelPackage(t *testing.T, org harness.Org) {
	if _, err := os.Stat(filepath.Join("vercel", "node_modules")); err != nil && os.Getenv("CI") != "true" {
		t.Skip("needs the npm packages that make test installs")
	}
	model := httptest.NewServer(http.HandlerFunc(mockOpenAI))
	defer model.Close()
	org.CLI(t, "project", "create", "agent")
	key := org.NewKey(t, "--project", "agent")

	agent := exec.CommandContext(t.Context(), "node", filepath.Join("vercel", "agent.mjs"))
	agent.Env = harness.Environ("MODEL_URL="+model.URL,
		"OTEL_EXPORTER_OTLP_ENDPOINT="+org.HTTP, "OTEL_EXPORTER_OTLP_HEADERS=Authorization=Bearer%20"+key.Secret)
	output, err := agent.CombinedOutput()
	require.NoError(t, err, "%s", output)

	awaitTrueSpend(t, org, "model", map[string]trueSpend{
		"gpt-4o":                 {3000, 600, "0", "0.012"},
		"text-embedding-3-small": {50, 0, "0", "0.000001"},
	})
	awaitTrueSpend(t, org, "user", map[string]trueSpend{"dev@example.com": {3050, 600, "0", "0.012001"}})

	var names []string
	var inputs [][]api.Message
	for _, span := range harness.Lines[api.Span](t, org, "spans", "--thread", "chat-1") {
		names, inputs = append(names, span.Name), append(inputs, span.Input)
	}
	assert.ElementsMatch(t, []string{
		"ai.generateText", "ai.generateText.doGenerate", "ai.toolCall", "ai.generateText.doGenerate",
		"ai.streamText", "ai.streamText.doStream", "ai.embed", "ai.embed.doEmbed",
	}, names)
	assert.Contains(t, inputs, []api.Message{
		{Role: "user", Content: "Weather in Oslo?"},
		{Role: "assistant", Content: `[tool call] weather({"city":"Oslo"})`},
		{Role: "tool", Content: "[tool result] sunny"},
	})
}
