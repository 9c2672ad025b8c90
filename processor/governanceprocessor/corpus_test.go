package governanceprocessor

import (
	"cmp"
	"encoding/json"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
	"github.com/spanledger/spanledger/internal/ledger"
)

// corpusCase is the spans of a case in testdata/corpus, with what its provider billed.
type corpusCase struct {
	Requests []struct {
		Path string
		Body json.RawMessage
	}
	Want struct {
		TokensInput, TokensOutput           *int64
		SpendUsd, CostUsd, EstimatedCostUsd *float64
		Dropped                             string
	}
}

func corpusNames(t *testing.T) (names []string) {
	t.Helper()
	paths, err := filepath.Glob("../../testdata/corpus/*.json")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		names = append(names, strings.TrimSuffix(filepath.Base(path), ".json"))
	}
	return names
}

func loadCase(t *testing.T, name string) (c corpusCase, traces ptrace.Traces) {
	t.Helper()
	require.NoError(t, json.Unmarshal(genaitest.Read(t, "corpus", name), &c))
	traces = ptrace.NewTraces()
	for _, request := range c.Requests {
		part, err := (&ptrace.JSONUnmarshaler{}).UnmarshalTraces(request.Body)
		require.NoError(t, err)
		part.ResourceSpans().MoveAndAppendTo(traces.ResourceSpans())
	}
	return c, traces
}

func eachSpan(traces ptrace.Traces, visit func(scope string, span ptrace.Span)) {
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				visit(scope.Scope().Name(), span)
			}
		}
	}
}

// results are the processor's attributes, read as the store reads them.
type results attrs

func resultsOfSpan(span ptrace.Span) results {
	found := span.Attributes().AsRaw()
	maps.DeleteFunc(found, func(key string, _ any) bool { return !attr.Reserved(key) || key == attr.DropContent })
	return found
}

func (r results) text(key string) string {
	value, _ := r[key].(string)
	return value
}

// number gives the first of the keys that is present.
func (r results) number(keys ...string) int64 {
	for _, key := range keys {
		if value, ok := r[key].(int64); ok {
			return value
		}
	}
	return 0
}

func (r results) call() string {
	return cmp.Or(r.text(attr.Call), attr.DefaultCall(r.text(attr.EventType), r[attr.Wrapper] == true))
}

func (r results) input() int64  { return r.number(attr.TokensAllInput, attr.TokensInput) }
func (r results) output() int64 { return r.number(attr.TokensAllOutput, attr.TokensOutput) }

func (r results) dollars() float64 {
	return float64(r.number(attr.CostNanos, attr.EstimatedCostNanos)) / ledger.NanosPerDollar
}

// calls counts the spans of a case, before copies are paired.
type calls struct {
	// responses is the number of distinct response keys.
	models, tools, responses int
	doubts                   string
}

// corpusCalls lists the cases that are not one model call with no id and no doubt.
var corpusCalls = map[string]calls{
	"agent-claude-l": {}, "agent-claude-l-edit": {}, "agent-claude-l-enduser": {}, "agent-codex-l": {},
	"agent-claude-lt":                 {models: 2, tools: 1},
	"agent-codex-lt":                  {models: 2, tools: 1},
	"agent-codex-t":                   {models: 2, tools: 1},
	"agent-copilot-tm":                {models: 2, tools: 1, responses: 2},
	"agent-gemini-ltm":                {models: 2, tools: 1},
	"agent-gemini-ltm-slow-noprompts": {models: 2, tools: 1},
	"agent-qwen-ltm-uid":              {models: 2, tools: 1, responses: 2},

	"other-unknown-usage-keys":    {models: 1, doubts: attr.DoubtNoUsage},
	"pair-app-and-gateway-source": {models: 2, responses: 1},
	"pair-parallel-same-counts":   {models: 3},
	"pair-short-ids-collide":      {models: 2, responses: 2},

	"report-email-case":             {models: 2},
	"report-gateway-app-same-trace": {models: 2},
	"report-gateway-app-two-traces": {models: 2, responses: 1},
	// This span does not say that it was a cache hit.
	"report-litellm-cache-hit":        {models: 1, doubts: attr.DoubtZeroCost},
	"report-litellm-silent-zero":      {models: 1, doubts: attr.DoubtZeroCost},
	"report-livekit-messages":         {models: 1, doubts: attr.DoubtUnpricedUsage},
	"report-nested-two-instrumentors": {models: 2},
	"report-pipecat-drop":             {models: 3, doubts: attr.DoubtNoUsage},
	"report-pipecat-messages":         {models: 3, doubts: attr.DoubtNoUsage},
	"report-sibling-litellm-twice":    {models: 2, responses: 1},

	"sdk-adk":              {models: 3, tools: 1},
	"sdk-anthropic-native": {models: 3, responses: 3},
	"sdk-genkit":           {models: 3, tools: 1, responses: 2},
	"sdk-langfuse-langchain-claude-native-off": {models: 3, tools: 1},
	"sdk-langfuse-native-url":                  {models: 3, tools: 1},
	"sdk-langfuse-openai":                      {models: 3, tools: 1},
	"sdk-langwatch-langchain":                  {models: 3, tools: 1},
	"sdk-langwatch-manual":                     {models: 3, tools: 1},
	"sdk-mastra":                               {models: 3, tools: 1},
	"sdk-oi-langchain-plus-openai":             {models: 6, tools: 1, responses: 3},
	"sdk-oi-langgraph-claude":                  {models: 6, tools: 1, responses: 3},
	"sdk-openlit":                              {models: 3, responses: 3},
	"sdk-openlit-anthropic":                    {models: 6, responses: 3},
	"sdk-openlit-noprices":                     {models: 3, responses: 3, doubts: attr.DoubtZeroCost},
	"sdk-otel-openai":                          {models: 3, responses: 3},
	"sdk-strands-claude-named":                 {models: 3, tools: 1},
	"sdk-traceloop-anthropic":                  {models: 3, tools: 1},
	"sdk-traceloop-vercel":                     {models: 3, tools: 1, responses: 3},
	// One span stands for both steps of the first generation.
	"sdk-voltagent": {models: 2, tools: 1},
}

func TestCorpusCalls(t *testing.T) {
	for _, name := range corpusNames(t) {
		t.Run(name, func(t *testing.T) {
			_, traces := loadCase(t, name)
			kinds, keys, doubts := map[string]int{}, map[int64]bool{}, map[string]bool{}
			eachSpan(govern(t, &Config{}, traces), func(_ string, span ptrace.Span) {
				r := resultsOfSpan(span)
				kinds[r.call()]++
				keys[r.number(attr.ResponseKey)], doubts[r.text(attr.Doubt)] = true, true
			})
			delete(keys, 0)
			want, listed := corpusCalls[name]
			if !listed {
				want = calls{models: 1}
			}
			assert.Equal(t, want,
				calls{kinds[attr.CallModel], kinds[attr.CallTool], len(keys), strings.Join(slices.Sorted(maps.Keys(doubts)), "")})
		})
	}
}

// needsOtherSpans are the cases whose bill only comes out once copies are paired, or log records are read too.
var needsOtherSpans = []string{
	"agent-gemini-ltm", "agent-gemini-ltm-slow-noprompts", "agent-codex-t", "agent-codex-lt", "pair-app-and-gateway-source",
	"report-gateway-app-same-trace", "report-gateway-app-two-traces", "report-nested-two-instrumentors", "report-sibling-litellm-twice",
}

// Where two instrumentors saw the same calls, each one's spans must come to the bill.
func TestCorpusSpansAddUpToTheBill(t *testing.T) {
	type sum struct {
		input, output int64
		dollars       float64
	}
	for _, name := range corpusNames(t) {
		if slices.Contains(needsOtherSpans, name) {
			continue
		}
		t.Run(name, func(t *testing.T) {
			c, traces := loadCase(t, name)
			sums := map[string]sum{}
			eachSpan(govern(t, &Config{}, traces), func(scope string, span ptrace.Span) {
				if r := resultsOfSpan(span); r.call() == attr.CallModel || r[attr.Wrapper] != true && r.input() > 0 {
					s := sums[scope]
					sums[scope] = sum{s.input + r.input(), s.output + r.output(), s.dollars + r.dollars()}
				}
			})
			for scope, got := range sums {
				if want := c.Want.TokensInput; want != nil {
					assert.Equal(t, *want, got.input, scope)
				}
				if want := c.Want.TokensOutput; want != nil {
					assert.Equal(t, *want, got.output, scope)
				}
				if want := cmp.Or(c.Want.SpendUsd, c.Want.EstimatedCostUsd); want != nil {
					assert.InDelta(t, *want, got.dollars, 1e-6, scope)
				}
			}
		})
	}
}

func TestCorpusWithoutContent(t *testing.T) {
	for _, name := range corpusNames(t) {
		t.Run(name, func(t *testing.T) {
			c, kept := loadCase(t, name)
			_, dropped := loadCase(t, name)
			eachSpan(dropped, func(_ string, span ptrace.Span) { span.Attributes().PutBool(attr.DropContent, true) })
			all := func(traces ptrace.Traces) (found []results) {
				eachSpan(govern(t, &Config{}, traces), func(_ string, span ptrace.Span) { found = append(found, resultsOfSpan(span)) })
				return found
			}
			assert.Equal(t, all(kept), all(dropped))

			text, err := (&ptrace.JSONMarshaler{}).MarshalTraces(dropped)
			require.NoError(t, err)
			before, _, found := strings.Cut(string(text), cmp.Or(c.Want.Dropped, "Marisol Quenby"))
			assert.False(t, found, "content is left after %s", before[max(0, len(before)-200):])
		})
	}
}
