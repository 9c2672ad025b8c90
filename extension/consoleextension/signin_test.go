package consoleextension

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/apiserver"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/session"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/web"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/ocsf/ocsftest"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/storetest"
	"github.com/spanledger/spanledger/internal/tenancy"
)

const (
	operatorToken = "the-operator's-own-token"
	storedTrace   = "07000000000000000000000000000000"
	patience      = time.Minute
)

// fullDisk is a real store that can be made to refuse the trail's records.
type fullDisk struct {
	*store.DB
	full atomic.Bool
}

func (d *fullDisk) AppendRecords(ctx context.Context, records ...ledger.TrailRecord) error {
	if d.full.Load() {
		return ledger.ErrUnavailable
	}
	return d.DB.AppendRecords(ctx, records...)
}

// node is one collector's console. Those of a test share only the store.
type node struct {
	http.Handler
	service *service.Service
	disk    *fullDisk
}

func newNode(t *testing.T, db *store.DB, adminToken string, length time.Duration) node {
	known := registry.New(db, nil, zap.NewNop())
	known.Start(t.Context())
	t.Cleanup(func() { known.Shutdown(context.Background()) })
	n, mux := node{disk: &fullDisk{DB: db}}, http.NewServeMux()
	n.service = service.New(service.Config{Registry: known, Storage: n.disk, AdminToken: adminToken, Logger: zap.NewNop()})
	t.Cleanup(n.service.Close)
	mux.Handle("/api/", apiserver.New(n.service))
	mux.Handle("/", web.NewWith(n.service, session.Options{Length: length}))
	n.Handler = service.NoteClient(mux)
	return n
}

// ask is a GET, or with a form a POST. Headers are names and values in turn.
func (n node) ask(path string, form url.Values, headers ...string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(http.MethodGet, path, http.NoBody)
	if form != nil {
		r = httptest.NewRequest(http.MethodPost, path, strings.NewReader(form.Encode()))
		r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	reply := httptest.NewRecorder()
	n.ServeHTTP(reply, r)
	return reply
}

func (n node) signIn(t *testing.T, token string) (ticket string) {
	t.Helper()
	cookie, err := http.ParseSetCookie(n.ask("/sign-in", url.Values{"token": {token}}).Header().Get("Set-Cookie"))
	require.NoError(t, err)
	return cookie.Value
}

func (n node) page(ticket, path string) *httptest.ResponseRecorder {
	return n.ask(path, nil, "Cookie", "spanledger="+ticket)
}

func (n node) admits(ticket string) bool {
	return n.page(ticket, "/settings/projects").Code == http.StatusOK
}

func (n node) signOut(t *testing.T, ticket string) {
	t.Helper()
	formToken := regexp.MustCompile(`name="form-token" value="(.+?)"`).FindStringSubmatch(n.page(ticket, "/settings/projects").Body.String())[1]
	require.Equal(t, http.StatusSeeOther, n.ask("/sign-out", url.Values{"form-token": {formToken}}, "Cookie", "spanledger="+ticket).Code)
}

func (n node) open(t *testing.T, caller service.Principal, slug string) *service.Org {
	t.Helper()
	org, err := n.service.Open(t.Context(), caller, slug)
	require.NoError(t, err)
	return org
}

func (n node) newOrg(t *testing.T, slug string) *service.Org {
	t.Helper()
	_, err := n.service.CreateOrganization(t.Context(), service.Operator(), slug)
	require.NoError(t, err)
	return n.open(t, service.Operator(), slug)
}

func newToken(t *testing.T, org *service.Org, request api.NewToken) api.TokenSecret {
	t.Helper()
	token, err := org.CreateToken(t.Context(), request)
	require.NoError(t, err)
	return token
}

func TestSessionsAndTheirTrail(t *testing.T) {
	db := storetest.Open(t)
	c := cluster{db, newNode(t, db, operatorToken, 0), newNode(t, db, operatorToken, 0), ocsftest.NewValidator(t)}
	t.Run("the ticket is no token", c.testTicket)
	t.Run("endings", c.testEndings)
	t.Run("sign-ins and admin actions", c.testWhoActed)
	t.Run("readings", c.testReadings)
	t.Run("refusals", c.testRefusals)
}

type cluster struct {
	db        *store.DB
	a, b      node
	validator *ocsftest.Validator
}

// trail checks a whole export, read in small pages, and returns the events whose code has a prefix.
func (c cluster) trail(t *testing.T, org *service.Org, prefix string) (events []gjson.Result) {
	t.Helper()
	var lines bytes.Buffer
	for cursor, more := "", true; more; {
		page, err := org.Trail(t.Context(), "", cursor, 7)
		require.NoError(t, err)
		require.NoError(t, page.Write(&lines))
		cursor, more = page.Cursor, page.More || page.Provisional
	}
	last := ""
	for line := range bytes.Lines(lines.Bytes()) {
		c.validator.Check(t, line)
		event := gjson.ParseBytes(line)
		cursor := event.Get("metadata.tags.0.value").String()
		assert.Greater(t, cursor, last)
		if last = cursor; strings.HasPrefix(event.Get("metadata.event_code").String(), prefix) {
			events = append(events, event)
		}
	}
	return events
}

func fields(events []gjson.Result, paths string) (values []string) {
	for _, event := range events {
		values = append(values, event.Get("["+paths+"]").Raw)
	}
	return values
}

func (c cluster) testTicket(t *testing.T) {
	viewer := newToken(t, c.a.newOrg(t, "ticket"), api.NewToken{Name: "finance"})
	ticket := c.a.signIn(t, viewer.Secret)
	assert.True(t, c.b.admits(ticket), "another collector serves it at once")
	assert.Equal(t, http.StatusUnauthorized, c.a.ask("/api/v1/me", nil, "Authorization", "Bearer "+ticket).Code)
	assert.Equal(t, http.StatusUnauthorized, c.a.page(ticket, "/api/v1/me").Code)
	assert.Equal(t, http.StatusUnauthorized, c.a.ask("/sign-in", url.Values{"token": {ticket}}).Code)

	payload, signature, _ := strings.Cut(ticket, ".")
	plain, err := base64.RawURLEncoding.DecodeString(payload)
	require.NoError(t, err)
	assert.NotContains(t, string(plain), viewer.Secret)
	var members map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(plain, &members))
	delete(members, "token")
	promoted, err := json.Marshal(members)
	require.NoError(t, err)
	for name, cookie := range map[string]string{
		"edited":            base64.RawURLEncoding.EncodeToString(promoted) + "." + signature,
		"unsigned":          payload + ".",
		"of the old format": base64.RawURLEncoding.EncodeToString([]byte(operatorToken)),
	} {
		assert.Equal(t, "/sign-in", c.a.page(cookie, "/governance").Header().Get("Location"), name)
	}
}

func (c cluster) testEndings(t *testing.T) {
	org := c.a.newOrg(t, "endings")
	ends := func(n node, ticket, why string) {
		assert.Eventually(t, func() bool { return n.page(ticket, "/traces").Code == http.StatusSeeOther }, patience, 50*time.Millisecond, why)
	}
	left, stays := c.a.signIn(t, operatorToken), c.a.signIn(t, operatorToken)
	c.a.signOut(t, left)
	assert.False(t, c.a.admits(left))
	assert.False(t, c.b.admits(left))
	assert.True(t, c.b.admits(stays))
	assert.False(t, newNode(t, c.db, "another-admin-token", 0).admits(stays))

	revoked := newToken(t, org, api.NewToken{Name: "revoked"})
	ticket := c.a.signIn(t, revoked.Secret)
	_, err := org.RevokeToken(t.Context(), revoked.ID)
	require.NoError(t, err)
	assert.False(t, c.a.admits(ticket))
	ends(c.b, ticket, "its token is revoked")

	brief := newNode(t, c.db, operatorToken, time.Second)
	ends(c.b, brief.signIn(t, operatorToken), "it has expired")
	ends(brief, stays, "sessions have been shortened")

	c.a.disk.full.Store(true)
	ticket = c.a.signIn(t, operatorToken)
	c.a.signOut(t, ticket)
	assert.False(t, c.a.admits(ticket), "a sign-out holds here before it is stored")
	c.a.disk.full.Store(false)
	ends(c.b, ticket, "the sign-out is stored after all")
}

func (c cluster) testWhoActed(t *testing.T) {
	org := c.a.newOrg(t, "actors")
	deputy := newToken(t, org, api.NewToken{Name: "boss@example.com", Role: api.RoleAdmin})
	byToken, err := c.a.service.Authenticate(deputy.Secret)
	require.NoError(t, err)
	person, err := c.a.service.Admit(service.Grant{Organization: org.Slug, Role: api.RoleAdmin, Actor: "dev@example.com"})
	require.NoError(t, err)
	newToken(t, c.a.open(t, byToken, org.Slug), api.NewToken{Name: "plain"})
	newToken(t, c.a.open(t, person, org.Slug), api.NewToken{Name: "sums", Role: api.RoleReporter})
	assert.Equal(t, []string{
		`[{"uid":"admin","name":"admin"},"admin"]`,
		`[{"uid":"` + deputy.ID + `","name":"boss@example.com"}]`,
		`[{"uid":"dev@example.com","name":"dev@example.com","email_addr":"dev@example.com"},"reporter"]`,
	}, fields(c.trail(t, org, "token."), "actor.user,unmapped.access.role"))

	c.b.signOut(t, c.a.signIn(t, deputy.Secret))
	events := c.trail(t, org, "session.")
	assert.Equal(t, []string{`[300201,"` + deputy.ID + `","192.0.2.1","admin"]`, `[300202,"` + deputy.ID + `","192.0.2.1"]`},
		fields(events, "type_uid,user.uid,src_endpoint.ip,unmapped.access.role"))
	assert.Equal(t, events[0].Get("session.uid").String(), events[1].Get("session.uid").String())
}

func (c cluster) testReadings(t *testing.T) {
	org := c.a.newOrg(t, "readings")
	project, err := org.CreateProject(t.Context(), api.NewProject{Slug: "chat"})
	require.NoError(t, err)
	traces := ptrace.NewTraces()
	for id := range byte(2) {
		span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
		span.SetTraceID(pcommon.TraceID{7})
		span.SetSpanID(pcommon.SpanID{id + 1})
		span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now().Add(time.Duration(id)*time.Second - time.Minute)))
		require.NoError(t, span.Attributes().FromRaw(map[string]any{
			attr.RetentionClass: string(tenancy.ThirtyDays), attr.OrganizationID: org.ID, attr.ProjectID: project.ID,
			attr.EventType: "api.call", attr.Actor: "dev@example.com", "gen_ai.prompt": "a private question",
		}))
	}
	require.NoError(t, c.db.Write(t.Context(), traces))
	viewer := newToken(t, org, api.NewToken{Name: "support"})
	ticket := c.a.signIn(t, viewer.Secret)
	call := func(path string) *httptest.ResponseRecorder {
		return c.a.ask("/api/v1/orgs/readings"+path, nil, "Authorization", "Bearer "+viewer.Secret, "X-Forwarded-For", "junk, 198.51.100.7")
	}
	withContent := []func() *httptest.ResponseRecorder{
		func() *httptest.ResponseRecorder { return call("/traces/" + storedTrace) },
		func() *httptest.ResponseRecorder { return call("/spans?user=dev@example.com") },
		func() *httptest.ResponseRecorder { return c.a.page(ticket, "/traces/"+storedTrace) },
		func() *httptest.ResponseRecorder {
			return c.a.page(ticket, "/traces/"+storedTrace+"/span?span=0200000000000000")
		},
	}
	withoutContent := []string{"/traces/" + storedTrace + "/outline", "/spend", "/spans?user=nobody"}

	for _, full := range []bool{true, false} {
		c.a.disk.full.Store(full)
		for i, read := range withContent {
			body := read().Body.String()
			assert.Equal(t, !full, strings.Contains(body, "a private question"), i)
			assert.Equal(t, full, strings.Contains(body, "the audit trail cannot record"), i)
		}
		for _, path := range withoutContent {
			assert.Equal(t, http.StatusOK, call(path).Code, path)
		}
	}
	events := c.trail(t, org, "content.")
	assert.Equal(t, []string{`[600501,2,["198.51.100.7"]]`, `[600504,2,["198.51.100.7"]]`, `[600501,1,"0100000000000000"]`, `[600501,1,"0200000000000000"]`},
		fields(events, "type_uid,unmapped.spans,unmapped.span_id,http_request.x_forwarded_for"))
	for _, event := range fields(events, "actor.user.name,unmapped.trace_ids,unmapped.users") {
		assert.Equal(t, `["support",["`+storedTrace+`"],["dev@example.com"]]`, event)
	}

	var readers sync.WaitGroup
	for range 12 {
		readers.Go(func() { assert.Equal(t, http.StatusOK, withContent[0]().Code) })
	}
	readers.Wait()
	_, err = org.Erase(t.Context(), api.NewErasure{User: "dev@example.com"})
	require.NoError(t, err)
	events = c.trail(t, org, "content.")
	assert.Len(t, events, len(withContent)+12)
	for _, event := range events {
		assert.NotContains(t, event.Raw, "dev@example.com")
	}
}

func (c cluster) testRefusals(t *testing.T) {
	org := c.a.open(t, service.Operator(), registry.DefaultSlug)
	before := len(c.trail(t, org, "session.refused"))
	door := newNode(t, c.db, operatorToken, 0)
	for range 200 {
		door.ask("/sign-in", url.Values{"token": {"a-mistyped-secret"}}, "User-Agent", strings.Repeat("é", 5000))
	}
	door.service.Close()
	events := c.trail(t, org, "session.refused")[before:]
	assert.Less(t, len(events), 40)
	var refused int64
	for _, event := range events {
		refused += max(event.Get("count").Int(), 1)
		assert.Equal(t, `[2,"bad_token"]`, event.Get("[status_id,status_code]").Raw)
		assert.NotContains(t, event.Raw, "mistyped")
		assert.Less(t, len(event.Raw), 2000)
	}
	assert.EqualValues(t, 200, refused)

	tenant, err := c.a.service.Authenticate(newToken(t, org, api.NewToken{Name: "tenant", Role: api.RoleAdmin}).Secret)
	require.NoError(t, err)
	assert.Empty(t, c.trail(t, c.a.open(t, tenant, org.Slug), "session."), "the operator's records are no tenant's")
}

func TestSignInSettings(t *testing.T) {
	type settings = map[string]any
	rule := func(more settings) settings { return settings{"oidc::access": []any{more}} }
	check := func(changes settings) error {
		all := settings{
			"oidc::issuer": "https://login.example.com", "oidc::client_id": "spanledger",
			"oidc::access": []any{settings{"domains": []any{"example.com"}, "role": "viewer", "own": true}},
		}
		for key, value := range changes {
			all[key] = value
		}
		return confmap.Validate(configWith(t, all))
	}
	require.NoError(t, check(nil))
	require.NoError(t, check(settings{"oidc::issuer": "http://127.0.0.1:9000"}))
	assert.False(t, configWith(t, nil).OIDC.HasValue())
	for want, changes := range map[string]settings{
		"session_length:":             {"session_length": "0s"},
		"external_url:":               {"external_url": "https://example.com/spend"},
		"http is for loopback":        {"oidc::issuer": "http://login.example.com"},
		"leave out /.well-known":      {"oidc::issuer": "https://login.example.com/.well-known/openid-configuration"},
		"client_id:":                  {"oidc::client_id": ""},
		"at least one rule":           {"oidc::access": []any{}},
		"whom the rule is for":        rule(settings{"role": "viewer"}),
		"access::0: role:":            rule(settings{"groups": []any{"staff"}}),
		`unknown role "owner"`:        rule(settings{"groups": []any{"staff"}, "role": "owner"}),
		"an admin cannot be narrowed": rule(settings{"groups": []any{"staff"}, "role": "admin", "own": true}),
		"use domains":                 rule(settings{"emails": []any{"*@example.com"}, "role": "viewer"}),
		"is not a domain":             rule(settings{"domains": []any{"@example.com"}, "role": "viewer"}),
	} {
		assert.ErrorContains(t, check(changes), want)
	}
}
