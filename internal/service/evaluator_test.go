package service

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/store/storetest"
	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/internal/watch"
)

func TestEvaluator(t *testing.T) {
	db := storetest.Open(t)
	s := newWatchedService(t, db)
	for name, test := range map[string]func(*watchedOrg){
		"thresholds": testThresholds, "wrapper first": testWrapperFirst, "late root": testLateRoot, "late spans": testLateSpans,
		"many users": testManyUsers, "provisional": testProvisional, "status": testBudgetStatus,
		"spike": testSpike, "runaway": testRunaway, "models": testModels, "sources": testSources,
	} {
		t.Run(name, func(t *testing.T) { test(newWatchedOrg(t, db, s)) })
	}
}

func (w *watchedOrg) budget(name, limit string, terms api.BudgetUpdate) {
	terms.LimitUSD, terms.Period = dollars(limit), new("day")
	sure(w.CreateBudget(w.t.Context(), api.NewBudget{Name: name, BudgetUpdate: terms}))
}

func (w *watchedOrg) rule(kind string, settings api.RuleSettings) {
	name := fmt.Sprint(kind, len(sure(w.Rules(w.t.Context()))))
	sure(w.CreateRule(w.t.Context(), api.NewRule{Name: name, Type: kind, RuleUpdate: api.RuleUpdate{RuleSettings: settings}}))
}

func (w *watchedOrg) expect(want ...string) []ledger.Alert {
	w.t.Helper()
	alerts := w.round()
	require.ElementsMatch(w.t, want, headlines(alerts))
	return alerts
}

func testThresholds(w *watchedOrg) {
	w.budget("all", "100", api.BudgetUpdate{})
	w.send(sample{user: "ana", cost: 30}, sample{user: "bo", cost: 19.99, model: "claude"})
	w.expect()
	gauges := w.own()[0].sentry.(*budgetSentry).gauges
	w.send(sample{user: "bo", cost: 0.001})
	before := time.Now()
	w.expect()
	for _, g := range gauges {
		assert.True(w.t, g.readAt.Before(before), "what arrived could not have reached a threshold, so nothing is read")
	}

	w.send(sample{user: "bo", cost: 0.009})
	alert := w.expect("budget 50")[0]
	today := ledger.DateOf(time.Now().In(w.settings().TimeZone))
	assert.Equal(w.t, fmt.Sprintf("Spend for %s is $50.00, which has reached 50%% of the limit of $100.00.", today), alert.Message)
	assert.Equal(w.t, fmt.Sprintf("/governance?from=%[1]s&org=%[2]s&to=%[1]s", today, w.Slug), alert.Link)
	assert.Equal(w.t, []string{"ana 30", "bo 20", "gpt-4o 30.01", "claude 19.99"},
		convert(alert.Contributors, func(c ledger.Contributor) string { return c.Key + " " + c.Spend.String() }))

	w.send(sample{cost: 60})
	w.expect("budget 80", "budget 100")
	w.restart()
	w.expect()

	sure(w.UpdateBudget(w.t.Context(), "all", api.BudgetUpdate{LimitUSD: dollars("200")}))
	assert.Empty(w.t, sure(w.FiringAlerts(w.t.Context(), alert.RuleID)), "a higher limit ends the firing")
	w.expect()
	w.send(sample{cost: 50})
	w.expect("budget 160")
	sure(w.UpdateBudget(w.t.Context(), "all", api.BudgetUpdate{LimitUSD: dollars("150")}))
	w.expect("budget 150")
}

func testWrapperFirst(w *watchedOrg) {
	w.budget("all", "100", api.BudgetUpdate{})
	w.send(sample{trace: 1, wrapper: true, cost: 900})
	require.Empty(w.t, w.roundAfter(time.Hour))
	w.send(sample{trace: 1, id: 2, parent: 1, cost: 2})
	w.expect()

	// In steady traffic some wrapper is always fresh.
	firm := ledger.Firm{ReceivedBy: w.evaluator.firmBy}
	w.send(sample{trace: 2, wrapper: true, cost: 900})
	spend := func(firm ledger.Firm) string {
		return sure(w.reader().Spend(w.t.Context(), ledger.Filter{Firm: firm}, ledger.ByUser)).Total.Spend().String()
	}
	assert.Equal(w.t, "902", spend(ledger.Firm{}))
	assert.Equal(w.t, "2", spend(firm))
	assert.Equal(w.t, "900", spend(ledger.Firm{Except: []pcommon.TraceID{{7: 1}}}))
	// A wrapper that stays the only carrier counts.
	w.expect("budget 50", "budget 80", "budget 100")
}

func testLateRoot(w *watchedOrg) {
	w.budget("each", "10", api.BudgetUpdate{Each: new("user"), At: &[]int{100}})
	w.send(sample{trace: 1, id: 2, parent: 1, cost: 12})
	w.expect()
	w.send(sample{trace: 1, wrapper: true, user: "ana"})
	w.expect("budget ana 10")
}

func testLateSpans(w *watchedOrg) {
	w.budget("all", "10", api.BudgetUpdate{At: &[]int{100}})
	sure(w.UpdateBudget(w.t.Context(), "all", api.BudgetUpdate{LimitUSD: dollars("1")}))
	w.own()[0].sentry.(*budgetSentry).budget.CreatedAt = time.Now().AddDate(0, 0, -3)
	w.send(sample{daysAgo: 1, cost: 6})
	w.expect()
	w.send(sample{daysAgo: 1, cost: 6}, sample{daysAgo: 2, cost: 50})
	alert := w.expect("budget 10")[0]
	assert.True(w.t, alert.Until.Before(time.Now()))
	assert.EqualValues(w.t, 12, alert.Observed)
}

func testManyUsers(w *watchedOrg) {
	w.budget("each", "1", api.BudgetUpdate{Each: new("user"), At: &[]int{100}})
	var samples []sample
	for i := range 2000 {
		samples = append(samples, sample{user: fmt.Sprint("user-", i), cost: float64(i + 1)})
	}
	w.send(samples...)
	var sent []ledger.Alert
	alerts := w.round()
	for _, alert := range alerts {
		if !alert.Withheld {
			sent = append(sent, alert)
		}
	}
	assert.Len(w.t, alerts, 2001)
	assert.Len(w.t, sent, watch.Allowance+1)
	assert.Subset(w.t, headlines(sent), []string{"budget user-1999 1", "summary 0"})
	for _, alert := range alerts {
		require.NotEmpty(w.t, alert.Contributors, alert.Message)
	}
	w.send(sample{user: "late", cost: 5})
	assert.True(w.t, w.expect("budget late 1")[0].Withheld)
}

// The store's own tests say when a figure is provisional. Here a reading is, and the rest is real.
func testProvisional(w *watchedOrg) {
	r := &round{Org: w.Org, now: time.Now(), pause: time.Second}
	from := origin{id: "budget_x", name: "x", view: sure(w.viewOf(w.t.Context(), watch.Scope{}, r.now, r.now.Add(time.Hour)))}
	var g gauge
	check := func(cause ledger.CaveatCause, without ...string) []string {
		before := len(w.raised())
		require.NoError(w.t, g.check(w.t.Context(), r, from, func(firm ledger.Firm) (reading, error) {
			result := reading{room: 1, Standing: ledger.Standing{Caveats: []ledger.Caveat{{Cause: cause, TraceID: pcommon.TraceID{1}}}}}
			crossed := []string{"low", "high"}
			if len(firm.Except) > 0 {
				crossed = without
			}
			for _, name := range crossed {
				result.findings = append(result.findings, finding{Alert: from.alert(r, ledger.AlertKind(name), ledger.SeverityWarning)})
			}
			return result, nil
		}))
		raised := w.raised()
		return headlines(raised[:len(raised)-before])
	}
	assert.Empty(w.t, check(ledger.Behind, "low", "high"))
	assert.True(w.t, g.due(r, 0), "what passes is tried again at once")
	assert.Equal(w.t, []string{"low 0"}, check(ledger.TraceTooLarge, "low"))
	assert.False(w.t, g.due(r, 0))
	r.now = r.now.Add(heldRounds * r.pause)
	assert.True(w.t, g.due(r, 0))
	assert.Equal(w.t, []string{"unconfirmed 0"}, check(ledger.TraceTooLarge, "low"))
	assert.Empty(w.t, check(ledger.TraceTooLarge, "low"))
}

func testBudgetStatus(w *watchedOrg) {
	ctx := w.t.Context()
	sure(w.SetPerson(ctx, api.PersonUpdate{User: "ana@example.com", Team: "Search", Aliases: []string{"u-1"}}))
	sure(w.SetPerson(ctx, api.PersonUpdate{User: "bo", Team: "Ads"}))
	w.budget("all", "100", api.BudgetUpdate{})
	w.budget("users", "10", api.BudgetUpdate{Each: new("user")})
	w.budget("teams", "50", api.BudgetUpdate{Each: new("team")})
	w.budget("ads", "50", api.BudgetUpdate{Filter: &api.Narrowing{Matches: []api.Match{{By: "team", Value: "ads"}}}})
	w.send(sample{user: "ana@example.com", cost: 3}, sample{user: "u-1", cost: 1}, sample{user: "u-1"}, sample{user: "bo", cost: 12}, sample{cost: 20},
		sample{user: "ana@example.com", cost: 70, daysAgo: 7})
	w.round()
	statuses := func(o *Org, query api.BudgetQuery) []string {
		return convert(sure(o.BudgetStatuses(ctx, query)), func(s api.BudgetStatus) string {
			return fmt.Sprintf("%s %s %s/%s %v", s.Name, s.Value, s.SpentUSD, s.LeftUSD, s.Exceeded)
		})
	}
	for _, brief := range []bool{false, true} {
		assert.Equal(w.t, []string{"all  36/64 false", "users bo 12/0 true", "teams Ads 12/38 false", "ads  12/38 false"}, statuses(w.Org, api.BudgetQuery{Brief: brief}))
	}
	assert.Equal(w.t, []string{"users ana@example.com 4/6 false", "teams Search 4/46 false"}, statuses(w.Org, api.BudgetQuery{User: "u-1"}))
	assert.Equal(w.t, []string{"users nobody 0/10 false"}, statuses(w.Org, api.BudgetQuery{User: "nobody"}))

	ana := sure(w.BudgetStatus(ctx, "users", api.BudgetQuery{User: "Ana@Example.com"}))
	assert.Equal(w.t, []string{"Spend leaves out 1 event with tokens but no cost or price."}, ana.Notes)
	assert.False(w.t, ana.ForecastRough)
	assert.InDelta(w.t, 4+74/7.5/2, ana.ForecastUSD.InexactFloat64(), 0.6)
	assert.Contains(w.t, sure(w.BudgetStatus(ctx, "users", api.BudgetQuery{})).Notes, "$20.00 belongs to no user, and counts towards no limit.")

	as := func(grant Grant) *Org {
		grant.Organization, grant.Role, grant.Actor = w.Slug, "reporter", "someone"
		return sure(w.service.Open(ctx, sure(w.service.Admit(grant)), w.Slug))
	}
	assert.Equal(w.t, []string{"teams Search 4/46 false"}, statuses(as(Grant{Team: "Search"}), api.BudgetQuery{}))
	assert.Equal(w.t, []string{"users ana@example.com 4/6 false"}, statuses(as(Grant{User: "u-1"}), api.BudgetQuery{}))
	assert.Empty(w.t, statuses(as(Grant{Project: "app"}), api.BudgetQuery{}))
	_, err := as(Grant{User: "u-1"}).BudgetStatus(ctx, "users", api.BudgetQuery{User: "bo"})
	assert.ErrorIs(w.t, err, ErrForbidden)
	_, err = as(Grant{Team: "Search"}).BudgetStatus(ctx, "ads", api.BudgetQuery{})
	assert.ErrorIs(w.t, err, registry.ErrNotFound)
}

func testSpike(w *watchedOrg) {
	w.rule("spike", api.RuleSettings{})
	w.send(sample{user: "weekly", cost: 400, daysAgo: 14}, sample{user: "weekly", cost: 380, daysAgo: 7}, sample{user: "weekly", cost: 450},
		sample{user: "ana", cost: 40, daysAgo: 1}, sample{user: "ana", cost: 100})
	w.expect()
	w.send(sample{user: "new", cost: 500}, sample{user: "ana", cost: 25})
	w.expect("spike new 75", "spike ana 120")
	var many []sample
	for i := range 20 {
		many = append(many, sample{user: fmt.Sprint("user-", i), cost: 50})
	}
	w.send(many...)
	w.expect("spike 1140")
}

func testRunaway(w *watchedOrg) {
	w.rule("runaway", api.RuleSettings{Calls: new(uint64(5))})
	w.send(sample{thread: "chat", cost: 30}, sample{thread: "old", cost: 90, daysAgo: 2}, sample{cost: 45}, sample{cost: 45})
	w.expect()
	loop := []sample{{thread: "chat", cost: 20, user: "ana"}}
	for i := range byte(5) {
		loop = append(loop, sample{trace: 1, id: 2 + i, parent: 1, cost: 0.01})
	}
	w.send(loop...)
	trace := pcommon.TraceID{7: 1}.String()
	links := convert(w.expect("runaway chat 50", "runaway "+trace+" 5"), func(alert ledger.Alert) string { return alert.Link })
	assert.ElementsMatch(w.t, []string{"/conversations/read?id=chat&org=" + w.Slug, "/traces/" + trace + "?org=" + w.Slug}, links)
	w.send(sample{trace: 1, wrapper: true, thread: "named late"}, sample{thread: "chat", cost: 20})
	w.expect()
}

func testModels(w *watchedOrg) {
	w.send(sample{model: "old-1"}, sample{model: "old-2"}, sample{model: "gpt-4o"})
	w.rule("model", api.RuleSettings{})
	w.rule("model", api.RuleSettings{Allow: &[]string{"GPT-*"}})
	w.expect()
	w.send(sample{model: "old-1", user: "ana"}, sample{model: "gpt-9"}, sample{model: "gpt-4o"})
	for _, alert := range w.expect("new_model gpt-9 0", "disallowed_model old-1 0") {
		assert.NotEmpty(w.t, alert.Contributors)
	}
	w.restart()
	w.send(sample{model: "old-1"}, sample{model: "gpt-9"})
	w.expect()
}

func testSources(w *watchedOrg) {
	ctx := context.Background()
	source := sure(w.CreateSource(ctx, api.NewSource{Name: "feed"}))
	caller := sure(w.service.registry.Identify(source.Secret))
	w.rule("source", api.RuleSettings{})
	sentry := w.own()[0].sentry.(*sourceSentry)
	expect := func(want ...string) {
		sentry.nextAt = time.Time{}
		w.expect(want...)
	}
	w.service.registry.Observe(caller, 1, []tenancy.Rejection{{Cause: tenancy.CauseUnavailable, Count: 9}, {Cause: tenancy.CauseMetricsDiscarded, Count: 9}})
	expect()
	w.service.registry.Observe(caller, 0, []tenancy.Rejection{{Cause: tenancy.CauseLabelMismatch, Count: 3}})
	expect("rejected_spans feed 1")
	assert.Empty(w.t, sure(w.db.HoursReceived(ctx, w.ID, source.ID, time.Unix(0, 0))))

	sentry.rule.Terms.Source.Silence = time.Millisecond
	expect("silent_source feed 0.001")
	expect()
	sentry.rule.Terms.Source.Silence = time.Hour
	time.Sleep(time.Second)
	w.service.registry.Observe(caller, 1, nil)
	expect()
	assert.Equal(w.t, []string{"rejected_spans feed 1"}, headlines(sure(w.FiringAlerts(ctx, sentry.rule.ID))))
}
