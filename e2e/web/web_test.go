package web

import (
	"crypto/rand"
	"encoding/binary"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/browser"
	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

const sourcesPage = "/settings/governance/ingestion-sources"

// website is a collector's console and a browser to look at it with.
type website struct {
	*harness.Collector
	browser browser.Browser
}

func TestWebConsole(t *testing.T) {
	chromium := browser.Start(t)
	site := website{harness.Start(t, harness.Options{}), chromium}

	t.Run("first span", site.testFirstSpan)
	t.Run("source lifecycle", site.testSourceLifecycle)
	t.Run("projects and keys", site.testProjectsAndKeys)
	t.Run("coding agent", site.testCodingAgent)
	t.Run("people", site.testPeople)
	t.Run("alerts and channels", site.testAlertsAndChannels)
	t.Run("prices and tags", site.testPricesAndTags)
	t.Run("viewer", site.testViewer)
	t.Run("markup stays text", site.testMarkup)
	t.Run("large broken trace", site.testLargeTrace)
	t.Run("demo", site.testDemo)
	t.Run("settlement behind", site.testSettlementBehind)
	t.Run("trace too large", site.testTraceTooLarge)
	t.Run("storage down", func(t *testing.T) { testPagesInOutage(t, chromium) })
}

// signIn asks for a page, and gets there by way of the sign-in form.
func (w website) signIn(t testing.TB, token, page string) *browser.Tab {
	t.Helper()
	tab := w.browser.NewTab(t, w.Console)
	tab.Open(page)
	require.Equal(t, "Sign in", tab.Text("h1"))
	tab.Type("[name=token]", token)
	tab.Submit()
	return tab
}

func (w website) asAdmin(t *testing.T, org harness.Org, path string) *browser.Tab {
	t.Helper()
	return w.signIn(t, w.AdminToken(t), path+"?org="+org.Slug)
}

// confirmInDialog opens a dialog with a button, and submits it.
func confirmInDialog(tab *browser.Tab, button string) {
	tab.Click(button)
	tab.Follow(":popover-open button:not([type=button])")
}

// pasteCurl runs a revealed command in a shell, and returns the body of the reply.
func pasteCurl(t *testing.T, command string) string {
	t.Helper()
	reply, err := exec.Command("sh", "-c", command+" --silent --show-error --noproxy '*'").CombinedOutput()
	require.NoError(t, err, "%s", reply)
	return string(reply)
}

// drawnTrace builds a trace whose spans have small numbers for ids.
type drawnTrace struct {
	ptrace.Traces
	id    pcommon.TraceID
	start time.Time
}

func newDrawnTrace() drawnTrace {
	trace := drawnTrace{Traces: ptrace.NewTraces(), start: time.Now().Add(-time.Hour)}
	_, _ = rand.Read(trace.id[:])
	trace.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty()
	return trace
}

func (d drawnTrace) add(id, parent uint64, name string) ptrace.Span {
	spanID := func(n uint64) pcommon.SpanID { return pcommon.SpanID(binary.BigEndian.AppendUint64(nil, n)) }
	span := d.ResourceSpans().At(0).ScopeSpans().At(0).Spans().AppendEmpty()
	span.SetTraceID(d.id)
	span.SetSpanID(spanID(id))
	span.SetParentSpanID(spanID(parent))
	span.SetName(name)
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(d.start) + pcommon.Timestamp(id*1e6))
	span.SetEndTimestamp(span.StartTimestamp() + 400e6)
	return span
}

func (w website) testFirstSpan(t *testing.T) {
	tab := w.signIn(t, w.AdminToken(t), "/")
	assert.Equal(t, "/governance", tab.Address())
	assert.Equal(t, "Send the first span", tab.Text("h1"))
	assert.Empty(t, browser.Eval[string](tab, `() => document.cookie`), "scripts cannot read the session")
	checkLooks(t, tab, "welcome")

	tab.Follow(`nav a[href="` + sourcesPage + `"]`)
	tab.Type("#new-source [name=name]", "Gateway")
	tab.Choose("#new-source [name=retention]", "one_year")
	tab.Type("#new-source [name=label]", `it's "ours" $HOME`)
	tab.Submit()
	secret := tab.Text("#secret")
	assert.True(t, strings.HasPrefix(secret, "lw_is_"))
	assert.Contains(t, tab.Text("#collector-yaml"), tab.Text("#otlp-url"))
	assert.Contains(t, tab.Text("#details"), "1 year")
	assert.Equal(t, "Waiting", tab.Text("#status"))
	tab.Click("figure:has(#secret) button")
	tab.AwaitText("figure:has(#secret) button", "Copied")
	checkLooks(t, tab, "reveal")

	assert.Contains(t, pasteCurl(t, tab.Text("#curl")), `"events":1`)
	tab.AwaitText("#status", "Active")
	tab.AwaitText("#events", "claude-3-5-sonnet")
	assert.Equal(t, []string{"$0.01", "$0.01", "$0.01"}, tab.Texts("#windows [data-figure=spend]"))
	assert.Equal(t, secret, tab.Text("#secret"), "the page was not loaded again")

	tab.Reload()
	assert.NotContains(t, tab.Text("html"), secret)
	assert.Len(t, harness.JSON[[]harness.Credential](t, w.Default(), "ingest", "list"), 1, "the reload made no second source")

	tab.Follow("#events a")
	assert.Equal(t, "chat.completion", tab.Text("h1"))
	assert.Equal(t, "$0.0100", tab.Text("[data-figure=spend]"))
	assert.Contains(t, tab.Text("#span"), "100 in, 250 out")

	tab.Follow("#sign-out")
	checkLooks(t, tab, "sign-in")
	tab.Open("/traces")
	assert.Equal(t, "Sign in", tab.Text("h1"))
}

func testPagesInOutage(t *testing.T, chromium browser.Browser) {
	engine := enginetest.Start(t)
	site := website{harness.Start(t, harness.Options{Backend: &harness.Backend{DSN: engine.DSN()}}), chromium}
	source := site.Default().NewSource(t)
	trace := newDrawnTrace()
	trace.add(1, 0, "call").Attributes().PutDouble("gen_ai.usage.cost_usd", 12.5)
	harness.Send(t, source.OTLPURL, source.Secret, trace.Traces)
	tab := site.signIn(t, site.AdminToken(t), sourcesPage+"/"+source.ID)

	engine.Stop()
	tab.AwaitText("#live-trouble", "Storage is unavailable")
	for _, page := range []string{"/traces", "/traces/" + trace.id.String(), sourcesPage, "/governance/users.csv", "/governance"} {
		tab.Open(page)
		assert.Equal(t, "Storage is unavailable", tab.Text("h1"), page)
		assert.NotContains(t, tab.Text("main"), "$", page)
	}
	checkLooks(t, tab, "outage")

	engine.Restart(t)
	site.AwaitHealth(t, 200)
	tab.Follow("main .button")
	assert.Equal(t, "$12.50", tab.Text("[data-figure=spend]"))
}
