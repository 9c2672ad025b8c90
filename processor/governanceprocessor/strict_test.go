package governanceprocessor

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/pdata/xpdata/entity"
	"go.opentelemetry.io/collector/processor/processortest"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/processor/routingprocessor"
)

const canary = "ZQCANARY"

// routeAndGovern sends a copy of traces through both processors, with a key whose projects are named for their modes.
func routeAndGovern(t *testing.T, cfg *Config, defaultSlug string, traces ptrace.Traces) ptrace.Traces {
	t.Helper()
	caller := &tenancy.Caller{OrganizationID: "org", DefaultSlug: defaultSlug, Projects: map[string]*tenancy.Project{
		"keep":   {ID: "1", Slug: "keep"},
		"strict": {ID: "2", Slug: "strict", DropContent: true, Strict: &tenancy.StrictContent{}},
		"allowing": {ID: "3", Slug: "allowing", DropContent: true, Strict: &tenancy.StrictContent{
			AllowedKeys: []string{"team", "input.value", "span.name", "scope.name", "never.sent"},
		}},
	}}
	sent := ptrace.NewTraces()
	traces.CopyTo(sent)
	eachSpan(sent, func(_ string, span ptrace.Span) {
		if span.SpanID().IsEmpty() {
			span.SetTraceID(otlptest.TraceID(1))
			span.SetSpanID(otlptest.SpanID(1))
		}
	})
	factory, sink := routingprocessor.NewFactory(), new(consumertest.TracesSink)
	routing, err := factory.CreateTraces(t.Context(), processortest.NewNopSettings(factory.Type()), factory.CreateDefaultConfig(), sink)
	require.NoError(t, err)
	require.NoError(t, routing.ConsumeTraces(tenancy.NewContext(t.Context(), &tenancy.Request{Caller: caller, Tally: new(tenancy.Tally)}), sent))
	require.Equal(t, traces.SpanCount(), sink.SpanCount())
	return govern(t, cfg, sink.AllTraces()[0])
}

func findCanary(t *testing.T, traces ptrace.Traces) string {
	t.Helper()
	encoded, err := new(ptrace.ProtoMarshaler).MarshalTraces(traces)
	require.NoError(t, err)
	return genaitest.Planter{Word: canary}.Find(encoded)
}

// realTraces is every recording and fixture that has spans, with no project of its own.
func realTraces(t *testing.T) ptrace.Traces {
	t.Helper()
	all := ptrace.NewTraces()
	for _, name := range corpusNames(t) {
		_, traces := loadCase(t, name)
		traces.ResourceSpans().MoveAndAppendTo(all.ResourceSpans())
	}
	for _, name := range genaitest.Dialects(t) {
		genaitest.Traces(t, name).ResourceSpans().MoveAndAppendTo(all.ResourceSpans())
	}
	return all
}

// factsOf leaves out the tenant, and the fields that a span's name can become or bear on.
func factsOf(traces ptrace.Traces) (all []results) {
	eachSpan(traces, func(_ string, span ptrace.Span) {
		facts := resultsOfSpan(span)
		if facts.text(attr.Target) != "" {
			facts[attr.Target] = "some"
		}
		maps.DeleteFunc(facts, func(key string, _ any) bool {
			return key == attr.Action || key == attr.ProjectID || key == attr.StrictContent || key == attr.Billing
		})
		all = append(all, facts)
	})
	return all
}

func TestStrictLetsNoPlantedTextThrough(t *testing.T) {
	recorded := realTraces(t)
	for seed := range uint64(10) {
		planted := ptrace.NewTraces()
		recorded.CopyTo(planted)
		genaitest.Planter{Random: rand.New(rand.NewPCG(seed, 0)), Word: canary}.Traces(planted)
		entity.ResourceEntityRefs(planted.ResourceSpans().At(0).Resource()).AppendEmpty().SetType(canary)

		kept, filtered := routeAndGovern(t, &Config{}, "keep", planted), routeAndGovern(t, &Config{}, "strict", planted)
		require.NotEmpty(t, findCanary(t, kept))
		require.Empty(t, findCanary(t, filtered), "seed %d", seed)
		require.Equal(t, factsOf(kept), factsOf(filtered), "seed %d", seed)
	}
}

func TestStrictTakesNoSentenceForAName(t *testing.T) {
	planter := genaitest.Planter{Random: rand.New(rand.NewPCG(1, 0)), Word: canary}
	g, err := newGovernor(&Config{})
	require.NoError(t, err)
	keys := append(slices.Sorted(maps.Keys(g.safeKeys)), "approval_policy", "sandbox_policy", "mcp_servers", "traceloop.entity.name")
	for _, name := range []string{"chat", "codex.conversation_starts", "codex.tool_decision"} {
		traces := ptrace.NewTraces()
		for _, key := range keys {
			sentence := planter.Word + " has not paid the rent since May"
			if name == "chat" {
				sentence = planter.Sentence()
			}
			span := attrs{"decision": "denied", "traceloop.span.kind": "tool"}
			span[key] = sentence
			one := tracesOf(genaitest.Span(t, name, span))
			one.ResourceSpans().At(0).Resource().Attributes().PutStr(key, sentence)
			one.ResourceSpans().MoveAndAppendTo(traces.ResourceSpans())
		}
		assert.Empty(t, findCanary(t, routeAndGovern(t, &Config{}, "strict", traces)), name)
	}
}

func TestStrictKeepsRealTracesReadable(t *testing.T) {
	recorded := realTraces(t)
	describe := func(traces ptrace.Traces) (names, targets, scopes []string) {
		eachSpan(traces, func(scope string, span ptrace.Span) {
			names, scopes = append(names, span.Name()), append(scopes, scope)
			targets = append(targets, resultsOfSpan(span).text(attr.Target))
		})
		return names, targets, scopes
	}
	changed := func(before, after []string) map[string]string {
		changes := map[string]string{}
		for i := range before {
			if before[i] != after[i] {
				changes[before[i]], _, _ = strings.Cut(after[i], "withheld-")
			}
		}
		return changes
	}
	names, targets, scopes := describe(routeAndGovern(t, &Config{}, "keep", recorded))
	safeNames, safeTargets, safeScopes := describe(routeAndGovern(t, &Config{}, "strict", recorded))
	assert.Equal(t, map[string]string{
		"Route: agent → agent": "span", "vote": "span", "get_weather": "execute_tool ", "weather": "execute_tool ",
		"get_weather.tool": "execute_tool get_weather", "weather.tool": "execute_tool weather", "tool.execution:weather": "execute_tool weather",
	}, changed(names, safeNames))
	assert.Equal(t, map[string]string{"get_weather": "", "weather": ""}, changed(targets, safeTargets), "tools that only a span's name names")
	assert.Equal(t, map[string]string{"acme": ""}, changed(scopes, safeScopes))
}

func TestStrictSpanNames(t *testing.T) {
	for _, test := range []struct {
		name string
		span attrs
		want string
	}{
		{"ai.generateText.doGenerate", nil, "ai.generateText.doGenerate"},
		{canary, nil, "span"},
		{"z q c", nil, "span"},
		{"step 4111111111111111", nil, "span"},
		{"delete user data on the server", nil, "span"},
		{"GET /patients/zqcanary", nil, "GET"},
		{"ask about " + canary, attrs{"model": "gpt-4o"}, "call_model gpt-4o"},
		{"chat " + canary, attrs{"gen_ai.operation.name": "chat", "model": "our-own"}, "chat our-own"},
		{"get_weather", attrs{"tool.name": "get_weather"}, "get_weather"},
		{"get_weather", attrs{"langfuse.observation.type": "tool"}, "execute_tool withheld-HASH"},
		{canary, attrs{"traceloop.span.kind": "workflow", "traceloop.entity.name": canary}, "step"},
		{"openai/gpt-4o-2024-08-06", attrs{"genkit:metadata:subtype": "model"}, "openai/gpt-4o-2024-08-06"},
	} {
		traces := routeAndGovern(t, &Config{}, "strict", tracesOf(genaitest.Span(t, test.name, test.span)))
		assert.Regexp(t, "^"+strings.Replace(test.want, "HASH", "[0-9a-f]{12}", 1)+"$", genaitest.Spans(traces).At(0).Name())
		assert.Empty(t, findCanary(t, traces), test.name)
	}
}

func TestStrictKeepsWhatIsSafeOrAllowed(t *testing.T) {
	safe := attrs{
		"Employee": "Dana Okafor", "model": "gpt-4o", "input_tokens": "120", "retries": int64(2), "app.cacheHit": true, "success": "false",
		"gen_ai.response.finish_reasons": []any{"tool_calls"}, "gen_ai.tool.call.id": "call_9xK",
	}
	allowed := attrs{"team": []any{"search and ranking, second floor"}, "input.value": "hello"}
	sent := attrs{"note": "a", "phone": "5550100", "token_ids": []any{1, 2}, "gen_ai.tool.call.arguments.pin": 1234}
	maps.Copy(sent, safe)
	maps.Copy(sent, allowed)
	traces := tracesOf(genaitest.Span(t, "my own words", sent))
	traces.ResourceSpans().At(0).ScopeSpans().At(0).Scope().SetName("billing")
	cfg := &Config{Precedence: genai.Precedence{Actor: []string{"Employee"}}}
	own := func(span ptrace.Span) attrs {
		found := span.Attributes().AsRaw()
		maps.DeleteFunc(found, func(key string, _ any) bool { return attr.Reserved(key) || key == attr.ProjectSlug })
		return found
	}

	span := genaitest.Spans(routeAndGovern(t, cfg, "strict", traces)).At(0)
	assert.Equal(t, safe, own(span))
	assert.Equal(t, "Dana Okafor", resultsOfSpan(span).text(attr.Actor))

	allowing := routeAndGovern(t, cfg, "allowing", traces)
	maps.Copy(safe, allowed)
	eachSpan(allowing, func(scope string, span ptrace.Span) {
		assert.Equal(t, safe, own(span))
		assert.Equal(t, []string{"billing", "my own words"}, []string{scope, span.Name()})
	})
	assert.NotContains(t, genaitest.AsJSON(t, allowing), "never.sent", "the allowed keys go no further")
}

func TestASharedResourceAndScopeFollowTheStrictestSpan(t *testing.T) {
	var spans []ptrace.Span
	for _, slug := range []string{"allowing", "keep", "strict"} {
		spans = append(spans, genaitest.Span(t, "chat", attrs{attr.ProjectSlug: slug, "team": "search"}))
	}
	traces := tracesOf(spans...)
	resource := traces.ResourceSpans().At(0)
	resource.Resource().Attributes().PutStr("team", canary)
	resource.ScopeSpans().At(0).Scope().Attributes().PutStr("team", canary)
	resource.ScopeSpans().At(0).Scope().SetName("billing")

	governed := routeAndGovern(t, &Config{}, "", traces)
	assert.Empty(t, findCanary(t, governed))
	got := map[any][]any{}
	eachSpan(governed, func(scope string, span ptrace.Span) {
		found := span.Attributes().AsRaw()
		got[found[attr.ProjectSlug]] = []any{scope == "billing", found["team"]}
	})
	assert.Equal(t, map[any][]any{"keep": {true, "search"}, "allowing": {false, "search"}, "strict": {false, nil}}, got)
}

// A message record names no project, and its span may have named the strict one.
func TestMessageRecordsFollowTheKeysStrictestProject(t *testing.T) {
	traces := tracesOf(genaitest.Span(t, "gen_ai.choice", attrs{"input.value": canary, "team": canary}))
	traces.ResourceSpans().At(0).ScopeSpans().At(0).Scope().SetName(genai.LogScope)
	for _, slug := range []string{"keep", "allowing"} {
		assert.Empty(t, findCanary(t, routeAndGovern(t, &Config{}, slug, traces)), slug)
	}
}

func TestDropTakesContentKeysAndKeepsTheUsersOwn(t *testing.T) {
	own := attrs{"acme.ticket": "T-1", "note": "a sentence of the user's own", "tags": []any{"a"}}
	sent := maps.Clone(own)
	for key := range strings.FieldsSeq(`process.command_args crew_tasks crew_agents gen_ai.tool.json_schema gen_ai.output
		db.query.retrieved_documents copilot_chat.user_request genkit:input mastra.agent_run.input agent.instructions gen_ai.tool.args`) {
		sent[key] = canary
	}
	sent[attr.DropContent] = true
	traces := govern(t, &Config{}, tracesOf(genaitest.Span(t, "any name at all", sent)))
	assert.Empty(t, findCanary(t, traces))
	assert.Subset(t, genaitest.Spans(traces).At(0).Attributes().AsRaw(), own)
	assert.Equal(t, "any name at all", genaitest.Spans(traces).At(0).Name())
}
