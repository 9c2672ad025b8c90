package content

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
)

// elsewhere is the far end of a second exporter. It keeps what it is sent, by signal.
type elsewhere struct {
	mutex  sync.Mutex
	bodies map[string][]byte
}

func (e *elsewhere) ServeHTTP(_ http.ResponseWriter, request *http.Request) {
	body, _ := io.ReadAll(request.Body)
	e.mutex.Lock()
	defer e.mutex.Unlock()
	signal := filepath.Base(request.URL.Path)
	e.bodies[signal] = append(e.bodies[signal], body...)
}

func (e *elsewhere) got(signal string) []byte {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	return e.bodies[signal]
}

// start runs a collector whose second exporter has no queue, so that it has sent all by the time of the reply.
func start(t *testing.T) (*harness.Collector, *elsewhere) {
	t.Helper()
	other := &elsewhere{bodies: map[string][]byte{}}
	server := httptest.NewServer(other)
	t.Cleanup(server.Close)
	return harness.Start(t, harness.Options{Overlay: fmt.Sprintf(`
exporters:
  otlp_http/elsewhere: {endpoint: %q, compression: none, sending_queue: {enabled: false}}
service:
  pipelines:
    traces: {exporters: [clickhouse_ledger, otlp_http/elsewhere]}
    metrics: {receivers: [ingest], exporters: [otlp_http/elsewhere]}
    logs: {receivers: [ingest], exporters: [otlp_http/elsewhere]}
`, server.URL)}), other
}

// request is one of a case in testdata/corpus.
type request struct {
	Via, Path string
	Body      json.RawMessage
}

func readCorpus(t *testing.T) map[string][]request {
	t.Helper()
	paths, err := filepath.Glob("../../testdata/corpus/*.json")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	cases := map[string][]request{}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		var recorded struct{ Requests []request }
		require.NoError(t, json.Unmarshal(content, &recorded))
		cases[strings.TrimSuffix(filepath.Base(path), ".json")] = recorded.Requests
	}
	return cases
}

// plant gives a request's signal, and its body with the planter's text in every position.
func plant(t *testing.T, planter genaitest.Planter, body []byte) (signal string, planted []byte) {
	t.Helper()
	traces, tracesErr := new(ptrace.JSONUnmarshaler).UnmarshalTraces(body)
	logs, logsErr := new(plog.JSONUnmarshaler).UnmarshalLogs(body)
	metrics, err := new(pmetric.JSONUnmarshaler).UnmarshalMetrics(body)
	switch {
	case tracesErr == nil && traces.SpanCount() > 0:
		planter.Traces(traces)
		signal = "traces"
		planted, err = new(ptrace.ProtoMarshaler).MarshalTraces(traces)
	case logsErr == nil && logs.LogRecordCount() > 0:
		planter.Logs(logs)
		signal = "logs"
		planted, err = new(plog.ProtoMarshaler).MarshalLogs(logs)
	default:
		require.NoError(t, err)
		planter.Metrics(metrics)
		signal = "metrics"
		planted, err = new(pmetric.ProtoMarshaler).MarshalMetrics(metrics)
	}
	require.NoError(t, err)
	return signal, planted
}

func post(t *testing.T, address, secret string, body []byte) {
	t.Helper()
	reply := harness.Post(t, address, secret, body, "Content-Type", "application/x-protobuf")
	assert.Equal(t, 2, reply.Status/100, "%d %q", reply.Status, reply.Body)
}

// tablesHolding searches every column of every table, in any letter case. The views store nothing.
func tablesHolding(t *testing.T, c *harness.Collector, text string) []string {
	t.Helper()
	var searches []string
	// On shards, recorded_spans is a Distributed table over each shard's view.
	for _, table := range harness.Query[[]string](t, c,
		"SELECT groupArray(name) FROM system.tables WHERE database = currentDatabase() AND engine != 'View' AND name != 'recorded_spans'") {
		// Whether a row is on this shard is chance, so a local table goes by its twin's name.
		searches = append(searches, fmt.Sprintf("SELECT '%s' AS holder FROM %s WHERE positionCaseInsensitive(toString(tuple(*)), $1) > 0",
			strings.TrimSuffix(table, "_local"), table))
	}
	return harness.Query[[]string](t, c, "SELECT groupUniqArray(holder) FROM ("+strings.Join(searches, " UNION ALL ")+")", text)
}
