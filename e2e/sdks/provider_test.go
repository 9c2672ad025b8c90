package sdks

import (
	"crypto/rand"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/tidwall/gjson"
)

// usage is what one call or all calls used. The cache counts are inside input, and reasoning is inside output.
type usage struct {
	input, cacheRead, cacheWrite, output, reasoning int64
}

// bill is the provider's own account of the calls that it served.
type bill struct {
	usage
	calls, streamed, toolCalls int64
	dollars                    float64
}

// prices are in dollars per million tokens.
type prices struct {
	input, cacheRead, cacheWrite, output float64
}

var (
	gpt5Mini = prices{input: 0.25, cacheRead: 0.025, output: 2}
	sonnet45 = prices{input: 3, cacheRead: 0.3, cacheWrite: 3.75, output: 15}
)

func (p prices) of(u usage) float64 {
	return (float64(u.input-u.cacheRead-u.cacheWrite)*p.input + float64(u.cacheRead)*p.cacheRead +
		float64(u.cacheWrite)*p.cacheWrite + float64(u.output)*p.output) / 1e6
}

// provider answers as OpenAI and as Anthropic. It calls a tool if it is offered one and has not yet had its result.
type provider struct {
	url  string
	mu   sync.Mutex
	bill bill
}

func startProvider(t *testing.T) *provider {
	p := new(provider)
	mux := http.NewServeMux()
	mux.HandleFunc("POST /v1/chat/completions", p.chatCompletions)
	mux.HandleFunc("POST /v1/messages", p.messages)
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	p.url = server.URL
	return p
}

func (p *provider) billed() bill {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.bill
}

type call struct {
	usage
	streamed, callsTool bool
}

// serve bills a request. Each call uses more than the last, so that a total shows which was lost or counted twice.
func (p *provider) serve(r *http.Request, first usage, list prices) call {
	body, _ := io.ReadAll(r.Body)
	request := gjson.ParseBytes(body)
	p.mu.Lock()
	defer p.mu.Unlock()
	b, n := &p.bill, int64(1)<<p.bill.calls
	c := call{
		usage:     usage{n * first.input, n * first.cacheRead, n * first.cacheWrite, n * first.output, n * first.reasoning},
		streamed:  request.Get("stream").Bool(),
		callsTool: request.Get("tools.#").Int() > 0 && request.Get("messages.#").Int() == 1,
	}
	b.usage = usage{b.input + c.input, b.cacheRead + c.cacheRead, b.cacheWrite + c.cacheWrite, b.output + c.output, b.reasoning + c.reasoning}
	b.dollars += list.of(c.usage)
	b.calls++
	if c.streamed {
		b.streamed++
	}
	if c.callsTool {
		b.toolCalls++
	}
	return c
}

func (p *provider) chatCompletions(w http.ResponseWriter, r *http.Request) {
	c := p.serve(r, usage{input: 2311, cacheRead: 1024, output: 407, reasoning: 256}, gpt5Mini)
	head := fmt.Sprintf(`"id":"chatcmpl-%s","created":1,"model":"gpt-5-mini-2025-08-07","service_tier":"default"`, rand.Text())
	used := fmt.Sprintf(`"usage":{"prompt_tokens":%d,"completion_tokens":%d,"total_tokens":%d,`+
		`"prompt_tokens_details":{"cached_tokens":%d,"audio_tokens":0},"completion_tokens_details":{"reasoning_tokens":%d,"audio_tokens":0}}`,
		c.input, c.output, c.input+c.output, c.cacheRead, c.reasoning)
	if c.streamed {
		w.Header().Set("Content-Type", "text/event-stream")
		for _, rest := range []string{
			`"choices":[{"index":0,"delta":{"role":"assistant","content":"Rain."}}],"usage":null`,
			`"choices":[{"index":0,"delta":{},"finish_reason":"stop"}],"usage":null`,
			`"choices":[],` + used,
		} {
			fmt.Fprintf(w, "data: {\"object\":\"chat.completion.chunk\",%s,%s}\n\n", head, rest)
		}
		fmt.Fprint(w, "data: [DONE]\n\n")
		return
	}
	message, finish := `"content":"Sunny."`, "stop"
	if c.callsTool {
		message = `"content":null,"tool_calls":[{"id":"call_1","type":"function","function":{"name":"weather","arguments":"{\"city\":\"Oslo\"}"}}]`
		finish = "tool_calls"
	}
	w.Header().Set("Content-Type", "application/json")
	fmt.Fprintf(w, `{"object":"chat.completion",%s,"choices":[{"index":0,"message":{"role":"assistant",%s},"finish_reason":%q}],%s}`,
		head, message, finish, used)
}

// messages leaves the cached tokens out of input_tokens, as Anthropic does.
func (p *provider) messages(w http.ResponseWriter, r *http.Request) {
	c := p.serve(r, usage{input: 2811, cacheRead: 1024, cacheWrite: 500, output: 407}, sonnet45)
	head := fmt.Sprintf(`"id":"msg_%s","type":"message","role":"assistant","model":"claude-sonnet-4-5-20250929"`, rand.Text())
	input := fmt.Sprintf(`"input_tokens":%d,"cache_read_input_tokens":%d,"cache_creation_input_tokens":%d`,
		c.input-c.cacheRead-c.cacheWrite, c.cacheRead, c.cacheWrite)
	details := fmt.Sprintf(`"cache_creation":{"ephemeral_5m_input_tokens":%d,"ephemeral_1h_input_tokens":0},"service_tier":"standard"`, c.cacheWrite)
	if c.streamed {
		w.Header().Set("Content-Type", "text/event-stream")
		for _, event := range []string{
			fmt.Sprintf(`{"type":"message_start","message":{%s,"content":[],"usage":{%s,%s,"output_tokens":1}}}`, head, input, details),
			`{"type":"content_block_start","index":0,"content_block":{"type":"text","text":""}}`,
			`{"type":"content_block_delta","index":0,"delta":{"type":"text_delta","text":"Rain."}}`,
			`{"type":"content_block_stop","index":0}`,
			// These counts are running totals, and include those of message_start.
			fmt.Sprintf(`{"type":"message_delta","delta":{"stop_reason":"end_turn"},"usage":{%s,"output_tokens":%d}}`, input, c.output),
			`{"type":"message_stop"}`,
		} {
			fmt.Fprintf(w, "event: %s\ndata: %s\n\n", gjson.Get(event, "type").Str, event)
		}
		return
	}
	block, stop := `{"type":"text","text":"Sunny."}`, "end_turn"
	if c.callsTool {
		block, stop = `{"type":"tool_use","id":"toolu_1","name":"weather","input":{"city":"Oslo"}}`, "tool_use"
	}
	w.Header().Set("Content-Type", "application/json")
	fmt.Fprintf(w, `{%s,"content":[%s],"stop_reason":%q,"usage":{%s,%s,"output_tokens":%d}}`, head, block, stop, input, details, c.output)
}
