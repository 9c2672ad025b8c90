package apiserver

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/api"
)

func TestServer(t *testing.T) {
	f := newFixture(t)
	must(f.admin.CreateOrganization(t.Context(), "rival"))
	t.Run("access", f.testAccess)
	t.Run("bad input", f.testBadInput)
	t.Run("names", f.testNames)
	t.Run("export", f.testExport)
	t.Run("outage", f.testOutage)
}

// testAccess goes over the route table, so a new route cannot be forgotten.
func (f *fixture) testAccess(t *testing.T) {
	revoked := must(f.admin.CreateToken(t.Context(), "gone"))
	must(f.admin.RevokeToken(t.Context(), revoked.ID))
	for _, route := range routes {
		name := route.method + " " + route.path
		call := func(token, org string) answer {
			return f.call(t, token, route.method, f.fill(route.path, org), sampleBodies[name])
		}
		for _, token := range []string{"", "wrong", adminToken + "x", revoked.Secret, f.key.Secret, f.source.Secret} {
			got := call(token, "default")
			assert.Equal(t, http.StatusUnauthorized, got.status, name)
			assert.JSONEq(t, `{"error":"unauthorized"}`, got.body, name)
		}

		own := call(f.viewer.Secret, "default")
		if route.method == http.MethodGet {
			assert.Equal(t, http.StatusOK, own.status, name)
			for _, hidden := range []string{"rival", "sl_key_", "sl_view_", "lw_is_"} {
				assert.NotContains(t, own.body, hidden, name)
			}
		} else {
			assert.Equal(t, http.StatusForbidden, own.status, name)
		}
		if strings.HasPrefix(route.path, orgPath) {
			other := call(f.viewer.Secret, "rival")
			assert.Equal(t, http.StatusForbidden, other.status, name)
			assert.Equal(t, other.body, call(f.viewer.Secret, "absent").body, "%s tells which organizations exist", name)
		}
		if strings.Contains(route.path, "{id}") {
			assert.Equal(t, http.StatusNotFound, call(adminToken, "rival").status, "%s reaches an id of another organization", name)
		}
	}
}

func (f *fixture) testBadInput(t *testing.T) {
	for _, test := range []struct {
		request, body string
		status        int
		message       string
	}{
		{"GET /nothing", "", 404, "no such route"},
		{"DELETE /projects", "", 405, "GET or POST"},
		{"GET /spend?projcet=x", "", 400, `unknown parameter "projcet"`},
		{"GET /spend?by=user&by=day", "", 400, "more than once"},
		{"GET /spend?by=%zz", "", 400, "cannot read the query"},
		{"GET /spend?by=colour", "", 400, `cannot group by "colour"`},
		{"GET /spend?by=user,user", "", 400, "twice"},
		{"GET /spend?limit=100001", "", 400, "between 1 and 100000"},
		{"GET /traces?sort=name", "", 400, "cannot sort by"},
		{"GET /conversations?page=x", "", 400, "page token"},
		{"GET /conversation?id=", "", 400, "give the id"},
		{"GET /spend?since=yesterday", "", 400, `since: "yesterday" is not a time`},
		{"GET /spend?since=1d&until=2d", "", 400, "must be before until"},
		{"GET /spend?project=typo", "", 404, `no project "typo"`},
		{"GET /spend?project=" + f.caller.Source.ProjectID, "", 404, "no project"},
		{"GET /spend?source=%27%20OR%201", "", 404, `no source "' OR 1"`},
		{"GET /spend?origin=web", "", 400, "unknown origin"},
		{"GET /overview?stackBy=day", "", 400, "cannot stack by"},
		{"GET /overview?step=1m", "", 400, "at most 1000 parts"},
		{"GET /spans?limit=1001", "", 400, "between 1 and 1000"},
		{"GET /spans?limit=ten", "", 400, "not a whole number"},
		{"GET /spans?failed=yes", "", 400, "neither true nor false"},
		{"GET /spans?meta==x", "", 400, "KEY=VALUE"},
		{"GET /spans?page=x", "", 400, "page token"},
		{"GET /spans?doubt=some", "", 400, "use one of no_usage, "},
		{"GET /traces/abc", "", 400, "32 hexadecimal digits"},
		{"GET /ocsf?cursor=x", "", 400, `cursor "x"`},
		{"GET /ocsf?limit=0", "", 400, "between 1 and"},
		{"GET /sources/{id}/events?limit=-1", "", 400, "between 0 and"},
		{"POST /projects", `{"slug":"default"}`, 409, "already exists"},
		{"POST /projects", `{"slug":"(sources)"}`, 400, "lower-case letters"},
		{"POST /projects", `{"slug":"a","drop_content":true}`, 400, `unknown field "drop_content"`},
		{"POST /projects", `{"slug":"a","dropContent":"yes"}`, 400, "dropContent must be a bool"},
		{"POST /projects", `{"slug":"a","retention":"forever"}`, 400, "unknown retention class"},
		{"POST /projects", `{"slug":"a"}{}`, 400, "nothing after it"},
		{"POST /projects", `{"slug":`, 400, "cannot read the body"},
		{"PATCH /projects/default", `{"retention":""}`, 400, "must not be empty"},
		{"POST /projects", `[]`, 400, "must be a JSON object"},
		{"POST /keys", `{"name":"` + strings.Repeat("x", maxBodyBytes) + `"}`, 400, "at most 65536 bytes"},
		{"POST /keys", `{"name":"\u001b[2J"}`, 400, "control characters"},
		{"POST /keys", `{"name":"a","project":"typo"}`, 404, `no project "typo"`},
		{"POST /sources", ``, 400, "name must not be empty"},
		{"POST /sources", `{"name":"a","sourceType":"webhook"}`, 400, "otel_generic"},
		{"POST /sources/{id}/rotate", `{"grace":"-1h"}`, 400, "not a duration"},
		{"POST /verifications", `{"since":"soon"}`, 400, `since: "soon" is not a time`},
		{"POST /verifications", `{"cursor":"x"}`, 400, "not one that Spanledger gave out"},
		{"POST /erasures", `{"user":"(unattributed)"}`, 400, "must name a person"},
	} {
		method, path, _ := strings.Cut(test.request, " ")
		got := f.call(t, adminToken, method, f.fill(orgPath+path, "default"), test.body)
		assert.Equal(t, test.status, got.status, test.request)
		assert.Contains(t, got.problem(t), test.message, test.request)
	}
	for _, path := range []string{"spend", "overview", "spans"} {
		got := f.call(t, adminToken, http.MethodGet, "/orgs/default/"+path+"?since=0001-01-01&until=9999-12-31", "")
		assert.Equal(t, http.StatusOK, got.status, "%s: %s", path, got.body)
		assert.Contains(t, got.body, "house-model", path)
	}
}

func (f *fixture) testNames(t *testing.T) {
	keys := func(by string, filter api.Filter) (keys []string) {
		spend := must(f.admin.Spend(t.Context(), api.SpendQuery{By: by, Filter: filter}))
		for _, row := range spend.Rows {
			assert.Equal(t, []api.UnpricedModel{{Model: "house-model", Events: 2}}, spend.UnpricedModels)
			keys = append(keys, row.Key)
		}
		return keys
	}
	assert.Equal(t, []string{"dev@example.com", api.Unattributed}, keys("user", api.Filter{}))
	assert.Equal(t, []string{api.AllSources}, keys("project", api.Filter{Project: api.AllSources}))
	assert.Equal(t, []string{"feed"}, keys("source", api.Filter{Source: f.source.ID}))
	assert.Empty(t, keys("source", api.Filter{Source: api.Applications}))
	assert.Len(t, must(f.admin.Spans(t.Context(), api.SpanQuery{User: api.Unattributed})).Spans, 2)
	assert.Equal(t, "https://otlp.example.com/api/ingest/otel/"+f.source.ID, f.source.OTLPURL)

	must(f.admin.CreateSource(t.Context(), api.NewSource{Name: "feed"}))
	overview := must(f.admin.Overview(t.Context(), api.OverviewQuery{StackBy: "source"}))
	assert.Equal(t, "0.0000015", overview.Current.CostUSD.String())
	require.Len(t, overview.Series, 1)
	assert.Equal(t, "feed ("+f.source.ID+")", overview.Series[0].Key)
	assert.Equal(t, f.source.ID, overview.BySource[0].ID)
}

func (f *fixture) testOutage(t *testing.T) {
	f.engine.Stop()
	for _, request := range []string{"GET /spend", "GET /ocsf", "GET /sources", "POST /keys/{id}/revoke"} {
		method, path, _ := strings.Cut(request, " ")
		got := f.call(t, adminToken, method, f.fill(orgPath+path, "default"), "")
		assert.Equal(t, http.StatusServiceUnavailable, got.status, request)
		assert.NotEmpty(t, got.header.Get("Retry-After"), request)
		assert.NotContains(t, got.body, "127.0.0.1", request)
	}
	assert.Equal(t, http.StatusServiceUnavailable, f.call(t, "maybe-just-made", http.MethodGet, "/me", "").status)
}
