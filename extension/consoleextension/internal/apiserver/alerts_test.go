package apiserver

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/ocsf/ocsftest"
	"github.com/spanledger/spanledger/internal/service"
)

// channelURL is for channels that nothing is sent to.
const channelURL = "https://hooks.invalid/T0PSECRET"

func (f *fixture) system(t testing.TB) *service.Org {
	return must(f.service.OpenAsSystem(t.Context(), "default"))
}

func sampleAlert(org *service.Org, name string, about ...ledger.Match) ledger.Alert {
	return ledger.Alert{
		ID: ledger.AlertID(org.ID, name), Kind: "budget", RuleID: "budget_1", RuleName: name, Message: "Spend of $82.10 passed 80% of $100.",
		Observed: 82.1, Threshold: 80, Unit: "usd", Since: time.Now().Add(-time.Hour), Until: time.Now(), About: about, Link: "/governance",
		Contributors: []ledger.Contributor{{By: ledger.ByModel, Key: "gpt-5", Spend: ledger.Dollars(60_500_000_000)}},
	}
}

// addAlerts gives the fixture a channel to its own address, which the guard refuses, and an alert for it.
func (f *fixture) addAlerts(t testing.TB) {
	must(f.admin.CreateChannel(t.Context(), api.NewChannel{Name: "hook", Type: "webhook", URL: f.server.URL + "/T0PSECRET"}))
	org := f.system(t)
	must(org.RaiseAlerts(t.Context(), sampleAlert(org, "monthly", ledger.Match{By: ledger.ByModel, Value: "gpt-5"})))
}

func TestAlerts(t *testing.T) {
	f := newFixture(t)
	f.addAlerts(t)
	options := must(clickhouse.ParseDSN(f.engine.DSN()))
	sql := must(clickhouse.Open(options))
	defer sql.Close()
	count := func(query string, args ...any) (n uint64) {
		require.NoError(t, sql.QueryRow(t.Context(), "SELECT count() FROM "+query, args...).Scan(&n))
		return n
	}
	t.Run("raised once", f.testRaisedOnce)
	t.Run("scope", f.testAlertScope)
	t.Run("erasure", func(t *testing.T) {
		f.testAlertErasure(t)
		assert.Zero(t, count("alerts WHERE formatRow('TSV', *) ILIKE '%leaver%'"))
	})
	t.Run("channels", func(t *testing.T) {
		f.testChannels(t)
		assert.Zero(t, count("registry_log WHERE body LIKE '%T0PSECRET%' OR body LIKE '%whsec%'"))
		assert.EqualValues(t, 1, count("channel_secrets WHERE url != '' OR signing_key != ''"), "only the fixture's channel is left")
	})
	t.Run("expiry", func(t *testing.T) {
		require.NoError(t, sql.Exec(t.Context(), `INSERT INTO alerts SELECT * REPLACE (received_at - INTERVAL 2170 HOUR AS received_at, 'old' AS id) FROM alerts LIMIT 1`))
		require.NoError(t, sql.Exec(t.Context(), `INSERT INTO alerts SELECT * REPLACE (received_at - INTERVAL 92 DAY AS received_at, 'older' AS id) FROM alerts LIMIT 1`))
		require.NoError(t, sql.Exec(t.Context(), "OPTIMIZE TABLE alerts FINAL"))
		assert.NotContains(t, f.call(t, adminToken, http.MethodGet, "/orgs/default/alerts", "").body, `"old"`)
		assert.Equal(t, []uint64{1, 0}, []uint64{count("alerts WHERE id = 'old'"), count("alerts WHERE id = 'older'")})
	})
}

func (f *fixture) findings(t *testing.T, query string) (findings []gjson.Result) {
	for line := range strings.Lines(f.call(t, adminToken, http.MethodGet, "/orgs/default/ocsf"+query, "").body) {
		if event := gjson.Parse(line); event.Get("class_uid").Int() == 2004 {
			findings = append(findings, event)
		}
	}
	return findings
}

func (f *fixture) testRaisedOnce(t *testing.T) {
	org := f.system(t)
	bare := ledger.Alert{ID: ledger.AlertID(org.ID, "bare"), Kind: "new_model", Withheld: true}
	alert := sampleAlert(org, "it's <b>; \\ ?", ledger.Match{By: ledger.ByUser, Value: ""})
	var collectors sync.WaitGroup
	for range 4 {
		collectors.Go(func() {
			_, err := org.RaiseAlerts(t.Context(), bare, alert, alert)
			assert.NoError(t, err)
		})
	}
	collectors.Wait()
	assert.Zero(t, must(org.RaiseAlerts(t.Context(), alert)))
	assert.Equal(t, []string{"other"}, must(org.UnraisedAlerts(t.Context(), []string{alert.ID, "other"})))
	require.Eventually(t, func() bool { return len(f.findings(t, "")) == 3 }, time.Minute, 50*time.Millisecond)
	findings := f.findings(t, "")

	// A collector that looked before the others stored it, and stores it after the export has passed.
	late := alert
	late.OrganizationID, late.Message = org.ID, "late"
	require.NoError(t, f.db.AppendAlerts(t.Context(), []ledger.Alert{late}))
	assert.Empty(t, f.findings(t, "?cursor="+findings[2].Get("metadata.tags.0.value").Str))
	assert.Len(t, f.findings(t, "?cursor="+findings[1].Get("metadata.tags.0.value").Str), 1)
	validator := ocsftest.NewValidator(t)
	for _, finding := range findings {
		validator.Check(t, []byte(finding.Raw))
	}
	assert.Equal(t, alert.ID, findings[2].Get("finding_info.uid").Str)

	require.NoError(t, org.ResolveAlerts(t.Context(), bare.ID, "never raised"))
	first := must(f.admin.Alerts(t.Context(), api.AlertQuery{Limit: 2}))
	second := must(f.admin.Alerts(t.Context(), api.AlertQuery{Limit: 2, Page: first.Next}))
	require.Len(t, first.Alerts, 2)
	assert.Equal(t, "it's <b>; \\ ? (user (none))", first.Alerts[0].Title)
	assert.Equal(t, alert.Message, first.Alerts[0].Message)
	assert.Equal(t, []api.Delivery{{Channel: "hook", Status: api.DeliveryPending}}, first.Alerts[0].Deliveries)
	assert.True(t, first.Alerts[1].Withheld && !first.Alerts[1].Firing && len(first.Alerts[1].Deliveries) == 0, "%+v", first.Alerts[1])
	assert.Len(t, second.Alerts, 1)
	assert.Empty(t, second.Next)
	assert.Len(t, must(f.admin.Alerts(t.Context(), api.AlertQuery{OnlyFiring: true})).Alerts, 2)
	assert.Len(t, must(f.admin.Alerts(t.Context(), api.AlertQuery{Kind: "new_model"})).Alerts, 1)
	assert.Len(t, f.findings(t, ""), 3, "a resolution is no finding")
}

func (f *fixture) testAlertScope(t *testing.T) {
	org := f.system(t)
	own := sampleAlert(org, "of the source")
	own.SourceID = f.source.ID
	must(org.RaiseAlerts(t.Context(), own, sampleAlert(org, "of a team", ledger.Match{By: ledger.ByTeam, Value: "Support"}),
		sampleAlert(org, "of a user", ledger.Match{By: ledger.ByUser, Value: "ana@example.com"})))
	for want, grant := range map[string]service.Grant{"of the source": {Source: f.source.ID}, "of a team": {Team: "Support"}, "of a user": {User: "Ana@example.com"}} {
		grant.Organization, grant.Role, grant.Actor = "default", "viewer", "someone"
		narrowed := must(f.service.Open(t.Context(), must(f.service.Admit(grant)), "default"))
		page := must(narrowed.Alerts(t.Context(), api.AlertQuery{Limit: 1}))
		require.Len(t, page.Alerts, 1, want)
		assert.Equal(t, want, page.Alerts[0].Rule)
		assert.Empty(t, page.Next, want)
		assert.Empty(t, page.Alerts[0].Deliveries, "channels are the whole organization's")
	}
}

func (f *fixture) testAlertErasure(t *testing.T) {
	org := f.system(t)
	runaway := sampleAlert(org, "runaway", ledger.Match{By: ledger.ByThread, Value: "leaver-chat"}, ledger.Match{By: ledger.ByUser, Value: "leaver@example.com"})
	runaway.Link = "/conversations/leaver-chat"
	budget := sampleAlert(org, "shared")
	budget.Contributors = []ledger.Contributor{{By: ledger.ByUser, Key: "stayer", Spend: ledger.Dollars(2e9)}, {By: ledger.ByCustomer, Key: "Leaver@example.com", Spend: ledger.Dollars(1e9)}}
	must(org.RaiseAlerts(t.Context(), runaway, budget))
	must(org.Erase(t.Context(), api.NewErasure{User: "leaver@example.com"}))

	alerts := must(f.admin.Alerts(t.Context(), api.AlertQuery{Limit: 2})).Alerts
	assert.Equal(t, "[user stayer: $2.00 customer (erased): $1.00]", fmt.Sprint(alerts[0].Contributors))
	assert.Equal(t, "runaway (thread (erased), user (erased))", alerts[1].Title)
	assert.Equal(t, "/alerts", alerts[1].URL)
}

func (f *fixture) testChannels(t *testing.T) {
	var replies strings.Builder
	call := func(method, path, body string, status int) string {
		got := f.call(t, adminToken, method, "/orgs/default"+path, body)
		assert.Equal(t, status, got.status, got.body)
		replies.WriteString(got.body)
		return got.body
	}
	create := func(name, channelType, url string, status int) string {
		return call(http.MethodPost, "/channels", fmt.Sprintf(`{"name":%q,"type":%q,"url":%q}`, name, channelType, url), status)
	}
	for _, url := range []string{"", "hooks.example.com/T0PSECRET", "ftp://example.com/T0PSECRET", "http:///T0PSECRET", "http://h:99999/T0PSECRET", "http://h/%zzT0PSECRET"} {
		assert.Contains(t, create("bad", "slack", url, http.StatusBadRequest), "URL")
	}
	create("bad", channelURL, "slack", http.StatusBadRequest)
	create("hook", "slack", channelURL, http.StatusConflict)
	assert.NotContains(t, create("#on call", "slack", channelURL, http.StatusCreated), "secret")

	reached := false
	receiver := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached = true }))
	must(f.admin.UpdateChannel(t.Context(), "#on call", api.ChannelUpdate{URL: new(receiver.URL + "/T0PSECRET")}))
	assert.Contains(t, must(f.admin.TestChannel(t.Context(), "#on call")).Failure, "SPANLEDGER_ALERT_NETWORKS")
	receiver.Close()
	assert.False(t, reached)
	assert.Equal(t, api.ChannelFailing, gjson.Get(call(http.MethodGet, "/channels", "", http.StatusOK), "1.status").Str)
	call(http.MethodPatch, "/channels/%23on%20call", `{"rotateSecret":true}`, http.StatusBadRequest)
	must(f.admin.DeleteChannel(t.Context(), "#on call"))
	call(http.MethodPost, "/channels/%23on%20call/test", "", http.StatusNotFound)

	secret := must(f.admin.UpdateChannel(t.Context(), "hook", api.ChannelUpdate{RotateSecret: true})).Secret
	assert.Regexp(t, `^whsec_[\w+/]{43}=$`, secret)
	call(http.MethodGet, "/alerts", "", http.StatusOK)
	call(http.MethodGet, "/channels", "", http.StatusOK)
	require.Eventually(t, func() bool {
		return strings.Contains(call(http.MethodGet, "/ocsf", "", http.StatusOK), `"channel.rotate"`)
	}, time.Minute, 50*time.Millisecond)
	for _, hidden := range []string{"T0PSECRET", "127.0.0.1", secret} {
		assert.NotContains(t, replies.String(), hidden)
	}
}
