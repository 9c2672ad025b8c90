package console

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ocsf"
)

func consoleSpend(t *testing.T, c *harness.Collector) {
	org := c.NewOrg(t, "chat")
	key, source := org.NewKey(t, "--project", "chat"), harness.JSON[harness.Credential](t, org, "ingest", "create", "laptops")
	now := time.Now()
	const hostile = "=SUM(A1)\x1b[2J"
	harness.Send(t, c.HTTP+"/v1/traces", key.Secret, ledgerCalls(t, 3, now, map[string]any{"user.id": hostile, "model": "gpt-4o", "gen_ai.usage.cost": 0.1}))
	harness.Send(t, c.HTTP+"/v1/traces", key.Secret, ledgerCalls(t, 1, now.AddDate(0, 0, -40), map[string]any{"gen_ai.usage.cost": 7}))
	harness.Send(t, source.OTLPURL, source.Secret, ledgerCalls(t, 2, now, map[string]any{"model": "house-model", "input_tokens": 50}))

	for by, want := range map[string][]string{
		"user": {hostile, "(unattributed)"}, "model": {"gpt-4o", "house-model"}, "project": {"chat", "(sources)"},
		"source": {"(applications)", "laptops"}, "day": {now.UTC().Format(time.DateOnly)},
	} {
		spend := harness.JSON[api.Spend](t, org, "spend", "--by", by)
		var keys []string
		for _, row := range spend.Rows {
			keys = append(keys, row.Key)
		}
		assert.Equal(t, want, keys)
		assert.Equal(t, []api.UnpricedModel{{Model: "house-model", Events: 2}}, spend.UnpricedModels)
	}
	assert.Contains(t, org.CLI(t, "spend", "--json"), `"total":{"events":5,"errors":0,"costUsd":0.3,"estimatedCostUsd":0,"tokensInput":100,`)
	assert.Equal(t, "7", harness.JSON[api.Spend](t, org, "spend", "--since", "60d", "--until", "30d").Total.CostUSD.String())
	assert.EqualValues(t, 2, harness.JSON[api.Spend](t, org, "spend", "--source", source.ID).Total.Events)

	assert.Regexp(t, `house-model +2 +- +unpriced`, org.CLI(t, "spend"))
	assert.Contains(t, org.CLI(t, "spend", "--by", "user"), `=SUM(A1)\u001b[2J`)
	records, err := csv.NewReader(strings.NewReader(org.CLI(t, "spend", "--by", "user", "--csv"))).ReadAll()
	require.NoError(t, err)
	require.Len(t, records, 3)
	assert.Equal(t, []string{`'=SUM(A1)\u001b[2J`, "3", "0.3"}, records[1][:3])
}

func consoleSpansAndTrace(t *testing.T, c *harness.Collector) {
	org := c.NewOrg(t, "chat")
	key := org.NewKey(t, "--project", "chat")
	harness.Send(t, c.HTTP+"/v1/traces", key.Secret, ledgerCalls(t, 1100, time.Now().Add(-2*time.Hour), nil))
	agent := ledgerCalls(t, 2, time.Now(), map[string]any{"gen_ai.request.model": "gpt-4o", "gen_ai.usage.input_tokens": 1000})
	root, child := firstLedgerCall(agent), agent.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(1)
	root.Attributes().PutStr("user.email", "dev@example.com")
	child.SetTraceID(root.TraceID())
	child.SetParentSpanID(root.SpanID())
	child.SetSpanID(pcommon.SpanID{2})
	child.Status().SetCode(ptrace.StatusCodeError)
	for name, value := range map[string]string{
		"respan.customer.identifier": "c1", "respan.thread.id": "t1", "respan.trace_group.id": "g1", "respan.metadata": `{"plan":"a=b"}`,
	} {
		child.Attributes().PutStr(name, value)
	}
	harness.Send(t, c.HTTP+"/v1/traces", key.Secret, agent)

	for flags, want := range map[string]int{
		"": 50, "--limit 0": 1102, "--limit 1001": 1001, "--since 1h": 2, "--until 1h --limit 0": 1100,
		"--user dev@example.com": 2, "--user (unattributed) --limit 0": 1100, "--model gpt-4o": 2, "--failed": 1,
		"--meta plan=a=b": 1, "--meta plan": 1, "--meta plan --meta other": 0,
		// The root takes the only one that its trace names.
		"--customer c1": 2, "--thread t1": 2, "--trace-group g1": 2,
	} {
		ids := map[string]bool{}
		found := harness.Lines[api.Span](t, org, strings.Fields("spans "+flags)...)
		for _, span := range found {
			ids[span.EventID] = true
		}
		assert.Equal(t, []int{want, want}, []int{len(found), len(ids)}, flags)
	}

	spans := harness.JSON[api.Trace](t, org, "trace", strings.ToUpper(root.TraceID().String())).Spans
	require.Len(t, spans, 2)
	slices.SortFunc(spans, func(a, b api.Span) int { return strings.Compare(a.SpanID, b.SpanID) })
	assert.True(t, spans[0].TokensLeftOut && spans[0].EstimatedCostUSD.IsZero())
	assert.True(t, !spans[1].TokensLeftOut && spans[1].EstimatedCostUSD.IsPositive())
	assert.Equal(t, []string{"", "dev@example.com"}, []string{spans[1].Actor, spans[1].AttributedActor})
	assert.Regexp(t, `\ncall-\d+ .*copy of span 0200000000000000; tokens left out of totals\n  call-\d+ .*estimated +failed`, org.CLI(t, "trace", root.TraceID().String()))
	assert.Contains(t, cliError(t, org, "trace", strings.Repeat("f", 32)), "no trace")
}

func trailCodes(t *testing.T, lines ...string) (codes []string) {
	t.Helper()
	for line := range strings.Lines(strings.Join(lines, "")) {
		var event ocsf.Base
		require.NoError(t, json.Unmarshal([]byte(line), &event), line)
		codes = append(codes, event.Metadata.EventCode)
	}
	return codes
}

func consoleExport(t *testing.T, c *harness.Collector) {
	org := c.NewOrg(t, "chat")
	source := org.NewSource(t)
	call := ledgerCalls(t, 1, time.Now(), map[string]any{"model": "gpt-4o"})
	harness.Send(t, source.OTLPURL, source.Secret, call)
	cursor := filepath.Join(t.TempDir(), "cursor")
	var resumed string
	// The trail can run a moment behind an acknowledgement, while other inserts are in flight.
	resume := func(want ...string) {
		t.Helper()
		var added string
		require.Eventually(t, func() bool {
			added += org.CLI(t, "ocsf", "export", "--cursor-file", cursor)
			return strings.Count(added, "\n") >= len(want)
		}, harness.Patience, 10*time.Millisecond)
		assert.Equal(t, want, trailCodes(t, added))
		resumed += added
	}
	resume("organization.create", "project.create", "source.create", "api.call")
	resume()

	harness.Send(t, source.OTLPURL, source.Secret, call)
	org.CLI(t, "ingest", "rotate", source.ID)
	harness.Send(t, source.OTLPURL, source.Secret, ledgerCalls(t, 1, time.Unix(1e9, 0), map[string]any{"tool.name": "late"}))
	key := org.NewKey(t)
	org.CLI(t, "key", "revoke", key.ID)
	org.CLI(t, "key", "revoke", key.ID)
	org.CLI(t, "ingest", "archive", source.ID)
	resume("source.rotate", "tool.invocation", "key.create", "key.revoke", "source.archive")

	assert.Equal(t, resumed, org.CLI(t, "ocsf", "export"))
	assert.NotRegexp(t, `[0-9a-f]{64}|lw_is_|sl_key_`, resumed, "a secret or its hash")
	assert.Equal(t, []string{"api.call", "tool.invocation"}, trailCodes(t, org.CLI(t, "ocsf", "export", "--source", source.ID)))
	require.NoError(t, os.WriteFile(cursor, []byte("notes"), 0o600))
	assert.Contains(t, cliError(t, org, "ocsf", "export", "--cursor-file", cursor), "does not hold a cursor")
}

func consoleErase(t *testing.T, c *harness.Collector) {
	org := c.NewOrg(t)
	source := org.NewSource(t)
	for _, user := range []string{"leaver", "stayer"} {
		harness.Send(t, source.OTLPURL, source.Secret, ledgerCalls(t, 2, time.Now(), map[string]any{
			"user.email": user + "@example.com", "gen_ai.usage.cost": 0.5, "gen_ai.prompt.0.role": "user", "gen_ai.prompt.0.content": "I am the " + user,
		}))
	}
	erasure := harness.JSON[api.Erasure](t, org, "erase", "--user", "leaver@example.com")
	assert.EqualValues(t, 2, erasure.Spans)
	assert.Equal(t, "2", harness.JSON[api.Spend](t, org, "spend").Total.CostUSD.String())
	require.Eventually(t, func() bool { return strings.Contains(org.CLI(t, "ocsf", "export"), erasure.ID) }, harness.Patience, 10*time.Millisecond)
	for _, read := range [][]string{{"spans"}, {"spend", "--by", "user"}, {"ingest", "tail", source.ID}, {"ocsf", "export"}} {
		output := org.CLI(t, append(read, "--json")...)
		assert.NotContains(t, output, "leaver", read)
		assert.Contains(t, output, "stayer", read)
	}
	assert.Zero(t, harness.Query[uint64](t, c, "SELECT count() FROM registry_log WHERE concat(subject_id, actor, body) LIKE '%leaver%'"))
}
