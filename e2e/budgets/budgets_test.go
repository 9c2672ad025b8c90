package budgets

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

const (
	secret = "the-secret-of-the-declared-source-0123"
	// The zone is one in which it is about noon, so that no day ends during the test.
	overlay = `
extensions:
  console:
    alert_wait: 1s
  registry:
    organizations:
      - slug: default
        time_zone: Etc/GMT%+d
        sources:
          - {name: feed, secret: %s}
        budgets:
          - {name: declared, limit: 10, period: day, at: [50, 100], each: user, filter: {source: feed}}
        rules:
          - {name: loops, type: runaway, cost: 40}
`
)

// hook is a webhook that notes the ids that it is sent.
type hook struct {
	mu  sync.Mutex
	ids []string
}

func (h *hook) ServeHTTP(_ http.ResponseWriter, r *http.Request) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if id := r.Header.Get("Webhook-Id"); !slices.Contains(h.ids, id) {
		h.ids = append(h.ids, id)
	}
}

func (h *hook) count() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return len(h.ids)
}

func call(user string, cost float64) ptrace.Traces {
	traces := ptrace.NewTraces()
	span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	span.SetTraceID(pcommon.TraceID([]byte(rand.Text())))
	span.SetSpanID(pcommon.SpanID{1})
	span.SetName("chat")
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now()))
	span.Attributes().PutStr("user.email", user)
	span.Attributes().PutStr("gen_ai.request.model", "gpt-4o")
	span.Attributes().PutInt("gen_ai.usage.input_tokens", 100)
	span.Attributes().PutDouble("gen_ai.usage.cost_usd", cost)
	return traces
}

func TestBudgets(t *testing.T) {
	received := &hook{}
	server := httptest.NewServer(received)
	t.Cleanup(server.Close)
	options := harness.Options{
		Backend: &harness.Backend{DSN: enginetest.Start(t).DSN()}, Overlay: fmt.Sprintf(overlay, time.Now().UTC().Hour()-12, secret),
		Env: []string{"SPANLEDGER_ALERT_NETWORKS=127.0.0.0/8"},
	}
	one, two := harness.Start(t, options), harness.Start(t, options)
	org := one.Default()
	t.Run("once across collectors and kills", func(t *testing.T) {
		org.CLI(t, "channel", "create", "hook", "--type", "webhook", "--url", server.URL)
		require.Eventually(t, func() bool { return len(harness.JSON[[]api.Channel](t, two.Default(), "channel", "list")) == 1 }, harness.Patience, 100*time.Millisecond)
		testOnce(t, one, two, received)
	})
	two.Stop()
	t.Run("cli", func(t *testing.T) { testCLI(t, org) })
	t.Run("pages", func(t *testing.T) { testPages(t, org) })
}

func testOnce(t *testing.T, one, two *harness.Collector, received *hook) {
	path := "/api/ingest/otel/" + harness.JSON[[]api.Source](t, one.Default(), "ingest", "list")[0].ID
	await := func(count int) {
		require.Eventually(t, func() bool { return received.count() >= count }, 2*harness.Patience, 50*time.Millisecond)
	}
	first := call("ana@example.com", 6)
	harness.Send(t, one.HTTP+path, secret, first)
	harness.Send(t, two.HTTP+path, secret, first)
	await(1)

	// No collector lives to judge this one.
	harness.Send(t, one.HTTP+path, secret, call("ana@example.com", 5))
	for _, c := range []*harness.Collector{one, two} {
		c.Kill()
	}
	for _, c := range []*harness.Collector{one, two} {
		c.Restart(t)
	}
	await(2)
	harness.Send(t, two.HTTP+path, secret, call("<b>bo</b>", 45))
	await(5)

	var raised []string
	for _, alert := range harness.JSON[[]api.RaisedAlert](t, one.Default(), "alert", "list") {
		raised = append(raised, fmt.Sprint(alert.Kind, " ", alert.Crossing.Observed, " of ", alert.Crossing.Threshold))
		assert.NotEmpty(t, alert.Contributors)
	}
	assert.ElementsMatch(t, []string{"budget 6 of 5", "budget 11 of 10", "budget 45 of 5", "budget 45 of 10", "runaway 45 of 40"}, raised)
	assert.Equal(t, 5, received.count())
}

func testCLI(t *testing.T, org harness.Org) {
	org.CLI(t, "budget", "create", "all/of it", "--limit", "$1,000", "--period", "month", "--model", "gpt-4o", "--channel", "hook")
	org.CLI(t, "budget", "update", "all/of it", "--limit", "70")
	assert.Regexp(t, `all/of it +model gpt-4o +month +\$70.00 +\$56.00 +80% +\$14.00 +~\$`, org.CLI(t, "budget", "status"))
	ana := harness.JSON[[]api.BudgetStatus](t, org, "budget", "status", "--user", "ana@example.com")
	require.Len(t, ana, 1)
	assert.True(t, ana[0].Exceeded)
	assert.Equal(t, "11", ana[0].SpentUSD.String())
	org.CLI(t, "budget", "delete", "all/of it")
	assert.Contains(t, org.CLI(t, "alert", "rule", "create", "spikes", "--type", "spike"), "3 times a busy day's and $75.00 more")

	for want, args := range map[string][]string{
		"declared in the collector's config": {"budget", "update", "declared", "--limit", "5"},
		"already exists":                     {"budget", "create", "declared", "--limit", "5", "--period", "day"},
		"period: must be day, week or month": {"budget", "create", "x", "--limit", "5", "--period", "year"},
		`no team "ghosts"`:                   {"budget", "create", "x", "--limit", "5", "--period", "day", "--team", "ghosts"},
		`"nowhere"`:                          {"budget", "create", "x", "--limit", "5", "--period", "day", "--channel", "nowhere"},
		"is a setting of runaway rules":      {"alert", "rule", "update", "spikes", "--calls", "5"},
	} {
		_, stderr, err := org.TryCLI(t, args...)
		assert.Error(t, err, args)
		assert.Contains(t, stderr, want)
	}
	trail := org.CLI(t, "ocsf", "export")
	for _, code := range []string{"budget.create", "budget.update", "budget.delete", "rule.create", "alert.budget"} {
		assert.Contains(t, trail, `"event_code":"`+code+`"`)
	}
}
