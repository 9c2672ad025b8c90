package delivery

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/store/storetest"
)

func TestDelivery(t *testing.T) {
	db := storetest.Open(t)
	directory := registry.New(db, nil, zap.NewNop())
	directory.Start(t.Context())
	t.Cleanup(func() { directory.Shutdown(context.Background()) })
	for name, test := range map[string]func(*fixture){
		"three collectors send each alert once":        (*fixture).testSeveralCollectors,
		"an outage and a restart lose nothing":         (*fixture).testOutage,
		"a dead channel or a bad alert delays nothing": (*fixture).testIndependence,
		"a crashed collector's turn runs out":          (*fixture).testCrash,
		"failures hold nothing of the URL":             (*fixture).testFailures,
		"the Standard Webhooks library accepts it":     (*fixture).testSignature,
		"Alertmanager hears of it until it ends":       (*fixture).testAlertmanager,
	} {
		t.Run(name, func(t *testing.T) { test(newFixture(t, db, directory)) })
	}
}

func (f *fixture) testSeveralCollectors() {
	hook := newReceiver(f.T, nil)
	channel, _ := f.channel("hook", registry.Webhook, hook.url)
	var alerts []ledger.Alert
	var ids []string
	for n := range 12 {
		alerts = append(alerts, f.alert(fmt.Sprint("budget ", n), "hook"))
		ids = append(ids, alerts[n].ID)
	}
	f.raise(append(alerts[:6:6], f.alert("for another channel", "other"))...)
	var stops []func()
	for range 3 {
		stops = append(stops, f.run(f.courier(loopback)))
	}
	hook.await(f.T, 1)
	f.raise(alerts...)
	f.awaitState(channel, allDelivered)
	for _, stop := range stops {
		stop()
	}
	assert.Equal(f, ids, hook.ids())
}

func (f *fixture) testOutage() {
	var up atomic.Bool
	hook := newReceiver(f.T, func(w http.ResponseWriter, r *http.Request) {
		if !up.Load() {
			http.Error(w, "no upstream for "+r.URL.Path, http.StatusBadGateway)
		}
	})
	channel, _ := f.channel("hook", registry.Webhook, hook.url)
	first, second := f.alert("first", "hook"), f.alert("second", "hook")
	f.raise(first, second)
	stop := f.run(f.courier(loopback))
	hook.await(f.T, 3)
	stop()
	state := f.awaitState(channel, func(s ledger.ChannelState) bool { return s.Failure != "" })
	assert.Equal(f, ledger.ChannelState{TriedAt: state.TriedAt, Failure: "the receiver answered 502 Bad Gateway", Waiting: 2}, state)
	require.Equal(f, 1, f.logs.FilterMessageSnippet("cannot be delivered").Len(), "an outage is logged once")
	assert.NotContains(f, fmt.Sprint(f.logs.All()), "T0PSECRET")

	failed := hook.all()
	up.Store(true)
	f.run(f.courier(loopback))
	assert.Empty(f, f.awaitState(channel, allDelivered).Failure)
	assert.Subset(f, hook.ids()[len(failed):], []string{first.ID, second.ID})
	assert.True(f, slices.ContainsFunc(hook.all()[len(failed):], func(r received) bool { return r.body == failed[0].body }), "a retry has the same body")
}

func (f *fixture) testIndependence() {
	bad, good := f.alert("bad", "hung", "picky"), f.alert("good", "hung", "picky")
	hung := newReceiver(f.T, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	picky := newReceiver(f.T, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("webhook-id") == bad.ID {
			w.WriteHeader(http.StatusBadRequest)
		}
	})
	f.channel("hung", registry.Webhook, hung.url)
	channel, _ := f.channel("picky", registry.Webhook, picky.url)
	f.raise(bad, good)
	f.run(f.courier(loopback))
	hung.await(f.T, 1)
	f.awaitState(channel, func(s ledger.ChannelState) bool { return s.Waiting == 1 })
	assert.Contains(f, picky.ids(), good.ID)
	assert.Len(f, hung.all(), 1, "the first request still hangs")
}

func (f *fixture) testCrash() {
	hook := newReceiver(f.T, nil)
	channel, _ := f.channel("hook", registry.Webhook, hook.url)
	f.raise(f.alert("budget", "hook"))
	taken := time.Now()
	held, err := f.db.HoldLease(f.Context(), ledger.Lease{OrganizationID: f.organization.ID, Job: "channel/" + channel.ID, Holder: "crashed"}, time.Second)
	require.NoError(f, err)
	require.True(f, held)
	f.run(f.courier(loopback))
	hook.await(f.T, 1)
	assert.Greater(f, time.Since(taken), 990*time.Millisecond)
}

func (f *fixture) testFailures() {
	elsewhere := newReceiver(f.T, nil)
	answering := func(answer http.HandlerFunc) string { return newReceiver(f.T, answer).url }
	raw := func(text string) string {
		return answering(func(w http.ResponseWriter, _ *http.Request) {
			if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
				_, _ = conn.Write([]byte(text))
				_ = conn.Close()
			}
		})
	}
	const guarded = "refused to connect to a loopback, private or link-local address: the operator can list its network in SPANLEDGER_ALERT_NETWORKS"
	for n, test := range []struct {
		url      string
		networks Networks
		failure  string
	}{
		{elsewhere.url, nil, guarded},
		{strings.Replace(elsewhere.url, "127.0.0.1", "localhost", 1), nil, guarded},
		{answering(func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, elsewhere.url, http.StatusTemporaryRedirect)
		}),
			loopback, "the receiver answered 307 Temporary Redirect, and redirects are not followed"},
		{answering(func(w http.ResponseWriter, _ *http.Request) { http.Error(w, "channel_is_archived", http.StatusGone) }),
			loopback, "the receiver answered 410 Gone (channel_is_archived)"},
		{raw("HTTP/1.1 404 " + secretPath + "\r\n\r\n" + secretPath), loopback, "the receiver answered 404 Not Found"},
		{raw(secretPath + "\r\n\r\n"), loopback, "the connection failed, or the answer was not HTTP"},
		{raw(""), loopback, "the receiver closed the connection without an answer"},
		{strings.Replace(elsewhere.url, "http:", "https:", 1), loopback, "the receiver does not speak TLS: try http://"},
		{strings.Replace(answering(func(w http.ResponseWriter, r *http.Request) {
			if _, password, _ := r.BasicAuth(); password != "p@ss" {
				w.WriteHeader(http.StatusUnauthorized)
			}
		}), "://", "://user:p%40ss@", 1), loopback, ""},
	} {
		channel, _ := f.channel(fmt.Sprint("channel ", n), registry.Slack, test.url)
		courier := f.courier(test.networks)
		require.Nil(f, courier.transport.Proxy)
		result, err := courier.Test(f.Context(), channel, f.organization.Slug)
		require.NoError(f, err)
		assert.Equal(f, test.failure, result.Failure)
		assert.Equal(f, test.failure, f.awaitState(channel, func(s ledger.ChannelState) bool { return !s.TriedAt.IsZero() }).Failure)
	}
	assert.Empty(f, elsewhere.all())
}
