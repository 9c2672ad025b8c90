package genai

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
	"github.com/spanledger/spanledger/internal/ocsf/ocsftest"
	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// trueSpend is what some calls really used. The amounts are worked out by hand from the providers' list prices.
type trueSpend struct {
	TokensInput      uint64      `json:"tokensInput"`
	TokensOutput     uint64      `json:"tokensOutput"`
	CostUSD          json.Number `json:"costUsd"`
	EstimatedCostUSD json.Number `json:"estimatedCostUsd"`
}

// dialectSpend has each fixture's one call: see testdata/dialects/README.md.
var dialectSpend = map[string]trueSpend{
	"semconv":       {1000, 200, "0", "0.004995"},
	"semconv-older": {1000, 200, "0", "0.0045"},
	"openllmetry":   {1000, 200, "0", "0.004"},
	"openinference": {1000, 200, "0", "0.004995"},
	"vercel":        {1000, 200, "0", "0.004"},
	"vercel-7":      {1000, 200, "0", "0.004"},
	"langfuse":      {1000, 200, "0", "0.004"},
	"langsmith":     {1000, 200, "0", "0.004995"},
	"langwatch":     {1000, 200, "0.004", "0"},
	"pydantic-ai":   {1000, 200, "0.004", "0"},
	"litellm":       {1000, 200, "0.004", "0"},
	"openrouter":    {1000, 200, "0.004", "0"},
	"google-adk":    {1000, 200, "0", "0.000692"},
	"strands":       {1000, 200, "0", "0.004995"},
	"respan":        {1000, 200, "0", "0.0045"},
	"respan-sdk":    {1000, 200, "0", "0.0045"},
	"respan-legacy": {1000, 200, "0", "0.0045"},
	"claude-code":   {1000, 200, "0", "0.004995"},
	"codex":         {1000, 200, "0", "0.004"},
	"gemini-cli":    {1000, 150, "0", "0.000675"},
}

// recordedSpend has the files of testdata/recorded/traces.
var recordedSpend = map[string]trueSpend{
	"claude-code":              {51423, 1460, "0", "0.06462795"},
	"langfuse":                 {10551, 1849, "0", "0.00538535"},
	"strands":                  {12071, 1849, "0", "0.059583"},
	"openinference-base64-ids": {2311, 407, "0", "0.00116135"},
	"otel-openai-snake-case":   {10551, 1849, "0", "0.00633575"},
	"openrouter-broadcast":     {160, 450, "0.0009112", "0"},
	"vercel-generate-object":   {700, 30, "0", "0.00085"},
	"upper-case-ids":           {0, 0, "0", "0"},
}

var captureSpend = map[string]trueSpend{
	"strands-chat":             {67, 62, "0", "0.000754"},
	"vercel-generate-object":   {540, 41, "0", "0.000745"},
	"claude-code-chat":         {325, 68, "0", "0.00133"},
	"openrouter-broadcast":     {29, 300, "0.00106674", "0"},
	"openinference-base64-ids": {629, 19, "0", "0.000343"},
	"otlp-spec-example":        {0, 0, "0", "0"},
}

const beforeAnyFixture = "2018-01-01"

func TestGenAI(t *testing.T) {
	collector := harness.Start(t, harness.Options{Overlay: `
processors:
  governance:
    prices: [{model: house-*, input: 1, output: 2}]
`})
	for name, test := range map[string]func(*testing.T, harness.Org){
		"dialects":           dialectTotals,
		"recorded requests":  recordedTotals,
		"dropped content":    dialectsWithoutContent,
		"prices":             ownAndMissingPrices,
		"coding agents":      logsAndSpansCountOnce,
		"the Vercel package": realVercelPackage,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			org := collector.NewOrg(t)
			test(t, org)
			validateTrail(t, org)
		})
	}
}

func validateTrail(t *testing.T, org harness.Org) {
	t.Helper()
	validator := ocsftest.NewValidator(t)
	spans := harness.JSON[api.Spend](t, org, "spend", "--since", beforeAnyFixture).Total.Events
	var lines []json.RawMessage
	var activities uint64
	// The trail stays a little behind, so that it passes no insert that is still in flight.
	for deadline := time.Now().Add(harness.Patience); activities < spans && time.Now().Before(deadline); time.Sleep(200 * time.Millisecond) {
		lines, activities = harness.Lines[json.RawMessage](t, org, "ocsf", "export"), 0
		for _, line := range lines {
			activities += uint64(strings.Count(string(line), `"class_uid":6003`))
		}
	}
	require.Positive(t, spans)
	require.Equal(t, spans, activities)
	assert.Greater(t, uint64(len(lines)), activities, "admin actions are in the trail too")
	for _, line := range lines {
		validator.Check(t, line)
		assert.NotContains(t, string(line), "PRIVATE")
	}
}

// awaitTrueSpend waits for the rows of spend that used something, for the 10 s that totals may take to settle.
func awaitTrueSpend(t *testing.T, org harness.Org, by string, want map[string]trueSpend) {
	t.Helper()
	type report struct {
		Rows []struct {
			Key string `json:"key"`
			trueSpend
		} `json:"rows"`
	}
	var got map[string]trueSpend
	for deadline := time.Now().Add(10 * time.Second); time.Now().Before(deadline); time.Sleep(200 * time.Millisecond) {
		got = map[string]trueSpend{}
		for _, row := range harness.JSON[report](t, org, "spend", "--by", by, "--since", beforeAnyFixture).Rows {
			if _, wanted := want[row.Key]; wanted || row.trueSpend != (trueSpend{0, 0, "0", "0"}) {
				got[row.Key] = row.trueSpend
			}
		}
		if assert.ObjectsAreEqual(want, got) {
			return
		}
	}
	assert.Equal(t, want, got)
}

func sourceNamed(t *testing.T, org harness.Org, name string, flags ...string) harness.Credential {
	t.Helper()
	return harness.JSON[harness.Credential](t, org, append([]string{"ingest", "create", name}, flags...)...)
}

func deliverToSource(t *testing.T, source harness.Credential, path string, body []byte) string {
	t.Helper()
	reply := harness.Post(t, source.OTLPURL+path, source.Secret, body)
	require.Equal(t, http.StatusAccepted, reply.Status, reply.Body)
	return reply.Body
}

func sendDialects(t *testing.T, org harness.Org, flags ...string) {
	t.Helper()
	for _, name := range genaitest.Dialects(t) {
		deliverToSource(t, sourceNamed(t, org, name, flags...), "", genaitest.Read(t, "dialects", name))
	}
	awaitTrueSpend(t, org, "source", dialectSpend)
}

func dialectTotals(t *testing.T, org harness.Org) {
	sendDialects(t, org)
	for _, row := range harness.JSON[api.Spend](t, org, "spend", "--by", "user", "--since", beforeAnyFixture).Rows {
		assert.Equal(t, row.Key == "dev@example.com", row.TokensInput > 0, row.Key)
	}
	found := harness.Lines[api.Span](t, org, "spans", "--since", beforeAnyFixture, "--meta", "plan=pro", "--customer", "customer-1")
	require.Len(t, found, 3, "one span for each of Respan's sets of names")
	assert.Equal(t, []api.Message{{Role: "user", Content: "PRIVATE question"}}, found[0].Input)
}

func dialectsWithoutContent(t *testing.T, org harness.Org) {
	sendDialects(t, org, "--content", "drop")
	stored := org.CLI(t, "--json", "spans", "--since", beforeAnyFixture, "--limit", "200")
	assert.Contains(t, stored, "gen_ai.usage.input_tokens")
	assert.NotContains(t, stored, "PRIVATE")
}

func recordedTotals(t *testing.T, org harness.Org) {
	want := maps.Clone(recordedSpend)
	for name, body := range otlptest.RecordedTraces(t, enginetest.Root(t)) {
		require.Contains(t, recordedSpend, name)
		deliverToSource(t, sourceNamed(t, org, name), "", body)
	}
	for name, body := range otlptest.CapturedTraces(t, enginetest.Root(t)) {
		if spend, known := captureSpend[name]; known {
			want["captured-"+name] = spend
			deliverToSource(t, sourceNamed(t, org, "captured-"+name), "", body)
		}
	}
	awaitTrueSpend(t, org, "source", want)
}

func ownAndMissingPrices(t *testing.T, org harness.Org) {
	for _, model := range []string{"house-7b", "mystery"} {
		body := strings.ReplaceAll(string(genaitest.Read(t, "dialects", "respan")), "gpt-4o", model)
		deliverToSource(t, org.NewSource(t), "", []byte(body))
	}
	awaitTrueSpend(t, org, "model", map[string]trueSpend{"house-7b": {1000, 200, "0", "0.0014"}, "mystery": {1000, 200, "0", "0"}})
	unpriced := harness.JSON[api.Spend](t, org, "spend", "--since", beforeAnyFixture).UnpricedModels
	assert.Equal(t, []api.UnpricedModel{{Model: "mystery", Events: 1}}, unpriced)
}

func logsAndSpansCountOnce(t *testing.T, org harness.Org) {
	folders := map[string]string{"logs": "agentlogs", "traces": "dialects"}
	// Each agent has a call, a failed call and a tool, and some have a prompt or a decision.
	records, storedRecords := map[string]int{"claude-code": 5, "codex": 6, "gemini-cli": 5}, map[string]int{"claude-code": 5, "codex": 4, "gemini-cli": 3}
	want := map[string]trueSpend{}
	for agent, logged := range map[string]trueSpend{
		"claude-code": {1000, 200, "0.004995", "0"},
		"codex":       {1000, 200, "0", "0.004"},
		"gemini-cli":  {1000, 200, "0", "0.000692"},
	} {
		for _, order := range []string{"logs-logs", "logs-traces", "traces-logs", "traces-logs-traces-logs"} {
			source := sourceNamed(t, org, agent+"-"+order, "--type", "claude_code")
			want[agent+"-"+order] = logged
			for signal := range strings.SplitSeq(order, "-") {
				reply := deliverToSource(t, source, "/v1/"+signal, genaitest.Read(t, folders[signal], agent))
				events, discarded := 3, false
				if signal == "logs" {
					events, discarded = storedRecords[agent], storedRecords[agent] < records[agent]
				}
				assert.Contains(t, reply, fmt.Sprintf(`"events":%d`, events))
				assert.Equal(t, discarded, strings.Contains(reply, "not stored"), reply)
			}
		}
	}
	awaitTrueSpend(t, org, "source", want)
}
