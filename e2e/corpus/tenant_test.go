package corpus

import (
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

const (
	langfuseRoute = "/api/public/otel/v1/traces"
	// beforeAllCases stands in for the default period, which the recorded times grow out of.
	beforeAllCases = "2026-01-01T00:00:00Z"
)

// tenant is a new organization. It makes its project and its source when a request first needs them.
type tenant struct {
	collector   *harness.Collector
	client      api.Client
	dropContent bool
	key         api.KeySecret
	source      api.SourceSecret
}

// spend is the reply of GET /spend, in the names that the manual gives.
type spend struct {
	Provisional bool
	Total       totals
	Rows        []struct {
		Key string
		totals
	}
	UnpricedModels []struct {
		Model  string
		Events int64
	}
	Doubts []struct {
		Cause, Sender, Model string
		Events               int64
	}
}

type totals struct {
	Events, ModelCalls, ToolCalls                      int64
	TokensInput, TokensOutput                          int64
	TokensCacheRead, TokensCacheWrite, TokensReasoning int64
	CostUSD, EstimatedCostUSD                          float64
}

type span struct {
	TraceID, SpanID           string
	TokensInput, TokensOutput int64
	TokensLeftOut             bool
	Input                     []struct{ Role, Content string }
}

func newTenant(t *testing.T, c *harness.Collector) *tenant {
	t.Helper()
	slug := "org-" + strings.ToLower(rand.Text()[:10])
	o := &tenant{collector: c, client: api.Client{URL: c.Console, Token: c.AdminToken(t), Org: slug}}
	_, err := o.client.CreateOrganization(t.Context(), slug)
	require.NoError(t, err)
	return o
}

func (o *tenant) send(t *testing.T, requests []request) {
	t.Helper()
	for _, r := range requests {
		address, authorization := o.route(t, r)
		reply := harness.Post(t, address, "", r.Body, "Authorization", authorization)
		assert.Equal(t, 2, reply.Status/100, "%s by %s got %d %q", r.Path, r.Via, reply.Status, reply.Body)
	}
}

func (o *tenant) route(t *testing.T, r request) (address, authorization string) {
	t.Helper()
	var err error
	if r.Via == "source" {
		if o.source.Secret == "" {
			o.source, err = o.client.CreateSource(t.Context(), api.NewSource{Name: "feed", DropContent: o.dropContent})
			require.NoError(t, err)
		}
		return o.source.OTLPURL + r.Path, "Bearer " + o.source.Secret
	}
	require.Equal(t, "key", r.Via)
	if o.key.Secret == "" {
		_, err = o.client.CreateProject(t.Context(), api.NewProject{Slug: "app", DropContent: o.dropContent})
		require.NoError(t, err)
		o.key, err = o.client.CreateKey(t.Context(), api.NewKey{Name: "app", Project: "app"})
		require.NoError(t, err)
	}
	if r.Path == langfuseRoute {
		return o.collector.HTTP + r.Path, "Basic " + base64.StdEncoding.EncodeToString([]byte("unused:"+o.key.Secret))
	}
	return o.collector.HTTP + r.Path, "Bearer " + o.key.Secret
}

// spendByUser gives the first report that does not call itself provisional, which must then be right.
func (o *tenant) spendByUser(t *testing.T) spend {
	t.Helper()
	for deadline := time.Now().Add(3 * harness.Patience); ; time.Sleep(time.Second) {
		report := get[spend](t, o, "spend", url.Values{"by": {"user"}, "since": {beforeAllCases}})
		if !report.Provisional {
			return report
		}
		t.Log("the report is provisional")
		require.False(t, time.Now().After(deadline), "the report stays provisional")
	}
}

func (o *tenant) spans(t *testing.T, filter url.Values) []span {
	t.Helper()
	filter.Set("limit", "1000")
	page := get[struct {
		Spans []span
		Next  string
	}](t, o, "spans", filter)
	require.Empty(t, page.Next, "a case must fit in one page")
	return page.Spans
}

func get[T any](t *testing.T, o *tenant, route string, query url.Values) T {
	t.Helper()
	address := o.client.URL + api.Prefix + "/orgs/" + o.client.Org + "/" + route + "?" + query.Encode()
	call, err := http.NewRequestWithContext(t.Context(), http.MethodGet, address, nil)
	require.NoError(t, err)
	call.Header.Set("Authorization", "Bearer "+o.client.Token)
	response, err := http.DefaultClient.Do(call)
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, response.StatusCode, "%s", body)
	var reply T
	require.NoError(t, json.Unmarshal(body, &reply))
	return reply
}
