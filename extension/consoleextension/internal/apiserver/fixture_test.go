package apiserver

import (
	"encoding/json"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.uber.org/goleak"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/storetest"
	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/internal/watch"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	adminToken = "the-admin-token"
	traceID    = "01000000000000000000000000000000"
)

// fixture is the API on a real store, with one of everything in organization default.
type fixture struct {
	engine  *enginetest.Server
	db      *store.DB
	storage *failingStore
	service *service.Service
	server  *httptest.Server
	admin   *api.Client

	source api.SourceSecret
	caller *tenancy.Caller
	key    api.KeySecret
	viewer api.TokenSecret
}

func newFixture(t testing.TB) *fixture {
	f := &fixture{engine: enginetest.Start(t)}
	f.db = storetest.OpenDSN(t, f.engine.DSN())
	f.storage = &failingStore{DB: f.db}
	directory := registry.New(f.db, nil, zap.NewNop())
	directory.Configured.Announce(nil)
	directory.Start(t.Context())
	t.Cleanup(func() { directory.Shutdown(t.Context()) })
	svc := service.New(service.Config{
		Registry: directory, Storage: f.storage, AdminToken: adminToken, PublicURL: "https://otlp.example.com/", Logger: zap.NewNop(),
	})
	f.service = svc
	t.Cleanup(svc.Close)
	f.server = httptest.NewServer(New(svc))
	t.Cleanup(f.server.Close)
	f.admin = &api.Client{URL: f.server.URL, Token: adminToken, Org: "default"}

	f.source = must(f.admin.CreateSource(t.Context(), api.NewSource{Name: "feed"}))
	f.key = must(f.admin.CreateKey(t.Context(), api.NewKey{Name: "app", Project: "default"}))
	f.viewer = must(f.admin.CreateToken(t.Context(), "finance"))
	must(f.admin.CreateBudget(t.Context(), api.NewBudget{Name: "cap", BudgetUpdate: api.BudgetUpdate{
		LimitUSD: new(must(watch.ParseUSD("10"))), Period: new("month"), Each: new("user"),
	}}))
	must(f.admin.CreateRule(t.Context(), api.NewRule{Name: "spikes", Type: "spike"}))
	f.caller = must(directory.Identify(f.source.Secret))
	directory.Observe(f.caller, 1, []tenancy.Rejection{{Cause: tenancy.CauseLabelMismatch, Detail: "staging", Count: 1}})
	f.write(t, 1, 3)
	return f
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// write stores routed and governed spans of the source, one a trace. Even ones have a cost, and odd ones no price.
func (f *fixture) write(t testing.TB, first, count int) {
	traces := ptrace.NewTraces()
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for n := first; n < first+count; n++ {
		span := spans.AppendEmpty()
		span.SetTraceID(pcommon.TraceID{byte(n), byte(n >> 8), byte(n >> 16)})
		span.SetSpanID(pcommon.SpanID{1})
		span.SetName("chat")
		span.SetStartTimestamp(pcommon.NewTimestampFromTime(time.Now().Add(-time.Minute)))
		span.Events().AppendEmpty().SetName("retry")
		span.Links().AppendEmpty().SetTraceID(pcommon.TraceID{9})
		require.NoError(t, span.Attributes().FromRaw(map[string]any{
			attr.OriginKind: attr.OriginSource, attr.RetentionClass: string(tenancy.ThirtyDays), attr.OrganizationID: f.caller.OrganizationID,
			attr.ProjectID: f.caller.Source.ProjectID, attr.SourceID: f.source.ID,
			attr.EventType: "api.call", attr.Action: "chat", attr.Target: "house-model", attr.TokensInput: 10, attr.Thread: "chat-1",
			"gen_ai.prompt.0.role": "user", "gen_ai.prompt.0.content": "hi", "gen_ai.request.temperature": 0.5, "score": math.NaN(),
		}))
		if n%2 == 0 {
			span.Attributes().PutStr(attr.Actor, "dev@example.com")
			span.Attributes().PutInt(attr.CostNanos, 1_500)
		}
	}
	require.NoError(t, f.db.Write(t.Context(), traces))
}

type answer struct {
	status          int
	header, trailer http.Header
	body            string
}

func (a answer) problem(t *testing.T) string {
	var problem api.Problem
	require.NoError(t, json.Unmarshal([]byte(a.body), &problem), a.body)
	return problem.Error
}

func (f *fixture) call(t testing.TB, token, method, path, body string) answer {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, f.server.URL+api.Prefix+path, strings.NewReader(body))
	require.NoError(t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := f.server.Client().Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return answer{response.StatusCode, response.Header, response.Trailer, string(content)}
}

// fill puts the fixture's ids in a route's path.
func (f *fixture) fill(path, org string) string {
	if strings.HasSuffix(path, "/conversation") {
		path += "?id=chat-1"
	}
	return strings.NewReplacer("{org}", org, "{project}", "chat", "{channel}", "hook", "{budget}", "cap", "{rule}", "spikes",
		"keys/{id}", "keys/"+f.key.ID, "tokens/{id}", "tokens/"+f.viewer.ID, "sources/{id}", "sources/"+f.source.ID, "traces/{id}", "traces/"+traceID,
	).Replace(path)
}
