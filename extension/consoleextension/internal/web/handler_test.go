package web

import (
	"context"
	"crypto/tls"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/zap/zaptest"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/storetest"
)

// adminToken has characters that a cookie cannot hold.
const adminToken = `an admin's "own" token; ünusual`

type site struct {
	handler http.Handler
	db      *store.DB
	org     *service.Org
	tickets map[string]string
}

func newSite(t *testing.T) site {
	t.Helper()
	db, logger := storetest.Open(t), zaptest.NewLogger(t)
	known := registry.New(db, nil, logger)
	known.Start(t.Context())
	t.Cleanup(func() { known.Shutdown(context.Background()) })
	s := service.New(service.Config{Registry: known, Storage: db, AdminToken: adminToken, PublicURL: "http://otlp.example.com", Logger: logger})
	t.Cleanup(s.Close)
	admin, err := s.Authenticate(adminToken)
	require.NoError(t, err)
	org, err := s.Open(t.Context(), admin, registry.DefaultSlug)
	require.NoError(t, err)
	return site{New(s), db, org, map[string]string{}}
}

// request is a GET, or with a form a POST, in the session of token.
func (s site) request(token, path string, form url.Values) *http.Request {
	r := httptest.NewRequest(http.MethodGet, path, http.NoBody)
	if form != nil {
		r = httptest.NewRequest(http.MethodPost, path, strings.NewReader(form.Encode()))
		r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	if token != "" {
		r.Header.Set("Cookie", "spanledger="+s.ticket(token))
	}
	return r
}

// ticket signs in once with each token.
func (s site) ticket(token string) string {
	if _, known := s.tickets[token]; !known && token != "" {
		s.tickets[token] = s.serve(s.request("", signInPath, url.Values{"token": {token}})).Result().Cookies()[0].Value
	}
	return s.tickets[token]
}

func (s site) serve(r *http.Request) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	s.handler.ServeHTTP(reply, r)
	return reply
}

func TestPages(t *testing.T) {
	s := newSite(t)
	t.Run("cookie", s.testCookie)
	t.Run("refused changes", s.testRefusedChanges)
	t.Run("bad addresses", s.testBadAddresses)
	t.Run("secret", s.testSecret)
}

func (s site) testCookie(t *testing.T) {
	signIn := func(prepare func(*http.Request)) *http.Cookie {
		r := s.request("", signInPath, url.Values{"token": {adminToken}, "next": {"/traces?user=a"}})
		prepare(r)
		reply := s.serve(r)
		assert.Equal(t, "/traces?user=a", reply.Header().Get("Location"))
		cookie, err := http.ParseSetCookie(reply.Header().Get("Set-Cookie"))
		require.NoError(t, err)
		return cookie
	}
	plain := signIn(func(*http.Request) {})
	assert.True(t, plain.HttpOnly)
	assert.Equal(t, http.SameSiteLaxMode, plain.SameSite)
	assert.False(t, plain.Secure)
	assert.True(t, signIn(func(r *http.Request) { r.TLS = &tls.ConnectionState{} }).Secure)
	assert.True(t, signIn(func(r *http.Request) { r.Header.Set("X-Forwarded-Proto", "https") }).Secure)
	assert.True(t, signIn(func(r *http.Request) { r.Header.Set("Origin", "https://example.com") }).Secure)
	assert.NotEqual(t, plain.Name, signIn(func(r *http.Request) { r.Host += ":4381" }).Name)

	r := s.request("", tracesPath, nil)
	r.AddCookie(plain)
	assert.Equal(t, http.StatusOK, s.serve(r).Code)
}

func (s site) testRefusedChanges(t *testing.T) {
	source, err := s.org.CreateSource(t.Context(), api.NewSource{Name: "gateway"})
	require.NoError(t, err)
	key, err := s.org.CreateKey(t.Context(), api.NewKey{Name: "app"})
	require.NoError(t, err)
	viewer, err := s.org.CreateToken(t.Context(), api.NewToken{Name: "finance"})
	require.NoError(t, err)
	before, err := s.db.CountChanges(t.Context())
	require.NoError(t, err)

	own, project := sourcesPath+"/"+source.ID, projectsPath+"/default"
	paths := []string{
		sourcesPath, own + "/settings", own + "/rotate", own + "/disable", own + "/enable", own + "/archive",
		projectsPath, project + "/settings", project + "/archive", project + "/rename",
		"/settings/keys", "/settings/keys/" + key.ID + "/revoke", "/settings/tokens", "/settings/tokens/" + viewer.ID + "/revoke",
	}
	form := func(session string) url.Values {
		return url.Values{"form-token": {formToken(s.ticket(session))}, "name": {"n"}, "slug": {"s"}, "new-slug": {"r"}, "retention": {"one_year"}, "key": {"k"}, "token": {"t"}}
	}
	for _, path := range paths {
		assert.Equal(t, signInPath, s.serve(s.request("", path, form(""))).Header().Get("Location"), path)
		assert.Equal(t, http.StatusForbidden, s.serve(s.request(viewer.Secret, path, form(viewer.Secret))).Code, path)
		assert.Equal(t, http.StatusForbidden, s.serve(s.request(adminToken, path, form(viewer.Secret))).Code, path)
		for header, value := range map[string]string{"Sec-Fetch-Site": "same-site", "Origin": "http://other.example.com"} {
			r := s.request(adminToken, path, form(adminToken))
			r.Header.Set(header, value)
			assert.Equal(t, http.StatusForbidden, s.serve(r).Code, path)
		}
		s.serve(s.request(adminToken, path+"?"+form(adminToken).Encode(), nil))
	}
	after, err := s.db.CountChanges(t.Context())
	require.NoError(t, err)
	assert.Equal(t, before, after)

	for _, path := range paths[:len(paths)-5] {
		assert.Less(t, s.serve(s.request(adminToken, path, form(adminToken))).Code, http.StatusBadRequest, "the same form works for an admin: %s", path)
	}
}

func (s site) testBadAddresses(t *testing.T) {
	for address, want := range map[string]string{
		"/governance?period=soon":                   "must be an age",
		"/governance?period=99999d":                 "must be an age",
		"/governance?from=2026-02-02&to=2026-02-01": "in order",
		"/governance?project=typo":                  "typo",
		"/governance?by=colour":                     "Cannot stack by",
		"/governance?org=nobody":                    "nobody",
		"/governance/other.csv":                     "has no table",
		"/traces?page=x":                            "page token",
		"/traces?meta==x":                           "KEY=VALUE",
		"/traces/abc":                               "32 hexadecimal digits",
		"/traces/" + strings.Repeat("a", 32):        "No trace",
		sourcesPath + "/src_none/live":              "src_none",
		"/nowhere":                                  "no page at this address",
	} {
		reply := s.serve(s.request(adminToken, address, nil))
		assert.Contains(t, []int{http.StatusBadRequest, http.StatusNotFound}, reply.Code, address)
		assert.Contains(t, reply.Body.String(), want, address)
		assert.Equal(t, contentPolicy, reply.Header().Get("Content-Security-Policy"), address)
	}
	assert.Equal(t, http.StatusOK, s.serve(s.request(adminToken, "/governance?from=1970-01-01&to=2200-12-31", nil)).Code)
	assert.Equal(t, http.StatusBadRequest, s.serve(s.request("", signInPath, url.Values{"token": {strings.Repeat("x", maxFormBytes)}})).Code)
}

func (s site) testSecret(t *testing.T) {
	reply := s.serve(s.request(adminToken, sourcesPath, url.Values{"form-token": {formToken(s.ticket(adminToken))}, "name": {"once"}}))
	assert.Equal(t, "no-store", reply.Header().Get("Cache-Control"))
	assert.Regexp(t, `lw_is_\S{43}`, reply.Body.String())

	page := regexp.MustCompile(`data-address="(.+?)"`).FindStringSubmatch(reply.Body.String())[1]
	again := s.serve(s.request(adminToken, page, nil)).Body.String()
	assert.Contains(t, again, "<h1>once</h1>")
	assert.NotContains(t, again, "lw_is_")
}

func TestSignInLeadsOnlyToOwnPages(t *testing.T) {
	for _, address := range []string{
		"", "https://example.com/traces", "//example.com/traces", `/\example.com`, `/traces/../\example.com`,
		"/traces/..//example.com", "/\t/example.com", "javascript:void(0)", "traces", "/tracesx", "/api/v1/me",
	} {
		assert.Equal(t, dashboardPath, localAddress(address), address)
	}
	assert.Equal(t, "/traces/abc?org=acme&span=1", localAddress("/traces/abc?span=1&org=acme"))
}
