package genai

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
	"github.com/spanledger/spanledger/internal/ledger"
)

type attrs = genaitest.Attributes

func readWith(t *testing.T, index *Index, name string, resource, span attrs) Fields {
	t.Helper()
	reader := index.NewReader()
	reader.SetResource(genaitest.Map(t, resource))
	return reader.Read(pcommon.NewInstrumentationScope(), genaitest.Span(t, name, span))
}

func read(t *testing.T, span attrs) Fields {
	t.Helper()
	return readWith(t, defaultIndex, "span", nil, span)
}

// The lists are spelled out again here, so that a change to the table fails. The last key of each is a dialect's.
func TestPrecedenceKeyByKey(t *testing.T) {
	count := func(f Figure) string { return strconv.FormatInt(f.Value, 10) }
	lists := map[string]struct {
		keys []string
		got  func(Fields) string
	}{
		"actor": {
			[]string{"langwatch.user.id", "user.email", "user.id", "enduser.id", "langfuse.user.id"},
			func(f Fields) string { return f.Actor },
		},
		"target": {
			[]string{"gen_ai.request.model", "gen_ai.response.model", "llm.model", "model", "tool.name", "llm.model_name"},
			func(f Fields) string { return f.Target },
		},
		"cost": {
			[]string{"gen_ai.usage.cost_usd", "gen_ai.usage.cost", "llm.cost.usd", "langwatch.cost.usd", "llm.cost.total"},
			func(f Fields) string { return ledger.Dollars(uint64(f.CostNanos.Value)).String() },
		},
		"input tokens": {
			[]string{"gen_ai.usage.input_tokens", "gen_ai.usage.prompt_tokens", "llm.token_count.prompt", "input_tokens", "ai.usage.inputTokens"},
			func(f Fields) string { return count(f.Input) },
		},
		"output tokens": {
			[]string{"gen_ai.usage.output_tokens", "gen_ai.usage.completion_tokens", "llm.token_count.completion", "output_tokens", "ai.usage.outputTokens"},
			func(f Fields) string { return count(f.Output) },
		},
	}
	for name, list := range lists {
		for rank, key := range list.keys {
			t.Run(name+"/"+key, func(t *testing.T) {
				lower := attrs{}
				for i, other := range list.keys[rank+1:] {
					lower[other] = strconv.Itoa(i + 1)
				}
				assert.Equal(t, "77", list.got(readWith(t, defaultIndex, "", attrs{key: "77"}, lower)), "on the resource")

				lower[key] = "77"
				assert.Equal(t, "77", list.got(readWith(t, defaultIndex, "", attrs{key: "88"}, lower)), "the span wins")

				for _, higher := range list.keys[:rank] {
					lower[higher] = " "
				}
				assert.Equal(t, "77", list.got(read(t, lower)), "after empty values")
			})
		}
	}
}

func TestAction(t *testing.T) {
	assert.Equal(t, "chat", read(t, attrs{"gen_ai.operation.name": "chat"}).Action)
	assert.Equal(t, "span", read(t, attrs{"gen_ai.operation.name": "", "llm.request.type": "rerank", "span.name": "x"}).Action)
	assert.Equal(t, "rerank", readWith(t, defaultIndex, "", nil, attrs{"llm.request.type": "rerank"}).Action)
}

func TestEventType(t *testing.T) {
	assert.Equal(t, Fields{EventType: ledger.AgentAction, Call: attr.CallNone, Action: "span"}, read(t, nil))
	assert.Equal(t, ledger.APICall, read(t, attrs{"model": "m", "tool.name": ""}).EventType)
	both := read(t, attrs{"model": "m", "tool.name": "t"})
	assert.Equal(t, ledger.ToolInvocation, both.EventType)
	assert.Equal(t, "m", both.Target)
}

func TestAnEmptySpanValueHidesTheResources(t *testing.T) {
	fields := readWith(t, defaultIndex, "", attrs{"user.email": "host@example.com", "user.id": "7"}, attrs{"user.email": ""})
	assert.Equal(t, "7", fields.Actor)
}

func TestReaderForgetsEarlierSpansAndResources(t *testing.T) {
	reader, scope := defaultIndex.NewReader(), pcommon.NewInstrumentationScope()
	reader.SetResource(genaitest.Map(t, attrs{"user.id": "first"}))
	reader.Read(scope, genaitest.Span(t, "", attrs{"user.id": "own", "model": "m", "input_tokens": 5}))
	assert.Equal(t, Fields{EventType: ledger.AgentAction, Call: attr.CallNone, Actor: "first"}, reader.Read(scope, genaitest.Span(t, "", nil)))
	reader.SetResource(pcommon.NewMap())
	assert.Empty(t, reader.Read(scope, genaitest.Span(t, "", nil)).Actor)
}

func TestUnusableFiguresArePassedOver(t *testing.T) {
	for _, bad := range []any{
		"many", "NaN", "Infinity", "0x10", "1_0", "-1", -1, -0.5, math.NaN(), math.Inf(1), 1e300, int64(math.MaxInt64),
		true, nil, []any{1}, map[string]any{"low": 1},
	} {
		fields := read(t, attrs{"gen_ai.usage.input_tokens": bad, "input_tokens": 9, "gen_ai.usage.cost_usd": bad, "gen_ai.usage.output_tokens": bad})
		assert.Equal(t, Usage{Input: Figure{9, true}}, fields.Usage, "%v", bad)
	}
}

func TestUsableFigures(t *testing.T) {
	for value, want := range map[any]int64{0: 0, "0": 0, " 1200 ": 1200, 100.0: 100, "1e3": 1000, ledger.MaxTokens: ledger.MaxTokens} {
		assert.Equal(t, Figure{want, true}, read(t, attrs{"gen_ai.usage.input_tokens": value, "input_tokens": 9}).Input, "%v", value)
	}
	for value, want := range map[any]int64{0.0: 0, "0.012": 12_000_000, 2: 2_000_000_000, 1.5e-7: 150, 0.00106674: 1_066_740} {
		assert.Equal(t, Figure{want, true}, read(t, attrs{"gen_ai.usage.cost_usd": value, "llm.cost.usd": 9}).CostNanos, "%v", value)
	}
}

func TestText(t *testing.T) {
	assert.Equal(t, "9007199254740993", read(t, attrs{"user.id": int64(9007199254740993)}).Actor)
	assert.Equal(t, "next", read(t, attrs{"user.email": math.NaN(), "user.id": true, "enduser.id": "next"}).Actor)
	assert.Equal(t, "claude-opus-4-1", read(t, attrs{"model": "\x1b[1mclaude-opus-4-1\x1b[22m"}).Target)

	long := read(t, attrs{"user.id": strings.Repeat("日", 1000)}).Actor
	assert.Len(t, long, 510)
	assert.True(t, utf8.ValidString(long))
}

func TestReplacedLists(t *testing.T) {
	lists := Precedence{Actor: []string{"team.owner", "claims#user.mail"}, Target: []string{"my.model", "gen_ai.tool.name"}}
	with := func(span attrs) Fields { return readWith(t, NewIndex(lists), "span", nil, span) }

	assert.Equal(t, "ops", with(attrs{"team.owner": "ops", "user.email": "dev@example.com"}).Actor)
	assert.Equal(t, "dev@example.com", with(attrs{"claims": `{"user":{"mail":"dev@example.com"}}`}).Actor)
	assert.Empty(t, with(attrs{"user.email": "dev@example.com"}).Actor)
	assert.Equal(t, "lf", with(attrs{"langfuse.user.id": "lf"}).Actor)
	assert.Equal(t, ledger.APICall, with(attrs{"my.model": "m"}).EventType)
	assert.Equal(t, ledger.ToolInvocation, with(attrs{"gen_ai.tool.name": "t"}).EventType)
	assert.Empty(t, with(attrs{"gen_ai.request.model": "m"}).Target)

	lists.Exclusive = true
	exclusive := with(attrs{"langfuse.user.id": "lf", "llm.model_name": "m", "ai.usage.inputTokens": 3})
	assert.Empty(t, exclusive.Actor+exclusive.Target)
	assert.EqualValues(t, 3, exclusive.Input.Value, "a list that was not replaced keeps the dialects")
}

func TestTheLongestListsFitTheirBits(t *testing.T) {
	keys := func(prefix string) (list []string) {
		for i := range maxOwnKeys {
			list = append(list, prefix+strconv.Itoa(i))
		}
		return list
	}
	own := keys("own")
	longest := Precedence{own, own, own, keys("tool"), own, own, own, own, own, own, false}
	require.NoError(t, longest.Validate())
	for f, list := range longest.lists() {
		assert.LessOrEqual(t, len(list), 64, "field %d", f)
	}
	longest.Cost = slices.Concat(own, []string{"usage#"})
	assert.EqualError(t, longest.Validate(), "cost has 21 keys; the most is 20\n"+`cost[20] is "usage#"; write KEY or KEY#PATH`)
}
