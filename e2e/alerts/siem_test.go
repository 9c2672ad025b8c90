package alerts

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/ocsf/ocsftest"
	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// siemConfig is a collector of stock components that writes what it receives to a file.
const siemConfig = `
extensions:
  health_check: {endpoint: "${env:SPANLEDGER_HEALTH}"}
receivers:
  otlp: {protocols: {http: {endpoint: "${env:SPANLEDGER_OTLP_HTTP}", max_request_body_size: 20000}}}
exporters:
  file: {path: %q, rotation: {max_megabytes: 100}}
service:
  extensions: [health_check]
  pipelines: {logs: {receivers: [otlp], exporters: [file]}}
  telemetry: {metrics: {level: none}}
`

type siem struct {
	*harness.Collector
	file string
}

func startSIEM(t *testing.T) siem {
	dir := t.TempDir()
	file, config := filepath.Join(dir, "received.json"), filepath.Join(dir, "siem.yaml")
	require.NoError(t, os.WriteFile(config, fmt.Appendf(nil, siemConfig, file), 0o600))
	return siem{harness.Start(t, harness.Options{Config: config, Backend: &harness.Backend{}}), file}
}

// events returns the body of each record as JSON, repeats too.
func (s siem) events(t *testing.T) (events []string) {
	content, _ := os.ReadFile(s.file) // absent until the first record
	for line := range bytes.Lines(content[:bytes.LastIndexByte(content, '\n')+1]) {
		logs, err := new(plog.JSONUnmarshaler).UnmarshalLogs(line)
		require.NoError(t, err)
		for _, record := range logs.ResourceLogs().At(0).ScopeLogs().At(0).LogRecords().All() {
			body, err := json.Marshal(record.Body().Map().AsRaw())
			require.NoError(t, err)
			events = append(events, string(body))
		}
	}
	return events
}

// awaitAll waits until the SIEM has the organization's whole export, and returns that.
func (s siem) awaitAll(t *testing.T, org harness.Org) []string {
	t.Helper()
	exported := strings.Split(strings.TrimSpace(org.CLI(t, "ocsf", "export")), "\n")
	var arrived map[string]string
	require.Eventually(t, func() bool {
		arrived = byUID(s.events(t))
		return arrived[uid(exported[len(exported)-1])] != ""
	}, harness.Patience, 100*time.Millisecond, "the last event never arrives")
	for _, event := range exported {
		require.Contains(t, arrived, uid(event))
		require.JSONEq(t, event, arrived[uid(event)])
	}
	return exported
}

func uid(event string) string { return gjson.Get(event, "metadata.uid").Str }

func byUID(events []string) map[string]string {
	found := map[string]string{}
	for _, event := range events {
		found[uid(event)] = event
	}
	return found
}

// feeding prepares a collector with the shipped overlay.
func feeding(t *testing.T, backend harness.Backend, to siem, settings ...string) *harness.Collector {
	c := harness.Prepare(t, harness.Options{Backend: &backend, Env: []string{"SIEM_ENDPOINT=" + to.HTTP}})
	c.Args = append(c.Args, "--config", filepath.Join(enginetest.Root(t), "examples", "collector", "siem.yaml"))
	for _, setting := range append(settings, "receivers::audit_trail::poll_interval=200ms") {
		c.Args = append(c.Args, "--set", setting)
	}
	return c
}

func TestTheTrailReachesASIEM(t *testing.T) {
	t.Parallel()
	backend, destination := sharedBackend(t), startSIEM(t)
	c := feeding(t, backend, destination)
	c.Restart(t)
	org := c.Default()
	source := org.NewSource(t)
	var sent uint64
	send := func() {
		traces := otlptest.Calls(40, false)
		for _, span := range traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().All() {
			sent++
			span.SetTraceID(otlptest.TraceID(sent))
			span.Attributes().Remove("gen_ai.response.id")
		}
		harness.Send(t, source.OTLPURL, source.Secret, traces)
	}

	// Forty events are more than the SIEM takes in one request.
	send()
	destination.awaitAll(t, org)

	destination.Stop()
	send()
	org.NewKey(t)
	require.Eventually(t, func() bool { return strings.Contains(c.Output(), "The audit trail cannot be sent") }, harness.Patience, 50*time.Millisecond)
	c.Kill()
	c.Restart(t)
	send()
	destination.Restart(t)
	destination.awaitAll(t, org)

	second := feeding(t, backend, destination)
	second.Restart(t)
	send()
	later := c.NewOrg(t, "chat")
	exported := append(destination.awaitAll(t, org), destination.awaitAll(t, later)...)
	second.Stop()
	assert.Greater(t, len(exported), 160)
	assert.Len(t, destination.events(t), len(exported), "neither the restart nor the second collector repeats an event")
	validator := ocsftest.NewValidator(t)
	for _, event := range destination.events(t)[:10] {
		validator.Check(t, []byte(event))
	}

	t.Run("a new feed can start at the end", func(t *testing.T) {
		fresh := startSIEM(t)
		c := feeding(t, backend, fresh, "receivers::audit_trail::feed=fresh", "receivers::audit_trail::start_at=end",
			"exporters::otlp_http/siem::sending_queue::enabled=true", "exporters::otlp_http/siem::sending_queue::wait_for_result=true")
		c.Restart(t)
		require.Eventually(t, func() bool {
			org.NewKey(t)
			return len(fresh.events(t)) > 0
		}, harness.Patience, 300*time.Millisecond)
		assert.NotContains(t, byUID(exported), uid(fresh.events(t)[0]))
	})

	t.Run("a pipeline that could lose events is refused", func(t *testing.T) {
		for overlay, refusal := range map[string]string{
			"{exporters: {otlp_http/siem: {sending_queue: {enabled: true}}}}":                                                        "exporters::otlp_http/siem::sending_queue: the queue answers",
			"{exporters: {kafka: {brokers: ['" + destination.GRPC + "']}}, service: {pipelines: {logs/siem: {exporters: [kafka]}}}}": "exporters::kafka::sending_queue: the queue answers",
			"{exporters: {file: {path: '" + t.TempDir() + "/trail'}}, service: {pipelines: {logs/siem: {exporters: [file]}}}}":       "the file is emptied at each start",
		} {
			c := feeding(t, backend, destination)
			c.Args = append(c.Args, "--config", "yaml:"+overlay)
			c.Launch()
			select {
			case <-c.Exited():
			case <-time.After(harness.Patience):
			}
			assert.Contains(t, c.Output(), refusal)
		}
	})
}

// sharedBackend is the suite's backend, in a form that outlives a collector and serves several.
func sharedBackend(t *testing.T) harness.Backend {
	if backend := harness.DefaultBackend(t); backend.DSN != "" {
		return backend
	}
	return harness.Backend{DSN: enginetest.Start(t).DSN()}
}
