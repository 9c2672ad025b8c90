package delivery

import (
	"context"
	"crypto/rand"
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/config/configopaque"
	"go.uber.org/goleak"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/store"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	patience = time.Minute
	glance   = 20 * time.Millisecond
	// secretPath ends every receiver's URL.
	secretPath = "/hook/T0PSECRET"
)

var (
	loopback = Networks{netip.MustParsePrefix("127.0.0.1/32")}
	hurried  = pace{
		poll: 300 * time.Millisecond, timeout: patience, lease: 2 * patience,
		firstRetry: 100 * time.Millisecond, maxRetry: 300 * time.Millisecond, repeat: 300 * time.Millisecond, linger: time.Second,
	}
)

// fixture is an organization of its own in a shared store.
type fixture struct {
	*testing.T
	db           *store.DB
	registry     *registry.Registry
	organization registry.Organization
	logger       *zap.Logger
	logs         *observer.ObservedLogs
}

func newFixture(t *testing.T, db *store.DB, directory *registry.Registry) *fixture {
	organization, err := directory.CreateOrganization(t.Context(), "test", strings.ToLower(rand.Text()))
	require.NoError(t, err)
	core, logs := observer.New(zap.DebugLevel)
	f := &fixture{T: t, db: db, registry: directory, organization: organization, logger: zap.New(core), logs: logs}
	t.Cleanup(func() {
		snapshot, _ := directory.Snapshot()
		for _, channel := range snapshot.Channels(organization.ID) {
			require.NoError(t, directory.DeleteChannel(context.Background(), f.author(), channel))
		}
	})
	return f
}

func (f *fixture) author() registry.Author {
	return registry.Author{OrganizationID: f.organization.ID, Actor: "test"}
}

func (f *fixture) courier(networks Networks) *Courier {
	c := New(Config{Registry: f.registry, Storage: f.db, ConsoleURL: "https://ledger.example.com/", Networks: networks, Logger: f.logger})
	c.pace = hurried
	return c
}

// run returns the function that stops the courier.
func (f *fixture) run(c *Courier) func() {
	ctx, cancel := context.WithCancel(f.Context())
	var running sync.WaitGroup
	running.Go(func() { c.Run(ctx) })
	stop := func() {
		cancel()
		running.Wait()
	}
	f.Cleanup(stop)
	return stop
}

func (f *fixture) channel(name string, channelType registry.ChannelType, url string) (registry.Channel, string) {
	id, key := registry.NewSecretID(), registry.NewSigningKey()
	require.NoError(f, f.db.PutChannelSecret(f.Context(), f.organization.ID, id, ledger.ChannelSecret{URL: configopaque.String(url), SigningKey: key}))
	channel, err := f.registry.CreateChannel(f.Context(), f.author(), name, channelType, id)
	require.NoError(f, err)
	return channel, string(key)
}

func (f *fixture) alert(name string, channels ...string) ledger.Alert {
	return ledger.Alert{
		ID: ledger.AlertID(f.organization.ID, name), OrganizationID: f.organization.ID, Kind: "budget", Severity: ledger.SeverityWarning,
		RuleID: "budget_1", RuleName: name, Message: "Spend of $82.10 passed 80% of $100.", Observed: 82.1, Threshold: 80, Unit: "usd",
		About:        []ledger.Match{{By: ledger.ByTeam, Value: "support"}, {By: ledger.ByUser, Value: "dev@example.com"}},
		Contributors: []ledger.Contributor{{By: ledger.ByModel, Key: "gpt-5", Spend: ledger.Dollars(60_500_000_000)}},
		Link:         "/governance?team=support&user=dev", Channels: channels, EndsAt: time.Now().Add(time.Hour),
	}
}

func (f *fixture) raise(alerts ...ledger.Alert) {
	require.NoError(f, f.db.AppendAlerts(f.Context(), alerts))
}

func (f *fixture) awaitState(channel registry.Channel, holds func(ledger.ChannelState) bool) (state ledger.ChannelState) {
	f.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(5 * glance) {
		state, err := f.db.ChannelState(f.Context(), f.organization.ID, channel.Name, channel.CreatedAt)
		require.NoError(f, err)
		if holds(state) {
			return state
		}
		require.True(f, time.Now().Before(deadline), "%+v", state)
	}
}

func allDelivered(state ledger.ChannelState) bool {
	return state.Waiting == 0 && !state.DeliveredAt.IsZero()
}

type received struct {
	header http.Header
	body   string
}

// A receiver listens on loopback, and keeps what it is sent.
type receiver struct {
	url      string
	mu       sync.Mutex
	requests []received
}

func newReceiver(t *testing.T, answer func(http.ResponseWriter, *http.Request)) *receiver {
	r := &receiver{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		r.mu.Lock()
		r.requests = append(r.requests, received{request.Header, string(body)})
		r.mu.Unlock()
		if answer != nil {
			answer(w, request)
		}
	}))
	t.Cleanup(server.Close)
	r.url = server.URL + secretPath
	return r
}

func (r *receiver) all() []received {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.requests)
}

func (r *receiver) ids() (ids []string) {
	for _, request := range r.all() {
		ids = append(ids, request.header.Get("webhook-id"))
	}
	return ids
}

func (r *receiver) await(t *testing.T, count int) []received {
	t.Helper()
	require.Eventually(t, func() bool { return len(r.all()) >= count }, patience, glance)
	return r.all()
}

// needs skips a test that lacks a tool, except in CI.
func needs(t *testing.T, tool string, err error) {
	t.Helper()
	if err != nil && os.Getenv("CI") != "true" {
		t.Skip("needs " + tool)
	}
	require.NoError(t, err, "needs "+tool)
}
