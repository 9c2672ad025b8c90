package ingestreceiver

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/plog/plogotlp"
	statuspb "google.golang.org/genproto/googleapis/rpc/status"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/internal/tenancy"
)

func TestReplies(t *testing.T) {
	f := start(t, map[string]any{"projects_page": "https://wiki.example.com/projects"}, nil)
	const because = `1 with a missing, all-zero or wrong-length id (\"traceId\"). See https://wiki.example.com/projects`
	const partial = `"partialSuccess":{"rejectedSpans":1,"errorMessage":"1 of 2 rejected: ` + because + `"}`
	good, mixed, bad := batch(goodSpan), batch(goodSpan, spanSansIDs), batch(spanSansIDs)
	for _, test := range []struct {
		path, sent string
		status     int
		want       string
	}{
		{"/v1/traces", good, 200, `{}`},
		{"/v1/traces", batch(), 200, `{}`},
		{"/v1/traces", `{}`, 200, `{}`},
		{"/api/v2/traces", good, 200, `{"partialSuccess":{"rejectedSpans":0,"errorMessage":""}}`},
		{"/v1/traces", mixed, 200, `{` + partial + `}`},
		{"/v1/traces", bad, 400, `{"code":400,"message":"1 of 1 rejected: ` + because + `"}`},
		{"/v1/traces", `{"resourceSpans":7}`, 400, `{"error":"invalid OTLP json: resourceSpans, line 1, column 18: expected a list, found '7'"}`},
		{sourcePath, good, 202, fmt.Sprintf(`{"accepted":true,"bytes":%d,"events":1}`, len(good))},
		{sourcePath, mixed, 202, fmt.Sprintf(`{"accepted":true,"bytes":%d,"events":1,%s}`, len(mixed), partial)},
	} {
		got := f.post(t, test.path, test.sent)
		assert.Equal(t, test.status, got.status, test.sent)
		assert.Equal(t, test.want, got.body)
		assert.Equal(t, "application/json", got.header.Get("Content-Type"))
	}
	assert.Equal(t, 5, f.sink.SpanCount())
	assert.Equal(t, 5, f.seen.Accepted)
	assert.Equal(t, 2, f.activations)
	assert.Contains(t, f.seen.Rejections, tenancy.Rejection{Cause: tenancy.CauseMalformed, Count: 1})
}

func TestBodiesWithNoSpans(t *testing.T) {
	f := start(t, nil, nil)
	for sent, want := range map[string]struct {
		hint      string
		appStatus int
	}{
		batch():                  {"list is empty", 200},
		`{"recipe":"x"}`:         {"not OTLP", 200},
		`{"spans":[{}]}`:         {"wrong nesting", 200},
		`[1]`:                    {"top level", 400},
		`{"resourceLogs":[]}`:    {"/v1/logs", 400},
		`{"resourceMetrics":[]}`: {"metrics", 400},
	} {
		got := f.post(t, sourcePath+"/v1/traces", sent)
		assert.Equal(t, 202, got.status, sent)
		assert.Regexp(t, `"events":0,"hint":".*`+want.hint, got.body)

		got = f.post(t, "/v1/traces", sent)
		assert.Equal(t, want.appStatus, got.status, sent)
		assert.Contains(t, got.header.Get("Spanledger-Hint")+got.body, want.hint)
	}
	assert.Equal(t, 400, f.post(t, sourcePath, "").status)
	assert.Equal(t, 202, f.post(t, sourcePath, "", "X-Test-Connection", "true").status)
}

func TestPaths(t *testing.T) {
	f := start(t, nil, nil)
	f.client.CheckRedirect = func(*http.Request, []*http.Request) error { return errors.New("redirected") }
	for status, paths := range map[int][]string{
		200: {"/api/public/otel/v1/traces", "/api/otel/v1/traces", "/api/v1/traces", "/v1/traces/", "//v1//traces", "/v1/traces/v1/traces", "/api/v2/traces/v1/traces", "/v1/traces?x=1"},
		202: {sourcePath + "/", sourcePath + "/v1/traces", sourcePath + "//v1/traces/v1/traces/"},
		404: {"/", "/api", "/traces", "/api/public/otel", "/api/public/ingestion", "/api/v2/traces/v1/logs", "/api/ingest/otel", sourcePath + "/x"},
	} {
		for _, path := range paths {
			got := f.post(t, path, batch(goodSpan))
			assert.Equal(t, status, got.status, path)
			assert.Equal(t, status == 404, strings.Contains(got.body, routeList), path)
		}
	}
	got := f.do(t, http.MethodGet, "/v1/traces", nil)
	assert.Equal(t, 405, got.status)
	assert.Equal(t, "POST", got.header.Get("Allow"))
	assert.Contains(t, got.body, routeList)
}

func TestCredentials(t *testing.T) {
	f := start(t, nil, nil)
	for _, misplaced := range [][2]string{
		{"/v1/traces", ""}, {"/v1/traces", "Bearer"}, {"/v1/traces", "Bearer wrong"}, {"/v1/traces", "Basic " + projectKey},
		{"/v1/traces", "Bearer " + sourceSecret}, {sourcePath, "Bearer " + projectKey}, {"/api/ingest/otel/other", "Bearer " + sourceSecret},
	} {
		got := f.post(t, misplaced[0], batch(goodSpan), "Authorization", misplaced[1], "Content-Encoding", "unknown")
		assert.Equal(t, 401, got.status, misplaced)
		assert.JSONEq(t, `{"error":"unauthorized"}`, got.body)
	}
	assert.Zero(t, f.sink.SpanCount())

	spaced := f.post(t, "/v1/traces", batch(goodSpan), "Authorization", "bearer   "+organizationKey+" ", tenancy.ProjectHeader, " app ")
	assert.Equal(t, 200, spaced.status)
	down := f.post(t, "/v1/traces", batch(goodSpan), "Authorization", "Bearer "+unreadable)
	assert.Equal(t, 503, down.status)
	assert.NotEmpty(t, down.header.Get("Retry-After"))
}

func TestLangfuseRouteTakesTheKeyAsABasicPassword(t *testing.T) {
	f := start(t, nil, nil)
	const path = "/api/public/otel/v1/traces"
	for _, test := range []struct {
		path, credentials string
		status            int
	}{
		{path, "pk-lf-1234:" + projectKey, 200},
		{"/" + path, ":" + projectKey + "\n", 200},
		{path, projectKey + ":wrong", 401},
		{path, projectKey + ":", 401},
		{path, projectKey, 401},
		{path, "pk-lf-1234:" + sourceSecret, 401},
		{path, "pk-lf-1234:" + unreadable, 503},
		{"/v1/traces", "pk-lf-1234:" + projectKey, 401},
	} {
		got := f.post(t, test.path, batch(goodSpan), "Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(test.credentials)))
		assert.Equal(t, test.status, got.status, test.credentials)
	}
	assert.Equal(t, 2, f.sink.SpanCount())
}

func TestContentTypes(t *testing.T) {
	f := start(t, nil, nil)
	protobuf := string(otlptest.Protobuf(t, otlptest.Calls(1, false)))
	for _, contentType := range []string{"application/json; charset=utf-8", "Application/JSON", "", "application/x-www-form-urlencoded"} {
		assert.Equal(t, "{}", f.post(t, "/v1/traces", "\n"+batch(goodSpan), "Content-Type", contentType).body, contentType)
	}
	for _, contentType := range []string{"application/x-protobuf", "APPLICATION/protobuf; proto=x", ""} {
		got := f.post(t, "/v1/traces", protobuf, "Content-Type", contentType)
		assert.Equal(t, "application/x-protobuf", got.header.Get("Content-Type"))
		assert.Empty(t, got.body)
	}
	assert.Equal(t, 7, f.sink.SpanCount())

	got := f.post(t, "/v1/traces", batch(goodSpan), "Content-Type", "text/xml")
	assert.Equal(t, 415, got.status)
	assert.Contains(t, got.body, "application/x-protobuf")
}

func TestContentEncodings(t *testing.T) {
	f := start(t, nil, nil)
	sent := batch(goodSpan)
	for name, compression := range otlptest.Compressions {
		// A reader of unknown length makes the client send chunks.
		chunked := io.MultiReader(strings.NewReader(string(compression.Compress(t, []byte(sent)))))
		got := f.do(t, http.MethodPost, sourcePath, chunked, "Authorization", "Bearer "+sourceSecret, "Content-Encoding", strings.ToUpper(compression.Header))
		assert.JSONEq(t, fmt.Sprintf(`{"accepted":true,"bytes":%d,"events":1}`, len(sent)), got.body, name)

		corrupt := f.post(t, "/v1/traces", "\xff\xff not compressed", "Content-Encoding", compression.Header)
		assert.Equal(t, 400, corrupt.status, name)
		assert.Contains(t, corrupt.body, compression.Header)
	}
	assert.Equal(t, 200, f.post(t, "/v1/traces", sent, "Content-Encoding", "identity").status)
	got := f.post(t, "/v1/traces", sent, "Content-Encoding", "lzma")
	assert.Equal(t, 415, got.status)
	assert.Contains(t, got.body, "zstd")
}

func TestProtobufErrorsAreStatuses(t *testing.T) {
	f := start(t, nil, nil)
	sent := string(otlptest.Protobuf(t, otlptest.Calls(1, false)))
	for _, test := range []struct {
		secret, sent string
		status       int
		code         codes.Code
		message      string
	}{
		{"wrong", sent, 401, codes.Unauthenticated, "unauthorized"},
		{organizationKey, sent, 400, codes.InvalidArgument, "no project"},
		{projectKey, sent[:20], 400, codes.InvalidArgument, "resource_spans"},
	} {
		got := f.post(t, "/v1/traces", test.sent, "Content-Type", "application/x-protobuf", "Authorization", "Bearer "+test.secret)
		var status statuspb.Status
		require.NoError(t, proto.Unmarshal([]byte(got.body), &status))
		assert.Equal(t, test.status, got.status)
		assert.EqualValues(t, test.code, status.GetCode())
		assert.Contains(t, status.GetMessage(), test.message)
	}
}

func TestPipelineErrors(t *testing.T) {
	down := start(t, nil, func() error { return errors.New("dial tcp 10.0.0.1:9000") })
	got := down.post(t, sourcePath, batch(goodSpan))
	assert.Equal(t, 503, got.status)
	assert.Equal(t, "2", got.header.Get("Retry-After"))
	assert.NotContains(t, got.body, "10.0.0.1")
	assert.Zero(t, down.activations)
	assert.Zero(t, down.seen.Accepted)

	strict := start(t, nil, func() error { return consumererror.NewPermanent(errors.New("not routed")) })
	got = strict.post(t, "/v1/traces", batch(goodSpan))
	assert.Equal(t, 400, got.status)
	assert.JSONEq(t, `{"error":"not routed"}`, got.body)
}

func TestPreflight(t *testing.T) {
	const origin = "https://app.example.com"
	f := start(t, map[string]any{"protocols::http::cors::allowed_origins": []any{origin}}, nil)
	const wanted = "authorization,content-type,x-latitude-project"
	got := f.do(t, http.MethodOptions, "/v1/traces", nil, "Authorization", "", "Origin", origin,
		"Access-Control-Request-Method", "POST", "Access-Control-Request-Headers", wanted)
	assert.Equal(t, 204, got.status)
	assert.Equal(t, origin, got.header.Get("Access-Control-Allow-Origin"))
	assert.Equal(t, wanted, got.header.Get("Access-Control-Allow-Headers"))
}

const agentLogs = `{"resourceLogs":[{"scopeLogs":[{"logRecords":[
	{"timeUnixNano":"1790000000000000000","body":{"stringValue":"claude_code.api_request"},"attributes":[
		{"key":"event.name","value":{"stringValue":"api_request"}},{"key":"model","value":{"stringValue":"claude-sonnet-4-5"}}]},
	{"timeUnixNano":"1790000000000000000","body":{"stringValue":"claude_code.plugin_loaded"}}]}]}]}`

func TestLogsOnASourcesURL(t *testing.T) {
	f := start(t, nil, nil)
	got := f.post(t, sourcePath+"/v1/logs", agentLogs)
	assert.Equal(t, 202, got.status)
	assert.Contains(t, got.body, `"events":1,"hint":"log records that`)
	assert.NotContains(t, got.body, "partialSuccess")
	assert.Equal(t, tenancy.Tally{Accepted: 1, Rejections: []tenancy.Rejection{{Cause: tenancy.CauseLogsDiscarded, Detail: noPipeline, Count: 1}}}, f.seen)
	assert.Contains(t, f.post(t, sourcePath+"/v1/logs", batch(goodSpan)).body, "traces export")
}

func TestLogsWithAKey(t *testing.T) {
	f := start(t, nil, nil)
	for _, path := range []string{"/v1/logs", "/api/otel/v1/logs", "/api/public/otel/v1/logs"} {
		got := f.post(t, path, agentLogs)
		assert.Equal(t, 200, got.status, path)
		assert.JSONEq(t, `{}`, got.body)
		assert.Contains(t, got.header.Get(hintHeader), "1 discarded")
	}
	assert.Equal(t, 3, f.sink.SpanCount())
	assert.Equal(t, 401, f.post(t, "/v1/logs", agentLogs, "Authorization", "Bearer "+sourceSecret).status)
	assert.Contains(t, f.post(t, "/v1/logs", agentLogs, "Authorization", "Bearer "+organizationKey).body, "no project")

	traces := f.post(t, "/v1/logs", batch(goodSpan))
	assert.Equal(t, 400, traces.status)
	assert.Contains(t, traces.body, "/v1/traces")
}

func TestTextThatGrowsAsJSONIsCharged(t *testing.T) {
	f := start(t, smallLimits, nil)
	for char, want := range map[string]int{"a": 200, "\x01": 413} {
		request := plogotlp.NewExportRequest()
		record := request.Logs().ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords().AppendEmpty()
		record.SetEventName("gen_ai.user.message")
		record.SetTraceID(otlptest.TraceID(1))
		record.SetSpanID(otlptest.SpanID(1))
		record.Body().SetEmptyMap().PutStr("content", strings.Repeat(char, 200_000))
		body, err := request.MarshalProto()
		require.NoError(t, err)
		assert.Equal(t, want, f.post(t, "/v1/logs", string(body), "Content-Type", "application/x-protobuf").status)
	}
}
