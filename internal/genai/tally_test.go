package genai

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
	"github.com/spanledger/spanledger/internal/ledger"
)

func readFrom(t *testing.T, scopeName, name string, span attrs) Fields {
	t.Helper()
	scope := pcommon.NewInstrumentationScope()
	scope.SetName(scopeName)
	return defaultIndex.NewReader().Read(scope, genaitest.Span(t, name, span))
}

type counts = map[string]int64

// throughLangfuse does to LangChain's usage what Langfuse's handler does: each detail is taken out of its whole, down to zero.
func throughLangfuse(t *testing.T, modelID string, input, output, total int64, inputParts, outputParts counts) Fields {
	t.Helper()
	buckets := counts{"input": input, "output": output, "total": total}
	for whole, parts := range map[string]counts{"input": inputParts, "output": outputParts} {
		for name, count := range parts {
			buckets[whole+"_"+name], buckets[whole] = count, max(0, buckets[whole]-count)
		}
	}
	text, err := json.Marshal(buckets)
	require.NoError(t, err)
	return read(t, attrs{"langfuse.observation.model.name": modelID, "langfuse.observation.usage_details": string(text)})
}

func TestLangfuseBucketsComeToTheWholes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	// Small counts make parts equal and wholes run out.
	some := func() int64 { return random.Int64N(2) * random.Int64N([]int64{4, 5000}[random.IntN(2)]) }
	for range 3000 {
		fresh, cached, short, long, audio := 1+some(), some(), some(), some(), some()
		text, reasoning := 1+some(), some()
		output := text + reasoning
		check := func(sender string, got Fields, input, writes int64, tier string) {
			require.Equal(t, []any{input, output, cached, writes, reasoning, tier, ""},
				[]any{got.AllInput(), got.AllOutput(), got.CacheRead.Value, got.CacheWrite.Value, got.Reasoning.Value, got.ServiceTier, got.Doubt},
				"%s: %v", sender, []int64{fresh, cached, short, long, audio, text, reasoning})
		}
		thought := counts{"reasoning": reasoning}

		input := fresh + cached + short + long
		for name, whole := range (counts{"Claude": 0, "Claude with writes twice": short + long}) {
			got := throughLangfuse(t, claude, input, output, input+output, counts{
				"cache_read": cached, "cache_creation": whole, "ephemeral_5m_input_tokens": short, "ephemeral_1h_input_tokens": long,
			}, thought)
			check(name, got, input, short+long, "")
			require.Equal(t, long, got.CacheWrite1h)
		}

		input = fresh + cached + audio
		got := throughLangfuse(t, gpt, input, output, input+output, counts{"cache_read": cached, "audio": audio}, thought)
		check("OpenAI", got, input, 0, "")
		require.Equal(t, audio, got.InputAudio)
		check("OpenAI with priority", throughLangfuse(t, gpt, input, output, input+output,
			counts{"priority": input - cached, "priority_cache_read": cached, "audio": audio},
			counts{"priority": text, "priority_reasoning": reasoning}), input, 0, "priority")

		input = fresh + cached
		check("Gemini with no count of thinking",
			throughLangfuse(t, gemini, input, text, input+output, counts{"cache_read": cached}, nil), input, 0, "")
	}
}

func TestUsageObjects(t *testing.T) {
	const buckets = "langfuse.observation.usage_details"
	for name, test := range map[string]struct {
		span          attrs
		input, output int64
		billing       Billing
	}{
		"Anthropic's usage through Langfuse": {attrs{buckets: `{"input_tokens":100,"output_tokens":20,"cache_creation_input_tokens":40,
			"cache_creation":{"ephemeral_1h_input_tokens":30},"server_tool_use":{"web_search_requests":2},"service_tier":"batch"}`},
			140, 20, Billing{CacheWrite1h: 30, WebSearches: 2, ServiceTier: "batch"}},
		"a tier that was not taken out": {attrs{buckets: `{"input":100,"output":20,"total":120,"input_priority":60,
			"input_priority_cache_read":40,"output_priority":20}`}, 100, 20, Billing{ServiceTier: "priority"}},
		"Vertex AI's modalities through Langfuse": {attrs{buckets: `{"input":0,"output":20,"total":120,"input_modality_TEXT":70,
			"input_modality_MediaModality.AUDIO":30,"cached_content_token_count":40}`}, 100, 20, Billing{InputAudio: 30}},
		"a bucket of the user's own": {attrs{buckets: `{"input":100,"output":20,"pages":3}`}, 100, 20, Billing{Incomplete: true}},
		"buckets beside the conventions' counts": {attrs{
			"gen_ai.usage.input_tokens": 100, "gen_ai.usage.output_tokens": 20, buckets: `{"input":60,"output":20,"input_cached_tokens":40}`,
		}, 100, 20, Billing{}},
		"LangSmith's Python dict": {attrs{
			"input_tokens": 100, "output_tokens": 20, "gen_ai.usage.input_token_details": `{'audio': None, 'flex': 60, 'flex_cache_read': 40}`,
		}, 100, 20, Billing{ServiceTier: "flex"}},
		"LangWatch for Python": {attrs{"langwatch.metrics": `{"prompt_tokens": 100, "completion_tokens": 20}`}, 100, 20, Billing{}},
		"Gemini's response": {attrs{"model": gemini, "output.value": `{"usage_metadata":{"prompt_token_count":90,"candidates_token_count":15,
			"thoughts_token_count":5,"tool_use_prompt_token_count":10,"total_token_count":120,"traffic_type":"ON_DEMAND_PRIORITY",
			"prompt_tokens_details":[{"modality":"TEXT","token_count":50},{"modality":"VIDEO","token_count":40}],
			"candidates_tokens_details":[{"modality":"IMAGE","token_count":12}]}}`},
			100, 20, Billing{InputVideo: 40, OutputImage: 12, ServiceTier: "PRIORITY"}},
		"Gemini's searches": {attrs{"model": gemini, "input_tokens": 100, "output_tokens": 20,
			"output.value": `{"candidates":[{"groundingMetadata":{"webSearchQueries":["q"]}}]}`}, 100, 20, Billing{Incomplete: true}},
		"searches of the Responses API": {attrs{"model": gpt, "output.value": `{"object":"response","service_tier":"flex","output":[
			{"type":"web_search_call","action":{"type":"search"}},{"type":"web_search_call","action":{"type":"open_page"}},
			{"type":"file_search_call"},{"type":"message"}],"usage":{"input_tokens":100,"output_tokens":20}}`},
			100, 20, Billing{WebSearches: 1, FileSearches: 1, ServiceTier: "flex"}},
		"Genkit with Claude": {attrs{"genkit:metadata:subtype": "model",
			"genkit:output": `{"usage":{"inputTokens":60,"outputTokens":20,"custom":{"cache_read_input_tokens":40}}}`}, 100, 20, Billing{}},
		"a response that disagrees with the span": {attrs{"model": claude, "input_tokens": 100, "output_tokens": 20,
			"output.value": `{"usage":{"input_tokens":7,"cache_creation":{"ephemeral_1h_input_tokens":30}}}`}, 100, 20, Billing{}},
		"JSON that the model wrote": {attrs{"model": gpt, "input_tokens": 100, "output_tokens": 20,
			"output.value": `{"service_tier":"flex","usage":{"web_search_requests":9}}`}, 100, 20, Billing{}},
		"LiveKit's realtime metrics": {attrs{"lk.realtime_model_metrics": `{"input_tokens":100,"output_tokens":20,"total_tokens":120,
			"input_token_details":{"audio_tokens":70,"cached_tokens":64,"cached_tokens_details":{"audio_tokens":50}},
			"output_token_details":{"audio_tokens":15}}`}, 100, 20, Billing{InputAudio: 70, CacheReadAudio: 50, OutputAudio: 15}},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(t, test.span)
			assert.Equal(t, []any{test.input, test.output, test.billing, ""}, []any{got.AllInput(), got.AllOutput(), got.Billing, got.Doubt})
		})
	}
}

func TestSurplusOfATotal(t *testing.T) {
	for _, test := range []struct {
		model                    string
		more                     attrs
		input, output, reasoning int64
		doubt                    string
	}{
		{gemini, attrs{"input_tokens": 100, "output_tokens": 20}, 100, 50, 30, ""},
		{gemini, attrs{"input_tokens": 100, "output_tokens": 20, "gen_ai.usage.cache_read.input_tokens": 30}, 100, 50, 30, ""},
		{gemini, attrs{"input_tokens": 100, "output_tokens": 20, "thoughts_token_count": 25, "tool_token_count": 5}, 105, 45, 25, ""},
		{gemini, attrs{"input_tokens": 100, "output_tokens": 20, "thoughts_token_count": 25}, 100, 45, 25, attr.DoubtUnreadTokens},
		{"grok-4", attrs{"input_tokens": 100, "output_tokens": 20}, 100, 50, 30, ""},
		{claude, attrs{"input_tokens": 100, "output_tokens": 20}, 100, 20, 0, attr.DoubtUnreadTokens},
		{gpt, attrs{"input_tokens": 100}, 100, 50, 0, ""},
		{gpt, attrs{"input_tokens": 130, "output_tokens": 20, "tool_token_count": 150}, 130, 20, 0, ""},
		{gpt, attrs{}, 0, 0, 0, attr.DoubtUnreadTokens},
		{"text-embedding-3-small", attrs{}, 150, 0, 0, ""},
	} {
		test.more["model"], test.more["gen_ai.usage.total_tokens"] = test.model, 150
		got := read(t, test.more)
		assert.Equal(t, []any{test.input, test.output, test.reasoning, test.doubt},
			[]any{got.AllInput(), got.AllOutput(), got.Reasoning.Value, got.Doubt}, "%v", test.more)
	}
}

func TestSendersThatPassOnTheProvidersCounts(t *testing.T) {
	const cached, reasoned = "gen_ai.usage.cache_read.input_tokens", "gen_ai.usage.reasoning_tokens"
	const strandsMark = "gen_ai.event.start_time"
	for _, test := range []struct {
		scope         string
		more          attrs
		input, output int64
	}{
		{"renamed", attrs{"model": claude, cached: 40, strandsMark: "now"}, 140, 20},
		{"renamed", attrs{"model": "openrouter/anthropic/" + claude, cached: 40, strandsMark: "now"}, 100, 20},
		{"renamed", attrs{"model": claude, cached: 40}, 100, 20},
		{"pipecat", attrs{"model": claude, cached: 40}, 140, 20},
		{"pipecat", attrs{"model": gemini, cached: 40, reasoned: 5}, 100, 25},
		{"pipecat", attrs{"model": gpt, cached: 40, reasoned: 5}, 100, 20},
		{"@openlit/instrumentation-bedrock", attrs{"model": "amazon.nova-pro-v1:0", cached: 40}, 140, 20},
		{"openlit.instrumentation.anthropic", attrs{"model": claude, cached: 40}, 100, 20},
		{"qwen-code", attrs{"model": "qwen3-coder-plus", "thoughts_token_count": 5}, 100, 20},
		{"qwen-code", attrs{"model": gemini, "thoughts_token_count": 5}, 100, 25},
		{LogScope, attrs{"model": gpt, "thoughts_token_count": 5, "total_token_count": 120}, 100, 20},
	} {
		test.more["input_tokens"], test.more["output_tokens"] = 100, 20
		got := readFrom(t, test.scope, "", test.more)
		assert.Equal(t, [2]int64{test.input, test.output}, [2]int64{got.AllInput(), got.AllOutput()}, "%s %v", test.scope, test.more)
	}
}

func TestExclusiveListsTakeNothingFromObjects(t *testing.T) {
	index := NewIndex(Precedence{InputTokens: []string{"mine"}, Target: []string{"my.model"}, Exclusive: true})
	got := readWith(t, index, "googleai/"+gemini, nil, attrs{
		"genkit:metadata:subtype": "model", "genkit:output": `{"model":"m","usage":{"inputTokens":60,"outputTokens":20}}`,
	})
	assert.Equal(t, []any{"", int64(0), int64(20)}, []any{got.Target, got.AllInput(), got.AllOutput()})
}

func TestWholesStayInRange(t *testing.T) {
	got := read(t, attrs{"langfuse.observation.usage_details": fmt.Sprintf(
		`{"input":%[1]d,"input_cache_read":%[1]d,"input_a":%[1]d,"input_b":1e300,"output":-5,"output_reasoning":"NaN"}`, int64(ledger.MaxTokens))})
	assert.Equal(t, [2]int64{ledger.MaxTokens, 0}, [2]int64{got.AllInput(), got.AllOutput()})
}
