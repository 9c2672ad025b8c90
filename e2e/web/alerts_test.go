package web

import (
	"cmp"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/browser"
	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/schema"
)

func (w website) testAlertsAndChannels(t *testing.T) {
	org := w.NewOrg(t)
	tab := w.asAdmin(t, org, "/alerts/channels")
	// The collector's own health check, which the guard keeps it from.
	address := w.Health + "/T0PSECRET"
	create := func(name, channelType string) {
		tab.Type("#new-channel [name=name]", name)
		tab.Choose("#new-channel [name=type]", channelType)
		tab.Type("#new-channel [name=url]", address)
		tab.Submit()
		assert.NotContains(t, browser.Eval[string](tab, `() => document.documentElement.outerHTML`), "T0PSECRET")
	}
	create("finance", "slack")
	create("finance", "slack")
	assert.Contains(t, tab.Text("[role=alert]"), "already exists")
	create("billing", "webhook")
	secret := tab.Text("#secret")
	assert.Regexp(t, "^whsec_", secret)
	confirmInDialog(tab, `[aria-label="Rotate the secret of billing"]`)
	assert.NotEqual(t, secret, tab.Text("#secret"))
	tab.Follow(`[aria-label="Test finance"]`)
	assert.Empty(t, tab.Texts("#secret"))
	assert.Contains(t, tab.Text("#test"), "SPANLEDGER_ALERT_NETWORKS")
	assert.Equal(t, []string{"Failing", "Not tried yet"}, tab.Texts("#channels td > .badge"))
	checkLooks(t, tab, "channels")

	const markup = `<img src=x onerror=alert(1)>@example.com`
	var alerts []ledger.Alert
	for n := range api.DefaultAlertLimit + 1 {
		alerts = append(alerts, ledger.Alert{
			ID: fmt.Sprint("alert_", n), Kind: "budget", Severity: ledger.SeverityWarning, RuleName: fmt.Sprint("daily ", n), Withheld: true,
			Message: "Spend of $82.10 passed 80% of $100.", About: []ledger.Match{{By: ledger.ByTeam, Value: "support"}}, EndsAt: time.Now(),
		})
	}
	newest := &alerts[len(alerts)-1]
	newest.Severity, newest.Withheld, newest.Channels, newest.EndsAt = ledger.SeverityCritical, false, []string{"finance", "gone"}, time.Now().Add(time.Hour)
	newest.Contributors = []ledger.Contributor{{By: ledger.ByUser, Key: markup, Spend: ledger.Dollars(61e9)}, {By: ledger.ByModel, Key: "gpt-5", Spend: ledger.Dollars(20e9)}}
	w.raise(t, org, alerts)
	tab.Follow(`.tabs a[href^="/alerts?"]`)
	assert.Contains(t, tab.Text(".notice.bad"), "Alerts are not reaching finance")
	assert.Contains(t, tab.Text(".contributors"), markup)
	assert.Contains(t, tab.Text(".alert"), "No such channel")
	checkLooks(t, tab, "alerts")
	tab.Follow("[rel=next]")
	assert.Equal(t, []string{"daily 0 (team support)"}, tab.Texts(".alert h3"))
	tab.Follow(`#alerts header a`)
	assert.Equal(t, []string{"daily 50 (team support)"}, tab.Texts(".alert h3"))

	tab.Follow(`.tabs a[href^="/alerts/channels"]`)
	confirmInDialog(tab, `[aria-label="Delete finance"]`)
	assert.Len(t, harness.JSON[[]api.Channel](t, org, "channel", "list"), 1)
}

// raise stores alerts as another collector would.
func (w website) raise(t *testing.T, org harness.Org, alerts []ledger.Alert) {
	for _, listed := range harness.JSON[[]api.Organization](t, org, "org", "list") {
		for i := range alerts {
			if listed.Slug == org.Slug {
				alerts[i].OrganizationID = listed.ID
			}
		}
	}
	db, err := store.Open(t.Context(), store.Options{DSN: w.DSN(t), Layout: cmp.Or(schema.Layout(w.Backend.Layout), schema.Single), Cluster: w.Backend.Cluster})
	require.NoError(t, err)
	defer db.Close()
	require.NoError(t, db.AppendAlerts(t.Context(), alerts))
}
