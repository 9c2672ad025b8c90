package web

import (
	"encoding/csv"
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/browser"
	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

func spendShown(tab *browser.Tab) string {
	return strings.TrimPrefix(plainFigures(tab.Texts("[data-figure=spend]"))[0], "≥ ")
}

func (w website) testNarrowing(t *testing.T, org harness.Org) {
	spent := func(flags ...string) string {
		total := harness.JSON[api.Spend](t, org, append([]string{"spend"}, flags...)...).Total
		require.Positive(t, total.Events, flags)
		return inCents(total.Spend())
	}
	tab := w.asAdmin(t, org, "/governance")
	var flags []string
	for _, click := range [][2]string{{"team", "Support"}, {"customer", "cus_1042"}, {"model", "claude-sonnet-4-5"}, {"user", "support-emea@example.com"}} {
		tab.Follow(fmt.Sprintf("#by-%s a[title=%q]", click[0], click[1]))
		flags = append(flags, "--"+click[0], click[1])
		assert.Equal(t, spent(flags...), spendShown(tab), flags)
	}
	assert.Len(t, tab.Texts(".chip.set"), 4)
	assert.Equal(t, []string{"claude-sonnet-4-5"}, tab.Texts("#latency tbody th"))
	checkLooks(t, tab, "dashboard-narrowed")

	tab.Follow(`.chip.set[aria-label*="User"]`)
	assert.Equal(t, spent(flags[:6]...), spendShown(tab))
	tab.Choose("[name=period]", "this-month")
	tab.Click(".chip.add")
	tab.Type(`[name="tag:feature"]`, "support-chat")
	tab.Type("[name=tz]", "Asia/Kolkata")
	tab.Submit()
	month := time.Now().UTC().Add(330 * time.Minute).Format("2006-01")
	assert.Equal(t, spent(append(flags[:6], "--tag", "feature=support-chat", "--tz", "Asia/Kolkata", "--month", month)...), spendShown(tab))
	assert.Len(t, tab.Texts(".chip.set"), 5)
}

func (w website) testExplore(t *testing.T, org harness.Org) {
	tab := w.asAdmin(t, org, "/explore")
	tab.Choose("[name=by]", "team")
	tab.Choose("[name=then]", "model")
	tab.Type("[name=limit]", "12")
	tab.Submit()
	assert.Len(t, tab.Texts("#answer tbody tr:not(#left-out)"), 12)
	checkLooks(t, tab, "explore")

	// The command that the page offers gives the page's own answer.
	command := strings.Fields(tab.Text("#command"))
	fromCLI, err := csv.NewReader(strings.NewReader(org.CLI(t, append(command[1:], "--csv")...))).ReadAll()
	require.NoError(t, err)
	assert.Equal(t, fromCLI, downloadCSV(t, tab, "#answer .button"))
	assert.Equal(t, fromCLI[1][:2], tab.Texts("#answer tbody tr:first-child a"))

	tab.Open("/explore?by=day&tz=America/New_York&org=" + org.Slug)
	day := tab.Text("#answer tbody tr:nth-child(3) .spend")
	tab.Follow("#answer tbody tr:nth-child(3) a")
	assert.Equal(t, []string{day}, tab.Texts("#answer tbody .spend"), "a day narrows to that day of the same zone")
}

func (w website) testConversations(t *testing.T, org harness.Org) {
	tab := w.asAdmin(t, org, "/traces/list")
	tab.Follow("#by-cost")
	dearest := harness.JSON[api.Spend](t, org, "spend", "--by", "trace", "--limit", "1").Rows[0]
	assert.Equal(t, "$"+dearest.Spend().StringFixed(4), strings.TrimPrefix(tab.Text("#results tbody .spend"), "≈"))
	checkLooks(t, tab, "traces")
	tab.Follow("#results tbody th a")
	assert.Contains(t, tab.Address(), dearest.Key)

	tab.Open("/conversations?sort=cost&team=Support&org=" + org.Slug)
	checkLooks(t, tab, "conversations")
	thread := browser.Eval[string](tab, `() => [...document.querySelectorAll("#results tbody tr")].find(r => r.cells[5].textContent == "3").cells[1].textContent`)
	tab.Open("/conversations/read?org=" + org.Slug + "&id=" + url.QueryEscape(thread))
	assert.Equal(t, []string{"user", "assistant", "tool", "assistant", "user", "assistant", "user", "assistant"}, tab.Texts(".message > span"))
	running := tab.Texts("[data-figure=running]")
	assert.IsIncreasing(t, running)
	total := harness.JSON[api.Spend](t, org, "spend", "--thread", thread).Total
	assert.Equal(t, "$"+total.Spend().StringFixed(4), running[len(running)-1])
	checkLooks(t, tab, "conversation")
}

func (w website) testPeople(t *testing.T) {
	org := w.NewOrg(t)
	tab := w.asAdmin(t, org, "/settings/people")
	// The file is past the limit of other forms, and is Latin-1.
	choose := func() {
		browser.Eval[bool](tab, `() => {
			let text = "Staff\r\n\r\nUser;Team;Aliases;From\r\nana@example.com;<marquee>Qualité;7f3a;\r\nana@example.com;Research;;03/04/2020\r\n";
			for (let n = 0; n < 3000; n++) text += "user-" + n + "@example.com;Platform;;\r\n";
			const chosen = new DataTransfer();
			chosen.items.add(new File([Uint8Array.from(text, c => c.charCodeAt(0))], "staff.csv"));
			return !!(document.querySelector("[name=file]").files = chosen.files);
		}`)
	}
	choose()
	tab.Choose("[name=encoding]", "windows-1252")
	tab.Follow("#import .primary")
	assert.Contains(t, tab.Text("[role=alert]"), `line 5: "03/04/2020" may be 2020-04-03 or 2020-03-04`)
	assert.Empty(t, harness.JSON[[]api.Person](t, org, "people", "list"))

	choose()
	tab.Choose("[name=date-order]", "dmy")
	tab.Follow("#import .primary")
	assert.Contains(t, tab.Text("#done"), "3001 added")
	assert.Contains(t, tab.Text("#people tbody tr"), "<marquee>Qualité through 2020-04-02, Research from 2020-04-03")

	tab.Open("/settings/people?q=7F3A&org=" + org.Slug)
	tab.Click(`[aria-label="Change ana@example.com"]`)
	tab.Click(":popover-open [name=remove-alias]")
	tab.Follow(":popover-open .primary")
	assert.Empty(t, harness.JSON[[]api.Person](t, org, "people", "list", "--team", "research")[0].Aliases)
	confirmInDialog(tab, `[aria-label="Remove ana@example.com"]`)
	assert.Len(t, harness.JSON[[]api.Person](t, org, "people", "list"), 3000)
}
