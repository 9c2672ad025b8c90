package access

import (
	"cmp"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

const operator = "operator"

// A caller states the rules of access afresh, in the world's words.
type caller struct {
	role, project, source, team string
	// own is a person who has their own spend alone, and outsider an admin of another organization.
	own, outsider bool
}

func callers() []caller {
	all := []caller{{role: operator}, {role: api.RoleAdmin}, {role: api.RoleAdmin, outsider: true}}
	for _, role := range []string{api.RoleViewer, api.RoleReporter} {
		all = append(all, caller{role: role}, caller{role: role, project: ownProject}, caller{role: role, source: ownSource},
			caller{role: role, team: ownTeam}, caller{role: role, own: true})
	}
	return append(all, caller{role: api.RoleViewer, project: ownProject, team: ownTeam})
}

func (c caller) name() string {
	words := []string{c.role, c.project, c.source, c.team, map[bool]string{true: "own"}[c.own], map[bool]string{true: "outsider"}[c.outsider]}
	return strings.Join(strings.Fields(strings.Join(words, " ")), "_")
}

func (c caller) seesOrigin(origin string) bool {
	return !c.outsider && cmp.Or(c.project, c.source, origin) == origin
}

func (c caller) seesUser(user string) bool {
	return !c.outsider && (c.team == "" || c.team == teamOf[user]) && (!c.own || user == ownUser)
}

func (c caller) sees(spans cell) bool { return c.seesOrigin(spans.origin) && c.seesUser(spans.user) }

func (c caller) seesWholeOrganization() bool { return c == caller{role: c.role} }
func (c caller) seesAll() bool               { return c.seesWholeOrganization() && c.role != api.RoleReporter }
func (c caller) changes() bool               { return c.role == operator || c == caller{role: api.RoleAdmin} }

// A visitor is a caller who is signed in to the pages, and has a token unless they are a person.
type visitor struct {
	caller
	console, token, formToken string
	browser                   *http.Client
}

var formTokenField = regexp.MustCompile(`name="form-token" value="([^"]+)"`)

func (w *world) signIn(t *testing.T, c caller) *visitor {
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	v := &visitor{caller: c, console: w.Console, browser: &http.Client{Jar: jar, CheckRedirect: stay}}
	var arrival harness.Reply
	if c.own {
		departure := v.send(t, http.MethodGet, "/sign-in/provider", "")
		arrival = v.send(t, http.MethodGet, strings.TrimPrefix(w.provider.answer(t, departure.Header.Get("Location"), c.role), w.Console), "")
	} else {
		v.token = w.tokenFor(t, c)
		arrival = v.send(t, http.MethodPost, "/sign-in", url.Values{"token": {v.token}}.Encode())
	}
	require.Equal(t, http.StatusSeeOther, arrival.Status, arrival.Body)
	v.formToken = formTokenField.FindStringSubmatch(v.send(t, http.MethodGet, "/settings/projects", "").Body)[1]
	return v
}

func (w *world) tokenFor(t *testing.T, c caller) string {
	if c.role == operator {
		return w.AdminToken(t)
	}
	org, args := w.Org, []string{"token", "create", "walker", "--role", c.role}
	for flag, value := range map[string]string{"--project": c.project, "--source": w.senders[c.source].ID, "--team": c.team} {
		if value != "" {
			args = append(args, flag, value)
		}
	}
	if c.outsider {
		org.Slug = "rivalorg"
	}
	return harness.JSON[harness.Credential](t, org, args...).Secret
}

func takesToken(address string) bool {
	return strings.HasPrefix(address, api.Prefix) || strings.HasPrefix(address, "/metrics")
}

func (v *visitor) send(t *testing.T, method, address, body string) harness.Reply {
	request, err := http.NewRequestWithContext(t.Context(), method, v.console+address, strings.NewReader(body))
	require.NoError(t, err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	if takesToken(address) {
		request.Header.Set("Content-Type", "application/json")
		request.Header.Set("Authorization", "Bearer "+v.token)
	}
	response, err := v.browser.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return harness.Reply{Status: response.StatusCode, Header: response.Header, Body: string(content)}
}
