package signin

import (
	"net/url"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/browser"
)

const (
	admins     = `{groups: [llm-admins], role: admin}, {groups: [staff], organization: acme, role: reporter},`
	accounting = `{groups: [finance], role: reporter},`
	everyone   = `{emails: [Lost@example.com], role: viewer, project: gone}, {domains: [example.com], role: viewer, own: true}`
)

func TestSingleSignOn(t *testing.T) {
	s := startSite(t, admins+accounting+everyone)
	source := s.Default().NewSource(t)
	own, foreign := sendCall(t, source, "Dev@example.com", 2), sendCall(t, source, "other@example.com", 5)

	t.Run("the provider is down, and then up", func(t *testing.T) {
		tab := s.setOut(t, foreign)
		assert.Contains(t, tab.Text("[role=alert]"), "cannot be reached")
		shoot(tab, "provider-down")
		s.startProvider(t)
		tab.Follow("#single-sign-on")
		logIn(tab, "boss")
		assert.Equal(t, foreign, tab.Address())
		assert.Contains(t, tab.Text("main"), "a private question")
	})

	t.Run("a role in each organization", func(t *testing.T) {
		tab := s.signIn(t, "boss", "/settings/projects")
		assert.Equal(t, "Admin", tab.Text(".account .badge"))
		tab.Type("#new-token [name=token]", "made by a person")
		tab.Submit()
		shoot(tab, "signed-in")
		tab.Open("/governance?org=acme")
		assert.Equal(t, "Reporter", tab.Text(".account .badge"))
		tab.Follow("#sign-out")
		shoot(tab, "single-sign-on")
		tab.Open("/governance")
		assert.Equal(t, "Sign in", tab.Text("h1"))
	})

	t.Run("refusals", s.testRefusals)

	t.Run("the provider goes down, and comes back with a new key", func(t *testing.T) {
		signedIn := s.signIn(t, "boss", "/governance")
		s.provider.Stop()
		signedIn.Reload()
		assert.Equal(t, "$7.00", signedIn.Text("[data-figure=spend]"), "a session needs no provider")
		sendCall(t, source, "other@example.com", 1)
		s.startProvider(t, "CLAIMS_IN_ID_TOKEN=1")
		assert.Equal(t, "$8.00", s.signIn(t, "boss", "/governance").Text("[data-figure=spend]"))
	})

	t.Run("scopes, and a change of the rules", func(t *testing.T) {
		developer, accountant, boss := s.signIn(t, "dev", "/governance"), s.signIn(t, "finance", own), s.signIn(t, "boss", "/governance")
		assert.Equal(t, "$2.00", developer.Text("[data-figure=spend]"))
		developer.Open(foreign)
		assert.Equal(t, "Not found", developer.Text("h1"))
		assert.Equal(t, "chat", accountant.Text("h1"))
		assert.NotContains(t, accountant.Text("html"), "a private question")

		// One loses a rule, and one comes under a new one, for a group that no rule of that organization named.
		s.restartWith(t, `{groups: [staff], role: reporter},`+admins+everyone)
		for _, tab := range []*browser.Tab{accountant, boss} {
			tab.Reload()
			assert.Equal(t, "Sign in", tab.Text("h1"))
		}
		developer.Open(own)
		assert.Contains(t, developer.Text("main"), "a private question", "the same access outlasts a restart")
	})

	assert.Subset(t, s.trail(t, "metadata.event_code,actor.user.uid,auth_protocol,status_code,unmapped.unverified_address"), []string{
		`["session.sign_in","boss@example.com","OpenID"]`, `["session.sign_out","boss@example.com","OpenID"]`,
		`["token.create","boss@example.com"]`, `["content.read","dev@example.com"]`,
		`["session.refused","OpenID","provider_unavailable"]`, `["session.refused","OpenID","bad_id_token"]`,
		`["session.refused","OpenID","unknown_attempt"]`, `["session.refused","stranger@example.org","OpenID","no_access"]`,
		`["session.refused","oidc:unverified","OpenID","unverified_address","dev@example.com"]`,
	})
	assert.NotContains(t, s.Output(), "the-client-secret")
}

func (s *site) testRefusals(t *testing.T) {
	staysOut := func(tab *browser.Tab, want string) {
		t.Helper()
		assert.Contains(t, tab.Text("[role=alert]"), want)
		tab.Open("/governance")
		require.Equal(t, "Sign in", tab.Text("h1"), want)
	}
	for account, want := range map[string]string{
		"expired":        "ID token has expired",
		"wrong-audience": "meant for another audience",
		"wrong-nonce":    "belongs to another sign-in",
		"wrong-issuer":   "cannot be verified",
		"unknown-key":    "cannot be verified",
		"unverified":     "has not verified the address dev@example.com",
		"lost":           "does not exist",
		"":               "you cancelled",
	} {
		staysOut(s.signIn(t, account, "/governance"), want)
	}

	tab := s.signIn(t, "stranger", "/traces")
	assert.Contains(t, tab.Text("[role=alert]"), "as stranger@example.org, and no rule gives that account access")
	shoot(tab, "no-access")
	answer, err := url.Parse(tab.Address())
	require.NoError(t, err)
	require.NotEmpty(t, answer.Query().Get("code"))
	tab.Follow("#single-sign-on")
	assert.Equal(t, "Provider", tab.Text("h1"), "the provider asks again, though it has a session")
	tab.Open(answer.String())
	staysOut(tab, "was not begun in this browser")
}

func shoot(tab *browser.Tab, name string) {
	folder := os.Getenv("SPANLEDGER_SCREENSHOTS")
	if folder == "" {
		return
	}
	tab.Prefer("dark")
	tab.Resize(400, 700)
	tab.Screenshot(filepath.Join(folder, name+"-dark-400.png"))
	tab.Prefer("light")
	tab.Resize(1280, 900)
	tab.Screenshot(filepath.Join(folder, name+".png"))
}
