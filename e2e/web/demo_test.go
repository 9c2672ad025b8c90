package web

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/browser"
	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

// checkLooks holds a page to a phone's width, and to having a name on every control.
// With SPANLEDGER_SCREENSHOTS set to a folder, it leaves pictures there.
func checkLooks(t *testing.T, tab *browser.Tab, name string) {
	t.Helper()
	shoot := func(variant string) {
		if folder := os.Getenv("SPANLEDGER_SCREENSHOTS"); folder != "" {
			tab.Screenshot(filepath.Join(folder, name+variant+".png"))
		}
	}
	const background = `() => getComputedStyle(document.body).backgroundColor`
	tab.Prefer("dark")
	dark := browser.Eval[string](tab, background)
	shoot("-dark")
	tab.Prefer("light")
	assert.NotEqual(t, dark, browser.Eval[string](tab, background), name)
	shoot("")

	tab.Resize(400, 800)
	assert.LessOrEqual(t, browser.Eval[int](tab, `() => document.documentElement.scrollWidth`), 400, name)
	shoot("-400")
	tab.Resize(1280, 900)

	assert.Empty(t, browser.Eval[[]string](tab, `() => [...document.querySelectorAll("input:not([type=hidden]), select, button, a")]
		.filter(e => !e.labels?.length && !e.ariaLabel && (e.matches("input, select") || !e.textContent.trim())).map(e => e.outerHTML)`), name)
}

const demoProject = "spanledger-demo"

// demoResult is what `spanledger demo --json` prints.
type demoResult struct {
	SourceID        string
	Spans, Rejected int
}

func (w website) testDemo(t *testing.T) {
	w.Default().CLI(t, "org", "create", "acme")
	org := harness.Org{Collector: w.Collector, Slug: "acme"}
	first := harness.JSON[demoResult](t, org, "demo")
	week := harness.JSON[api.Spend](t, org, "spend")
	assert.Equal(t, first.Spans, int(week.Total.Events))
	assert.Positive(t, first.Rejected)
	assert.True(t, week.Total.CostUSD.IsPositive() && week.Total.EstimatedCostUSD.IsPositive() && week.Total.Errors > 0)
	assert.Len(t, week.UnpricedModels, 1)
	assert.Contains(t, org.CLI(t, "spans", "--denied"), "denied run_shell by config")

	until := time.Now().Add(-time.Hour).UTC().Format(time.RFC3339)
	spendBefore := func() api.Totals {
		since := week.Since.Add(24 * 24 * time.Hour).Format(time.RFC3339)
		return harness.JSON[api.Spend](t, org, "spend", "--since", since, "--until", until).Total
	}
	once := spendBefore()
	second := harness.JSON[demoResult](t, org, "demo", "--days", "15")
	assert.Equal(t, once, spendBefore(), "a second run counts nothing twice")
	assert.Equal(t, first.SourceID, second.SourceID)
	for _, key := range harness.JSON[[]api.Key](t, org, "key", "list") {
		assert.Equal(t, "revoked", key.Status)
	}

	t.Run("figures agree with the CLI", func(t *testing.T) { w.testFigures(t, org, first.SourceID) })
	t.Run("narrowing", func(t *testing.T) { w.testNarrowing(t, org) })
	t.Run("explore", func(t *testing.T) { w.testExplore(t, org) })
	t.Run("conversations", func(t *testing.T) { w.testConversations(t, org) })
	t.Run("search", func(t *testing.T) { w.testSearch(t, org) })
	t.Run("doubts and copies", func(t *testing.T) { w.testDoubtsAndCopies(t, org, first.SourceID) })
	t.Run("looks", func(t *testing.T) {
		tab := w.asAdmin(t, org, "/governance")
		for name, page := range map[string]string{
			"dashboard": "/governance?period=7d&", "dashboard-day": "/governance?period=24h&by=user&", "dashboard-dates": "/governance?period=custom&by=source&",
			"search": "/traces?", "sources": sourcesPage + "?", "source": sourcesPage + "/" + first.SourceID + "?", "projects": "/settings/projects?",
			"people": "/settings/people?",
		} {
			tab.Open(page + "org=" + org.Slug)
			assert.Empty(t, tab.Texts("[role=alert]:not([hidden])"), page)
			checkLooks(t, tab, name)
		}
		tab.Open("/traces?errors=1&model=claude-sonnet-4-5&org=" + org.Slug)
		tab.Follow("#results tbody a")
		tab.Click(".waterfall a:last-child b")
		tab.AwaitText("#conversation", "completion")
		checkLooks(t, tab, "trace")
	})
}

// plainFigures drops the separators of thousands.
func plainFigures(texts []string) []string {
	for at := range texts {
		texts[at] = strings.ReplaceAll(texts[at], ",", "")
	}
	return texts
}

func inCents(amount api.USD) string {
	return "$" + amount.StringFixed(2)
}

func (w website) testFigures(t *testing.T, org harness.Org, sourceID string) {
	date := func(daysAgo int) string { return time.Now().UTC().AddDate(0, 0, -daysAgo).Format(time.DateOnly) }
	tab := w.asAdmin(t, org, "/governance")
	for query, flags := range map[string][]string{
		"":                                   nil,
		"project=" + demoProject:             {"--project", demoProject},
		"origin=app":                         {"--project", demoProject},
		"source=" + sourceID:                 {"--source", sourceID},
		"from=" + date(5) + "&to=" + date(2): {"--since", date(5), "--until", date(1)},
	} {
		spend := func(more ...string) []string { return append(append([]string{"spend"}, flags...), more...) }
		tab.Open("/governance?all=user&org=" + org.Slug + "&" + query)
		users := harness.JSON[api.Spend](t, org, spend("--by", "user")...)
		total := users.Total
		require.Positive(t, total.Events)

		named, spendByUser := 0, []string{}
		for _, row := range users.Rows {
			amount := inCents(row.Spend())
			if row.Spend().IsZero() && row.UnpricedEvents > 0 {
				amount = "No price"
			}
			spendByUser = append(spendByUser, fmt.Sprintf("%s %d %s", row.Key, row.Events, amount))
			if row.Key != api.Unattributed {
				named++
			}
		}
		assert.Equal(t,
			[]string{inCents(total.Spend()), inCents(total.CostUSD), inCents(total.EstimatedCostUSD), fmt.Sprint(total.Events), fmt.Sprint(total.Errors), fmt.Sprint(named)},
			plainFigures(tab.Texts("#totals [data-figure]:not([data-figure=tokens])")), query)
		assert.Equal(t, fmt.Sprintf("%d in %d out", total.TokensInput, total.TokensOutput),
			plainFigures([]string{browser.Eval[string](tab, `() => document.querySelector("[data-figure=tokens]").title`)})[0], query)
		assert.ElementsMatch(t, spendByUser, plainFigures(browser.Eval[[]string](tab,
			`() => [...document.querySelectorAll("#by-user tbody tr")].map(r => [0, 1, 4].map(c => r.cells[c].textContent.replace("≥ ", "")).join(" "))`)), query)

		for _, by := range []string{"user", "model"} {
			fromCLI, err := csv.NewReader(strings.NewReader(org.CLI(t, spend("--by", by, "--csv")...))).ReadAll()
			require.NoError(t, err)
			assert.Equal(t, fromCLI, downloadCSV(t, tab, "#by-"+by+" .button"), query)
		}
		var charted api.USD
		for _, record := range downloadCSV(t, tab, "#over-time .button")[1:] {
			var amount api.USD
			require.NoError(t, amount.UnmarshalText([]byte(record[2])))
			charted = charted.Plus(amount)
		}
		assert.Equal(t, total.Spend().String(), charted.String(), query)
	}

	tab.Open(sourcesPage + "/" + sourceID)
	month := harness.JSON[api.Health](t, org, "ingest", "health", sourceID).Windows.Month
	assert.Equal(t, []string{inCents(month.Spend()), inCents(month.CostUSD), inCents(month.EstimatedCostUSD), fmt.Sprint(month.Events, " events")},
		plainFigures(tab.Texts("#windows dl > :last-child [data-figure]")))
}

func (w website) testSearch(t *testing.T, org harness.Org) {
	tab := w.asAdmin(t, org, "/governance")
	shown := func() []string {
		return browser.Eval[[]string](tab, `() => [...document.querySelectorAll("#results tbody a")].map(a => new URL(a.href).searchParams.get("span"))`)
	}
	listed := func(limit string, flags ...string) (ids []string) {
		for _, span := range harness.Lines[api.Span](t, org, append([]string{"spans", "--limit", limit}, flags...)...) {
			ids = append(ids, span.SpanID)
		}
		require.NotEmpty(t, ids, flags)
		return ids
	}

	tab.Choose("[name=project]", demoProject)
	tab.Follow(".filters button")
	tab.Follow(`#by-user a[title="(unattributed)"]`)
	tab.Follow(`.views a[href^="/traces?"]`)
	pages := shown()
	tab.Follow("[rel=next]")
	assert.Equal(t, listed("100", "--project", demoProject, "--user", api.Unattributed), append(pages, shown()...))

	thread := harness.Lines[api.Span](t, org, "spans", "--meta", "topic=billing", "--limit", "1")[0].ThreadID
	group := "triage-" + time.Now().UTC().AddDate(0, 0, -2).Format(time.DateOnly)
	for _, search := range [][3]string{
		{"model", "--model", "gpt-4o"}, {"customer", "--customer", "cus_2210"}, {"thread", "--thread", thread},
		{"group", "--trace-group", group}, {"meta", "--meta", "plan=starter"}, {"meta", "--meta", "repository"},
	} {
		tab.Open("/traces?org=" + org.Slug)
		tab.Type("#search [name="+search[0]+"]", search[2])
		tab.Submit()
		assert.Equal(t, listed("50", search[1], search[2]), shown(), search)
	}
	tab.Open("/traces?org=" + org.Slug)
	tab.Click("[name=errors]")
	tab.Submit()
	assert.Equal(t, listed("50", "--failed"), shown())
}
