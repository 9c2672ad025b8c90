package signin

import (
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/browser"
	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/ocsf/ocsftest"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// site is a collector, its identity provider, and a browser.
type site struct {
	*harness.Collector
	browser browser.Browser
	// owner outlives the subtests, and so do the providers that they start.
	owner    *testing.T
	port     int
	provider *harness.Process
}

// startSite leaves the provider down.
func startSite(t *testing.T, rules string) *site {
	if _, err := os.Stat("node_modules"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("needs the npm packages that make test installs")
	}
	s := &site{browser: browser.Start(t), owner: t, port: enginetest.FreePort(t)}
	s.Collector = harness.Start(t, harness.Options{Overlay: s.overlay(rules)})
	return s
}

func (s *site) issuer() string { return fmt.Sprintf("http://127.0.0.1:%d", s.port) }

func (s *site) overlay(rules string) string {
	return fmt.Sprintf(`
extensions:
  registry:
    organizations: [{slug: acme}]
  console:
    oidc: {issuer: %q, client_id: spanledger, client_secret: the-client-secret, name: Example, access: [%s]}
`, s.issuer(), rules)
}

func (s *site) restartWith(t *testing.T, rules string) {
	require.NoError(t, os.WriteFile(s.Args[len(s.Args)-1], []byte(s.overlay(rules)), 0o600))
	s.Restart(t)
}

// startProvider replaces the one that runs, and with it the signing key.
func (s *site) startProvider(t *testing.T, env ...string) {
	if s.provider != nil {
		s.provider.Stop()
	}
	cmd := exec.Command("node", "provider.mjs", fmt.Sprint(s.port), s.Console+"/sign-in/callback")
	cmd.Env = harness.Environ(env...)
	s.provider = harness.Run(s.owner, cmd)
	require.Eventually(t, func() bool { return strings.Contains(s.provider.Output(), "listening") }, harness.Patience, 25*time.Millisecond)
}

// setOut asks for a page, and presses the button of single sign-on.
func (s *site) setOut(t *testing.T, page string) *browser.Tab {
	t.Helper()
	tab := s.browser.NewTab(t, s.Console, s.issuer())
	tab.Open(page)
	tab.Follow("#single-sign-on")
	return tab
}

func logIn(tab *browser.Tab, account string) *browser.Tab {
	tab.Type("[name=account]", account)
	tab.Submit()
	return tab
}

func (s *site) signIn(t *testing.T, account, page string) *browser.Tab {
	t.Helper()
	return logIn(s.setOut(t, page), account)
}

// sendCall stores a model call, and returns the page of its trace.
func sendCall(t *testing.T, source harness.Credential, user string, cost float64) string {
	var id pcommon.TraceID
	_, _ = rand.Read(id[:])
	traces := ptrace.NewTraces()
	span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	span.SetTraceID(id)
	span.SetSpanID(pcommon.SpanID{1})
	span.SetName("chat")
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now().Add(-time.Minute)))
	require.NoError(t, span.Attributes().FromRaw(map[string]any{
		"user.email": user, "gen_ai.request.model": "gpt-4o", "gen_ai.usage.cost_usd": cost, "gen_ai.prompt": "a private question",
	}))
	harness.Send(t, source.OTLPURL, source.Secret, traces)
	return "/traces/" + id.String()
}

// trail checks every event of the default organization against the schema, and gives some fields of each.
func (s *site) trail(t *testing.T, paths string) (events []string) {
	validator := ocsftest.NewValidator(t)
	for line := range strings.Lines(s.Default().CLI(t, "ocsf", "export")) {
		validator.Check(t, []byte(line))
		events = append(events, gjson.Get(line, "["+paths+"]").Raw)
	}
	return events
}
