package budgets

import (
	"flag"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/browser"
	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

var screenshots = flag.String("screenshots", "", "a `folder` for pictures of the pages")

func testPages(t *testing.T, org harness.Org) {
	tab := browser.Start(t).NewTab(t, org.Console)
	tab.Open("/budgets")
	tab.Type("[name=token]", org.AdminToken(t))
	tab.Submit()
	assert.Contains(t, tab.Text("[data-budget=declared]"), "most by <b>bo</b> · 2 of 2 users at the limit")

	tab.Type("#new-budget [name=name]", "company")
	tab.Type("#new-budget [name=limit]", "80")
	tab.Follow("#new-budget button.primary")
	assert.Contains(t, tab.Text("[data-budget=company]"), "$56.00 of $80.00 this month")
	tab.Follow("[data-budget=company] a")
	tab.Choose("#settings [name=period]", "week")
	tab.Follow("#settings button.primary")
	assert.Equal(t, "$24.00", tab.Text("[data-figure=left]"))
	assert.Equal(t, "week", harness.JSON[api.BudgetStatus](t, org, "budget", "status", "company").Period)

	tab.Open("/alerts/rules")
	tab.Type("#new-rule [name=name]", "approved")
	tab.Choose("#new-rule [name=type]", "model")
	tab.Type("#new-rule [name=allow]", "gpt-*, claude-*")
	tab.Follow("#new-rule button.primary")
	assert.Contains(t, tab.Text("#rules"), "A model other than claude-*, gpt-*")
	tab.Open("/alerts/rules/spikes")
	tab.Choose("#settings [name=each]", "team")
	tab.Follow("#settings button.primary")
	assert.Contains(t, tab.Text("#rules"), "of one team")

	for _, alert := range harness.JSON[[]api.RaisedAlert](t, org, "alert", "list", "--kind", "budget") {
		if alert.Rule == "declared" && alert.Crossing.Observed == 11 {
			tab.Open(strings.TrimPrefix(alert.URL, org.Console))
		}
	}
	assert.Equal(t, "$11.00", tab.Text("[data-figure=spend]"), "an alert leads to its figure")

	org.CLI(t, "demo", "--days", "2")
	tab.Open("/governance")
	require.Contains(t, tab.Text(`[data-budget="Demo project"]`), "Crossed")

	for i, path := range []string{"/governance", "/budgets", "/budgets/company", "/budgets/Demo users", "/alerts/rules", "/alerts/rules/spikes"} {
		tab.Open(path)
		for scheme, width := range map[string]int{"light": 1280, "dark": 390} {
			tab.Resize(width, 900)
			assert.False(t, browser.Eval[bool](tab, "() => document.documentElement.scrollWidth > innerWidth"), "%s scrolls sideways at %d", path, width)
			if *screenshots != "" {
				tab.Prefer(scheme)
				tab.Screenshot(filepath.Join(*screenshots, fmt.Sprintf("%d-%s.png", i, scheme)))
			}
		}
	}
}
