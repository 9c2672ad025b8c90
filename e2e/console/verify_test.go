package console

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ocsf/ocsftest"
)

func TestVerifyFindsAndMendsDamage(t *testing.T) {
	// The statements below name the tables of one node.
	c := harness.Start(t, harness.Options{Backend: &harness.Backend{}})
	org, bystander := c.Default(), c.NewOrg(t)
	source, sql := org.NewSource(t), harness.Connect(t, c.DSN(t))

	// Enough for a slice, which gets a summary. Then one call that its parent reports too.
	const requests, perRequest = 11, 10_000
	for range requests {
		harness.Send(t, source.OTLPURL, source.Secret, ledgerCalls(t, perRequest, time.Now().Add(-2*time.Hour), map[string]any{"gen_ai.usage.cost_usd": 0.001}))
	}
	nested := ledgerCalls(t, 2, time.Now(), map[string]any{"gen_ai.usage.cost_usd": 5, "gen_ai.request.model": "nested"})
	parent, child := firstLedgerCall(nested), nested.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(1)
	child.SetTraceID(parent.TraceID())
	child.SetSpanID(pcommon.SpanID{2})
	child.SetParentSpanID(parent.SpanID())
	harness.Send(t, source.OTLPURL, source.Secret, nested)

	cost := func() string {
		return harness.JSON[api.Spend](t, org, "spend", "--by", "source").Total.CostUSD.String()
	}
	require.Equal(t, "115", cost())
	require.Eventually(t, func() bool { return harness.Query[uint64](t, c, "SELECT count() FROM summaries") > 0 }, harness.Patience, 200*time.Millisecond)
	assert.Equal(t, "Checked 110002 events: no differences.\n", org.CLI(t, "verify"))

	require.NoError(t, sql.Exec(t.Context(), "ALTER TABLE summaries UPDATE cost_usd = arrayMap(x -> 2 * x, cost_usd) WHERE 1 SETTINGS mutations_sync = 2"))
	require.Eventually(t, func() bool { return cost() != "115" }, harness.Patience, 200*time.Millisecond, "reports never use the summary")
	require.NoError(t, sql.Exec(t.Context(), "ALTER TABLE event_store UPDATE cost_left_out = false WHERE cost_left_out SETTINGS mutations_sync = 2"))
	damaged := cost()

	stdout, stderr, err := org.TryCLI(t, "verify", "--json")
	require.EqualError(t, err, "exit status 1", stdout)
	assert.Contains(t, stderr, "not mended")
	var found api.Findings
	require.NoError(t, json.Unmarshal([]byte(stdout), &found), "one object")
	subjects := map[string]string{}
	for _, difference := range found.Differences {
		subjects[difference.Kind] += difference.Subject
	}
	assert.Contains(t, subjects["verdict"], parent.TraceID().String())
	assert.NotEmpty(t, subjects["summary"])
	assert.Equal(t, damaged, cost(), "without --repair nothing changes")
	assert.Equal(t, "Checked 0 events: no differences.\n", bystander.CLI(t, "verify"))
	viewer := withCLIToken(org, harness.JSON[harness.Credential](t, org, "token", "create", "reader").Secret)
	assert.Contains(t, cliError(t, viewer, "verify"), "use the admin token")

	cursor := t.TempDir() + "/cursor"
	require.NoError(t, org.Command(t, "ocsf", "export", "--cursor-file", cursor).Run())
	repair := org.CLI(t, "verify", "--repair")
	assert.Contains(t, repair, "now mended")
	assert.Equal(t, "115", cost())
	assert.Equal(t, "Checked 110002 events: no differences.\n", org.CLI(t, "verify", "--repair"))

	records, validator := org.CLI(t, "ocsf", "export", "--cursor-file", cursor), ocsftest.NewValidator(t)
	require.NotEmpty(t, records)
	for record := range strings.Lines(records) {
		validator.Check(t, []byte(record))
		assert.Equal(t, "ledger.repair", gjson.Get(record, "metadata.event_code").Str)
	}
	assert.Contains(t, repair, gjson.Get(records, "entity.uid").Str)
}
