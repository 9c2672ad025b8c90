package web

import (
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/browser"
	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

// holdSettlement runs a query that passes for an insert which never ends.
func holdSettlement(t *testing.T, c *harness.Collector) (release func()) {
	id := "spanledger-trail-" + harness.Query[string](t, c, "SELECT currentDatabase()") + "/held"
	sql := harness.Connect(t, c.DSN(t))
	var holding sync.WaitGroup
	holding.Go(func() {
		_ = sql.Exec(clickhouse.Context(t.Context(), clickhouse.WithQueryID(id)), "SELECT sum(sleep(0.1)) FROM numbers(1200) SETTINGS max_block_size = 1")
	})
	require.Eventually(t, func() bool {
		return harness.Query[uint64](t, c, "SELECT count() FROM system.processes WHERE query_id = ?", id) == 1
	}, harness.Patience, 20*time.Millisecond)
	return sync.OnceFunc(func() {
		require.NoError(t, sql.Exec(t.Context(), "KILL QUERY WHERE query_id = ? SYNC", id))
		holding.Wait()
	})
}

func (w website) testSettlementBehind(t *testing.T) {
	org := w.NewOrg(t)
	source := org.NewSource(t)
	send := func(name string) {
		trace := newDrawnTrace()
		trace.add(1, 0, name).Attributes().PutDouble("gen_ai.usage.cost_usd", 1)
		harness.Send(t, source.OTLPURL, source.Secret, trace.Traces)
	}
	send("settled")
	tab := w.asAdmin(t, org, "/governance")
	assert.Empty(t, tab.Texts("#provisional"))
	release := holdSettlement(t, w.Collector)
	defer release()
	send("held back")

	cursor := t.TempDir() + "/cursor"
	var commands sync.WaitGroup
	for _, command := range []string{"spend --json", "spend --csv", "spans", "ingest health " + source.ID, "ingest tail " + source.ID} {
		commands.Go(func() {
			_, stderr, err := org.TryCLI(t, strings.Fields(command)...)
			assert.NoError(t, err, command)
			assert.Contains(t, stderr, "provisional: settlement is behind", command)
		})
	}
	commands.Go(func() {
		stdout, stderr, err := org.TryCLI(t, "ocsf", "export", "--cursor-file", cursor)
		assert.EqualError(t, err, "exit status 1")
		assert.Contains(t, stderr, "the export is incomplete")
		assert.Contains(t, stdout, "settled")
		assert.NotContains(t, stdout, "held back")
	})
	for name, page := range map[string]string{"search": "/traces", "source": sourcesPage + "/" + source.ID, "dashboard": "/governance"} {
		tab.Open(page + "?org=" + org.Slug)
		assert.Contains(t, tab.Text("#provisional"), "Settlement is behind", page)
		checkLooks(t, tab, "behind-"+name)
	}
	assert.Equal(t, []string{"true", "provisional-users.csv"}, browser.Eval[[]string](tab, `async path => {
		const reply = await fetch(path);
		const [header, row] = (await reply.text()).split("\n").map(line => line.split(","));
		return [row[header.indexOf("provisional")], reply.headers.get("Content-Disposition").match(/[a-z-]+\.csv/)[0].slice(1)];
	}`, "/governance/users.csv?org="+org.Slug))
	commands.Wait()

	release()
	assert.Contains(t, org.CLI(t, "ocsf", "export", "--cursor-file", cursor), "held back")
	spend := harness.JSON[api.Spend](t, org, "spend")
	assert.False(t, spend.Provisional)
	assert.WithinDuration(t, time.Now(), spend.SettledThrough.Time, 2*time.Minute)
}

func (w website) testTraceTooLarge(t *testing.T) {
	const perRequest, spans = 10_000, ledger.MaxJudged + 10_000
	org := w.NewOrg(t)
	source, trace := org.NewSource(t), newDrawnTrace()
	for first := uint64(1); first <= spans; first += perRequest {
		part := newDrawnTrace()
		part.id, part.start = trace.id, trace.start
		for id := first; id < first+perRequest; id++ {
			part.add(id, min(id-1, 1), "step")
		}
		if first+perRequest > spans {
			part.add(spans+1, 1, "the last")
		}
		harness.Send(t, source.OTLPURL, source.Secret, part.Traces)
	}
	require.Eventually(t, func() bool {
		_, stderr, _ := org.TryCLI(t, "spend")
		return strings.Contains(stderr, trace.id.String()) && strings.Contains(stderr, "not fully judged")
	}, harness.Patience, 200*time.Millisecond)

	tab := w.asAdmin(t, org, "/governance")
	checkLooks(t, tab, "too-large-dashboard")
	tab.Follow("#provisional a")
	assert.Contains(t, tab.Text("#provisional"), "not fully judged")
	assert.Contains(t, tab.Text("#cut"), "the first 20,000 spans")
	last := harness.Lines[api.Span](t, org, "spans", "--limit", "1")[0]
	tab.Open("/traces/" + last.TraceID + "?span=" + last.SpanID + "&org=" + org.Slug)
	assert.Equal(t, "the last", tab.Text("#span h2"), "a span beyond those that are drawn")

	client, previous := api.Client{URL: w.Console, Token: w.AdminToken(t), Org: org.Slug}, uint64(0)
	summary, err := client.EachOutline(t.Context(), last.TraceID, func(span api.Outline) error {
		require.Greater(t, span.StartTimeUnixNano, previous)
		previous = span.StartTimeUnixNano
		return nil
	})
	require.NoError(t, err)
	assert.EqualValues(t, spans+1, summary.Total.Events)
	assert.True(t, summary.Provisional)
}

// testDoubtsAndCopies follows the demo's traffic from the dashboard and from the CLI.
func (w website) testDoubtsAndCopies(t *testing.T, org harness.Org, sourceID string) {
	doubts := harness.JSON[api.Spend](t, org, "spend").Doubts
	require.Len(t, doubts, 1)
	assert.Equal(t, api.Doubt{Cause: "no_usage", Sender: "spanledger.demo.website-chat", Model: "gpt-4o", Events: doubts[0].Events}, doubts[0])
	_, command, _ := strings.Cut(org.CLI(t, "spend"), "    spanledger ")
	assert.Len(t, harness.Lines[api.Span](t, org, append(strings.Fields(command), "--limit", "0")...), int(doubts[0].Events))

	tab := w.asAdmin(t, org, "/governance")
	assert.Contains(t, tab.Text("#doubts"), "no readable usage")
	tab.Follow("#doubts tbody a")
	assert.Len(t, tab.Texts("#results tbody .badge.warn"), api.DefaultSpanLimit)
	checkLooks(t, tab, "doubt-examples")
	tab.Follow("#results tbody a")
	assert.Contains(t, tab.Text("#doubt"), "no readable usage")
	checkLooks(t, tab, "doubt")

	var proxied api.Span
	for _, span := range harness.Lines[api.Span](t, org, "spans", "--source", sourceID, "--model", "gpt-4.1", "--limit", "200") {
		if span.CostLeftOut {
			proxied = span
		}
	}
	require.NotEmpty(t, proxied.TraceID, "the gateway reports no call of an application")
	counts := harness.JSON[api.Trace](t, org, "trace", proxied.TraceID).Spans[0].CopyOf
	require.NotNil(t, counts)
	assert.Contains(t, org.CLI(t, "trace", proxied.TraceID), "copy of span "+counts.SpanID+" of trace "+counts.TraceID+" in "+demoProject)
	tab.Open("/traces/" + proxied.TraceID + "?org=" + org.Slug)
	assert.Equal(t, "$0.00", tab.Text("[data-figure=spend]")[:5])
	checkLooks(t, tab, "copy")
	tab.Follow("#copy-of a")
	assert.Equal(t, "review_contract", tab.Text("h1"))
	assert.Contains(t, tab.Text("#span"), counts.SpanID)
	assert.Equal(t, proxied.CostUSD.String(), harness.JSON[api.Trace](t, org, "trace", counts.TraceID).Total.CostUSD.String())
	checkLooks(t, tab, "copied")
}
