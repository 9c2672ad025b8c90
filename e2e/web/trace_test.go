package web

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/browser"
	"github.com/spanledger/spanledger/e2e/harness"
)

// downloadCSV fetches what a link leads to.
func downloadCSV(t *testing.T, tab *browser.Tab, link string) [][]string {
	t.Helper()
	text := browser.Eval[string](tab, `async s => (await fetch(document.querySelector(s).href)).text()`, link)
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	require.NoError(t, err, text)
	return records
}

func (w website) testMarkup(t *testing.T) {
	markup := func(place string) string {
		return `=1+1 "'></title></textarea><marquee>` + place + `</marquee>&amp;{{.}}`
	}
	org := w.NewOrg(t)
	source := harness.JSON[harness.Credential](t, org, "ingest", "create", markup("source"))
	tab := w.asAdmin(t, org, sourcesPage+"/"+source.ID)
	check := func(places ...string) {
		t.Helper()
		for _, place := range places {
			assert.Contains(t, tab.Text("main"), markup(place))
		}
		assert.Empty(t, tab.Texts("marquee"))
	}

	trace := newDrawnTrace()
	trace.add(1, 0, markup("root"))
	span := trace.add(2, 1, markup("name"))
	require.NoError(t, span.Attributes().FromRaw(map[string]any{
		"user.email": markup("user"), "gen_ai.request.model": markup("model"), "gen_ai.usage.cost_usd": 2,
		"gen_ai.prompt.0.role": markup("role"), "gen_ai.prompt.0.content": markup("prompt"),
		"gen_ai.completion.0.content": markup("completion"), "respan.thread.id": markup("thread"), markup("key"): markup("value"),
	}))
	span.Status().SetCode(ptrace.StatusCodeError)
	span.Status().SetMessage(markup("status"))
	span.Events().AppendEmpty().SetName(markup("event"))
	link := span.Links().AppendEmpty()
	link.SetTraceID(trace.id)
	link.SetSpanID(span.ParentSpanID())
	link.Attributes().PutStr("why", markup("link"))
	harness.Send(t, source.OTLPURL, source.Secret, trace.Traces)

	tab.AwaitText("#events", markup("name"))
	check("source", "user", "model")

	tab.Follow(`nav a[href^="/governance"]`)
	check("source", "user", "model")
	for link, place := range map[string]string{"#by-user": "user", "#by-model": "model", "#health": "source", "#over-time": "model"} {
		assert.Contains(t, downloadCSV(t, tab, link+" .button")[1], "'"+markup(place), "a spreadsheet must not run it")
	}

	tab.Follow("#by-user tbody a")
	narrowed := tab.Address()
	for path, places := range map[string][]string{"/explore?": {"user", "model"}, "/traces/list?": {"user", "root"}, "/conversations?": {"user", "thread"}} {
		tab.Open(strings.Replace(narrowed, "/governance?", path, 1))
		check(places...)
	}
	tab.Open("/conversations?org=" + org.Slug)
	tab.Follow("#results tbody th a")
	check("thread", "user", "model", "role", "prompt", "completion")

	tab.Open(narrowed)
	tab.Follow(`.views a[href^="/traces?"]`)
	check("name", "user", "model", "source")
	assert.Len(t, tab.Texts("#results tbody tr"), 2, "the root takes the only user that its trace names")

	tab.Follow("#results tbody a")
	inPanel := []string{"name", "user", "model", "role", "prompt", "completion", "thread", "key", "value", "status", "event", "link"}
	check(inPanel...)
	tab.Follow("#span-links a")
	assert.Equal(t, markup("root"), tab.Text("#span h2"))
	tab.Click(".waterfall a:last-child b")
	tab.AwaitText("#span h2", markup("name"))
	check(inPanel...)
	checkLooks(t, tab, "markup")
}

func (w website) testLargeTrace(t *testing.T) {
	const spans, chain = 5000, 300
	org := w.NewOrg(t)
	source := org.NewSource(t)
	trace := newDrawnTrace()
	usage := func(span ptrace.Span, operation string, tokens int64) {
		span.Attributes().PutStr("gen_ai.operation.name", operation)
		span.Attributes().PutInt("gen_ai.usage.input_tokens", tokens)
	}
	usage(trace.add(1, 0, "agent"), "invoke_agent", spans-chain-4)
	for id := uint64(2); id <= spans-chain-3; id++ {
		call := trace.add(id, 1, fmt.Sprint("call ", id))
		usage(call, "chat", 1)
		call.Attributes().PutStr("gen_ai.prompt.0.content", fmt.Sprint("question ", id, "."))
	}
	trace.add(6000, 99_999, "orphan")
	for id := uint64(6001); id <= 6000+chain; id++ {
		trace.add(id, id-1, "nested")
	}
	trace.add(7000, 7001, "chicken")
	trace.add(7001, 7000, "egg")
	harness.Send(t, source.OTLPURL, source.Secret, trace.Traces)

	tab := w.asAdmin(t, org, "/traces")
	tab.Type("[name=trace]", trace.id.String())
	tab.Submit()
	assert.Len(t, tab.Texts(".waterfall a"), spans)
	assert.Equal(t, []string{"left out", "parent missing", "parent loop"}, tab.Texts(".waterfall .badge"))
	assert.Equal(t, "4,696 / 0", tab.Text("[data-figure=tokens]"), "the agent's repeat of its calls' tokens is not counted")
	assert.Contains(t, tab.Text("#span"), "Totals leave out this span's tokens")
	assert.NotContains(t, tab.Text("main"), "question", "details are loaded on demand")
	checkLooks(t, tab, "large-trace")

	tab.Click(".waterfall a b")
	tab.Press(input.ArrowDown, input.ArrowDown, input.Enter)
	tab.AwaitText("#conversation", "question 3.")
	tab.Press(input.ArrowLeft, input.ArrowLeft, input.ArrowDown, input.Enter)
	tab.AwaitText("#span h2", "orphan")
	assert.Len(t, tab.Texts(".waterfall a:not([hidden])"), chain+4)
	tab.Press(input.End, input.Enter)
	tab.AwaitText("#span h2", "egg")
	tab.Reload()
	assert.Equal(t, "egg", tab.Text("#span h2"), "the address names the selected span")
}
