package agents

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ocsf/ocsftest"
)

func TestCodingAgents(t *testing.T) {
	c := harness.Start(t, harness.Options{})
	for name, test := range map[string]func(*testing.T, harness.Org){
		"every recording":     testRecordings,
		"a turn is one tree":  testTurn,
		"a denial":            testDenial,
		"codex on a bare URL": testBareURL,
		"notices":             testNotices,
		"setup":               testSetup,
		"strict content":      testStrict,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, c.NewOrg(t))
		})
	}
}

func testRecordings(t *testing.T, org harness.Org) {
	type figures struct{ toolCalls, errors, denials int }
	unusual := map[string]figures{
		// Five tools were asked for. One was denied, and one of the four that ran failed.
		"claude-l-edit": {4, 1, 1},
		// Two hooks failed.
		"qwen-ltm-uid": {1, 2, 0},
	}
	paths, err := filepath.Glob("../../testdata/corpus/agent-*.json")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	validator := ocsftest.NewValidator(t)
	for _, path := range paths {
		name := strings.TrimSuffix(strings.TrimPrefix(filepath.Base(path), "agent-"), ".json")
		t.Run(name, func(t *testing.T) {
			want, ok := unusual[name]
			if !ok {
				want = figures{toolCalls: 1}
			}
			f := replay(t, org.NewOrg(t), name)
			total := f.total(t)
			assert.Equal(t, want, figures{int(total.ToolCalls), int(total.Errors), len(f.spans(t, "--denied"))})

			trail := f.CLI(t, "ocsf", "export", "--source", f.ID)
			assert.EqualValues(t, total.Events, strings.Count(trail, "\n"))
			assert.NotContains(t, trail, "ZQCANARY", "the trail holds no content")
			for line := range strings.Lines(trail) {
				if strings.Contains(line, `"audit":`) {
					validator.Check(t, []byte(line))
				}
			}

			strict := replay(t, org.NewOrg(t), name, "--content", "strict")
			const audits = "..#.unmapped.audit"
			assert.ElementsMatch(t, gjson.Get(trail, audits).Value(), gjson.Get(strict.CLI(t, "ocsf", "export"), audits).Value(), "strict keeps the audit trail")
		})
	}
}

func testTurn(t *testing.T, org harness.Org) {
	f := replay(t, org, "claude-l")
	spans := f.spans(t)
	root := slices.IndexFunc(spans, func(span api.Span) bool { return span.ParentSpanID == "" })
	require.GreaterOrEqual(t, root, 0)
	assert.Equal(t, &api.Audit{Kind: "prompt"}, spans[root].Audit)
	tree := strings.Split(strings.TrimSpace(f.CLI(t, "trace", spans[root].TraceID)), "\n")[1:]
	require.Len(t, tree, len(spans))
	assert.Regexp(t, `^claude_code.user_prompt .* prompt$`, tree[0])
	for _, line := range tree[1:] {
		assert.Regexp(t, `^  claude_code\.`, line)
	}

	table := f.CLI(t, f.spendArgs()...)
	assert.NotContains(t, table, api.NoModel)
	assert.Regexp(t, `(?m)\AMODEL .*\nclaude-\S+ +2 .*\n\(tools and other spans\) +`+strconv.Itoa(len(spans)-2)+` .*\nTOTAL +`+strconv.Itoa(len(spans))+` `, table)
	assert.Contains(t, f.CLI(t, f.spendArgs("--csv")...), api.NoModel)
}

func testDenial(t *testing.T, org harness.Org) {
	f := replay(t, org, "claude-l-edit")
	denied := f.spans(t, "--denied")
	require.Len(t, denied, 1)
	assert.Equal(t, &api.Audit{Kind: "decision", Decision: "deny", DecidedBy: "config", Tool: "Bash"}, denied[0].Audit)
	for _, args := range [][]string{{"spans", "--denied"}, {"ingest", "tail", f.ID, "--limit", "100"}, {"trace", denied[0].TraceID}} {
		assert.Equal(t, 1, strings.Count(f.CLI(t, args...), "denied Bash by config"), args)
	}

	var exported []string
	for line := range strings.Lines(f.CLI(t, "ocsf", "export")) {
		if gjson.Get(line, "action").Str == "Denied" {
			exported = append(exported, gjson.Get(line, "[metadata.uid,action_id,disposition_id,status_id,resources.0.name,unmapped.audit.decided_by]").Raw)
		}
	}
	assert.Equal(t, []string{`["` + denied[0].EventID + `",2,2,2,"Bash","config"]`}, exported)
}

func testBareURL(t *testing.T, org harness.Org) {
	f := newFeed(t, org)
	for _, r := range recorded(t, "codex-l") {
		f.post(t, request{Body: r.Body})
	}
	total := f.total(t)
	assert.Equal(t, []uint64{2, 1, 45312}, []uint64{total.ModelCalls, total.ToolCalls, total.TokensInput})

	trail := f.CLI(t, "ocsf", "export")
	start := gjson.Get(trail, `..#(activity_name=="Start Conversation").unmapped.audit`)
	assert.NotEmpty(t, start.Get("approval_policy").Str)
	assert.NotEmpty(t, start.Get("sandbox").Str)
}

func testNotices(t *testing.T, org harness.Org) {
	requests := recorded(t, "gemini-ltm")
	metrics := requests[slices.IndexFunc(requests, func(r request) bool { return r.Path == "/v1/metrics" })]
	f := newFeed(t, org)
	f.post(t, metrics)
	f.post(t, request{Body: []byte(`{"hello":1}`)})

	health := harness.JSON[api.Health](t, org, "ingest", "health", f.ID)
	assert.Empty(t, health.Rejections)
	units := map[string]string{}
	for _, notice := range health.Notices {
		units[notice.Cause] = notice.Unit
		assert.Positive(t, notice.Count)
		assert.NotEmpty(t, notice.Hint)
	}
	assert.Equal(t, map[string]string{"metrics_discarded": "data point", "not_otlp": "request"}, units)
	text := org.CLI(t, "ingest", "health", f.ID)
	assert.Contains(t, text, "metrics are not stored")
	assert.NotContains(t, text, "Rejected")
	assert.Contains(t, text, "none stored; last request")
	assert.Contains(t, org.CLI(t, "ingest", "list"), "none stored; last request")

	key := org.NewKey(t)
	require.Equal(t, 200, harness.Post(t, org.HTTP+metrics.Path, key.Secret, metrics.Body).Status)
	text = org.CLI(t, "key", "list")
	assert.Regexp(t, `\d+ data points +metrics_discarded`, text)
	assert.NotContains(t, text, "Rejected")
	assert.NotContains(t, text, "never")
}

func testSetup(t *testing.T, org harness.Org) {
	created := org.CLI(t, "ingest", "create", "laptops", "--type", "Codex CLI", "--allow-label", "laptops")
	source := harness.JSON[[]api.Source](t, org, "ingest", "list")[0]
	assert.Equal(t, "codex", source.SourceType)
	assert.Contains(t, created, `endpoint = "`+source.OTLPURL+`/v1/logs"`)
	assert.NotContains(t, created, "YOUR_SOURCE_SECRET")

	later := org.CLI(t, "ingest", "setup", source.ID)
	for _, want := range []string{"config.toml", "Bearer YOUR_SOURCE_SECRET", "LangWatchSourceType=laptops,user.email=", "ingest rotate " + source.ID + " --org " + org.Slug} {
		assert.Contains(t, later, want)
	}
	assert.Contains(t, org.CLI(t, "ingest", "setup", source.ID, "--agent", "gemini"), `"otlpEndpoint": "`+source.OTLPURL+`"`)
	for _, args := range [][]string{{source.ID, "--agent", "cursor"}, {org.NewSource(t).ID}} {
		_, problem, err := org.TryCLI(t, append([]string{"ingest", "setup"}, args...)...)
		require.Error(t, err)
		assert.Contains(t, problem, "claude_code, claude_cowork, codex")
	}
}

func testStrict(t *testing.T, org harness.Org) {
	f := newFeed(t, org, "--content", "strict", "--allow-key", "team", "--allow-key", "cost.center")
	want := api.ContentSetting{Content: "strict", AllowedKeys: []string{"cost.center", "team"}}
	released := api.Client{URL: org.Console, Token: org.AdminToken(t), Org: org.Slug}
	source, err := released.UpdateSource(t.Context(), f.ID, api.SourceUpdate{DropContent: new(true)})
	require.NoError(t, err)
	assert.Equal(t, want, source.ContentSetting, "a client that knows only dropContent does not weaken strict")
	assert.True(t, source.DropContent)

	cleared := harness.JSON[api.SourceSettings](t, org, "ingest", "update", f.ID, "--allow-key", "")
	assert.Equal(t, api.ContentSetting{Content: "strict", AllowedKeys: []string{}}, cleared.ContentSetting)
	_, problem, err := org.TryCLI(t, "project", "create", "chat", "--content", "drop", "--allow-key", "team")
	require.Error(t, err)
	assert.Contains(t, problem, "only where content is strict")

	trail := org.CLI(t, "ocsf", "export")
	assert.JSONEq(t, `[{"content":"strict","allowed_keys":["cost.center","team"]},{"content":"strict"}]`, gjson.Get(trail, "..#.entity.data").Raw)
	validator := ocsftest.NewValidator(t)
	for line := range strings.Lines(trail) {
		validator.Check(t, []byte(line))
	}
}
