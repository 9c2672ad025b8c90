package alerts

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

const (
	declaredSecret   = "whsec_c2VjcmV0LW9mLXRoZS1kZWNsYXJlZC1jaGFubmVs"
	declaredChannels = `
extensions:
  console: {alert_wait: 1s}
  registry:
    organizations:
      - slug: default
        channels:
          - {name: declared, type: webhook, url: "${env:HOOK_URL}", secret: "${env:HOOK_SECRET}"}
`
	dearCall = `{"resourceSpans":[{"scopeSpans":[{"spans":[{"traceId":"0af7651916cd43dd8448eb211c80319c","spanId":"b7ad6b7169203331","name":"chat",
		"startTimeUnixNano":"%[1]d","endTimeUnixNano":"%[1]d","attributes":[{"key":"gen_ai.operation.name","value":{"stringValue":"chat"}},
		{"key":"gen_ai.request.model","value":{"stringValue":"gpt-5"}},{"key":"gen_ai.usage.cost_usd","value":{"doubleValue":12}}]}]}]}]}`
)

// hooks answers 503 until it is up, and keeps the ids that it was sent, by path.
type hooks struct {
	mu             sync.Mutex
	up             bool
	refused, taken map[string][]string
}

func (h *hooks) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h.mu.Lock()
	defer h.mu.Unlock()
	kept := h.taken
	if !h.up {
		kept = h.refused
		http.Error(w, "no upstream for "+r.URL.String(), http.StatusServiceUnavailable)
	}
	kept[r.URL.Path] = append(kept[r.URL.Path], r.Header.Get("webhook-id"))
}

func TestAnAlertOutlastsAnOutageAndACrash(t *testing.T) {
	t.Parallel()
	receiver := &hooks{refused: map[string][]string{}, taken: map[string][]string{}}
	server := httptest.NewServer(receiver)
	defer server.Close()
	backend := sharedBackend(t)
	options := harness.Options{Backend: &backend, Overlay: declaredChannels, Env: []string{
		"SPANLEDGER_ALERT_NETWORKS=127.0.0.1/32", "SPANLEDGER_LOG_LEVEL=debug", "SPANLEDGER_CONSOLE_URL=https://spend.example.com",
		"HOOK_URL=" + server.URL + "/T0PSECRET/declared", "HOOK_SECRET=" + declaredSecret,
	}}
	first, second := harness.Start(t, options), harness.Start(t, options)
	org := first.Default()
	created := harness.JSON[api.ChannelSecret](t, org, "channel", "create", "made", "--type", "webhook", "--url", server.URL+"/T0PSECRET/made")
	require.NotEmpty(t, created.Secret)
	_, refusal, err := org.TryCLI(t, "channel", "delete", "declared")
	require.Error(t, err)
	assert.Contains(t, refusal, "declared in the collector's config")

	org.CLI(t, "budget", "create", "monthly", "--limit", "10", "--period", "month", "--at", "100", "--channel", "made", "--channel", "declared")
	source := org.NewSource(t)
	require.Equal(t, http.StatusAccepted, harness.Post(t, source.OTLPURL, source.Secret, fmt.Appendf(nil, dearCall, time.Now().UnixNano())).Status)
	awaitChannels := func(status string, waiting uint64) {
		t.Helper()
		for deadline := time.Now().Add(harness.Patience); ; time.Sleep(200 * time.Millisecond) {
			channels := harness.JSON[[]api.Channel](t, org, "channel", "list")
			if len(channels) == 2 && !slices.ContainsFunc(channels, func(c api.Channel) bool { return c.Status != status || c.Waiting != waiting }) {
				return
			}
			if time.Now().After(deadline) {
				t.Fatalf("the channels are never %s:\n%s%s%s", status, org.CLI(t, "channel", "list"), org.CLI(t, "alert", "list"), org.CLI(t, "budget", "list"))
			}
		}
	}
	awaitChannels(api.ChannelFailing, 1)
	shown := org.CLI(t, "channel", "list") + org.CLI(t, "alert", "list")
	assert.Contains(t, shown, "To made: retrying")
	assert.Regexp(t, "made failed at .*: the receiver answered 503", shown)

	first.Kill()
	second.Kill()
	shown += first.Output() + second.Output()
	receiver.mu.Lock()
	receiver.up = true
	receiver.mu.Unlock()
	first.Restart(t)
	second.Restart(t)
	awaitChannels(api.ChannelWorking, 0)

	alerts := harness.JSON[[]api.RaisedAlert](t, org, "alert", "list", "--kind", "budget")
	require.Len(t, alerts, 1)
	assert.True(t, strings.HasPrefix(alerts[0].URL, "https://spend.example.com/"), alerts[0].URL)
	trail := org.CLI(t, "ocsf", "export")
	assert.Equal(t, 1, strings.Count(trail, `"event_code":"alert.budget"`))
	receiver.mu.Lock()
	for _, path := range []string{"/T0PSECRET/made", "/T0PSECRET/declared"} {
		assert.Equal(t, alerts[0].ID, receiver.refused[path][0])
		assert.Equal(t, []string{alerts[0].ID}, receiver.taken[path])
	}
	receiver.mu.Unlock()
	assert.Contains(t, org.CLI(t, "channel", "test", "declared"), "took the test alert")

	printConfig := exec.CommandContext(t.Context(), harness.Binary(t, "otelcol-spanledger"), append([]string{"print-config"}, first.Args...)...)
	printConfig.Env = harness.Environ(first.Env...)
	config, err := printConfig.CombinedOutput()
	require.NoError(t, err, "%s", config)
	assert.Contains(t, string(config), "name: declared")
	shown += trail + string(config) + first.Output() + second.Output()
	for _, hidden := range []string{"T0PSECRET", server.Listener.Addr().String(), declaredSecret, created.Secret} {
		assert.NotContains(t, shown, hidden)
	}
}
