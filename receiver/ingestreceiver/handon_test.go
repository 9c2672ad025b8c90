package ingestreceiver

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/receiver"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
	"github.com/spanledger/spanledger/internal/tenancy"
)

const protobufType = "application/x-protobuf"

// recorded gives the bodies that an agent sent to a path.
func recorded(t *testing.T, name, path string) (bodies []string) {
	t.Helper()
	var c struct {
		Requests []struct {
			Path string
			Body json.RawMessage
		}
	}
	require.NoError(t, json.Unmarshal(genaitest.Read(t, "corpus", "agent-"+name), &c))
	for _, request := range c.Requests {
		if request.Path == path {
			bodies = append(bodies, string(request.Body))
		}
	}
	require.NotEmpty(t, bodies)
	return bodies
}

func recordedMetrics(t *testing.T) pmetric.Metrics {
	t.Helper()
	metrics, err := new(pmetric.JSONUnmarshaler).UnmarshalMetrics([]byte(recorded(t, "gemini-ltm", "/v1/metrics")[0]))
	require.NoError(t, err)
	return metrics
}

func startWithPipelines(t *testing.T, logs consumer.Logs, metrics consumer.Metrics) *fixture {
	t.Helper()
	return start(t, nil, nil, func(set receiver.Settings, config *Config) component.Component {
		made, err := NewFactory().CreateLogs(t.Context(), set, config, logs)
		require.NoError(t, err)
		return made
	}, func(set receiver.Settings, config *Config) component.Component {
		made, err := NewFactory().CreateMetrics(t.Context(), set, config, metrics)
		require.NoError(t, err)
		return made
	})
}

func TestMetricsAreHandedOnOrDiscarded(t *testing.T) {
	sink := new(consumertest.MetricsSink)
	with, without := startWithPipelines(t, consumertest.NewNop(), sink), start(t, nil, nil)
	for _, name := range []string{"gemini-ltm", "qwen-ltm-uid", "copilot-tm"} {
		body := recorded(t, name, "/v1/metrics")[0]
		metrics, err := new(pmetric.JSONUnmarshaler).UnmarshalMetrics([]byte(body))
		require.NoError(t, err)
		binary, err := new(pmetric.ProtoMarshaler).MarshalMetrics(metrics)
		require.NoError(t, err)
		for contentType, sent := range map[string]string{"application/json": body, protobufType: string(binary)} {
			for path, status := range map[string]int{"/v1/metrics": 200, sourcePath: 202, sourcePath + "/v1/metrics": 202} {
				sink.Reset()
				got := with.post(t, path, sent, "Content-Type", contentType)
				require.Equal(t, status, got.status, got.body)
				assert.Contains(t, got.header.Get(hintHeader), "handed to the metrics pipeline")
				assert.Equal(t, metrics.DataPointCount(), sink.DataPointCount())
				assert.Equal(t, "org", sink.AllMetrics()[0].ResourceMetrics().At(0).Resource().Attributes().AsRaw()[attr.OrganizationID])

				got = without.post(t, path, sent, "Content-Type", contentType)
				assert.Equal(t, status, got.status)
				assert.NotContains(t, got.body, "partialSuccess")
				assert.Equal(t, tenancy.Rejection{Cause: tenancy.CauseMetricsDiscarded, Detail: noPipeline, Count: metrics.DataPointCount()},
					without.seen.Rejections[len(without.seen.Rejections)-1])
			}
		}
	}
}

func TestNoForgedStampOrDroppedContentIsHandedOn(t *testing.T) {
	logs, metrics := new(consumertest.LogsSink), new(consumertest.MetricsSink)
	f := startWithPipelines(t, logs, metrics)
	const planted = `"attributes":[{"key":"spanledger.forged","value":{"stringValue":"FORGED"}},{"key":"file_path","value":{"stringValue":"SECRET"}},
		{"key":"process.command_args","value":{"stringValue":"SECRET"}}]`
	sentMetrics := `{"resourceMetrics":[{"resource":{` + planted + `},"scopeMetrics":[{"scope":{` + planted + `},"metrics":[{"sum":{"dataPoints":[{` +
		planted + `,"exemplars":[{` + strings.Replace(planted, "attributes", "filteredAttributes", 1) + `}]}]}}]}]}]}`
	sentLogs := `{"resourceLogs":[{"resource":{` + planted + `},"scopeLogs":[{"scope":{` + planted + `},"logRecords":[{` + planted +
		`},{"body":{"stringValue":"claude_code.api_request"}}]}]}]}`
	for secret, keeps := range map[string]bool{sourceSecret: true, droppingSecret: false} {
		logs.Reset()
		metrics.Reset()
		for _, sent := range []string{sentMetrics, sentLogs} {
			assert.Equal(t, 202, f.post(t, sourcePath, sent, "Authorization", "Bearer "+secret).status)
		}
		require.Equal(t, 1, metrics.DataPointCount())
		got, err := new(pmetric.JSONMarshaler).MarshalMetrics(metrics.AllMetrics()[0])
		require.NoError(t, err)
		assert.NotContains(t, string(got), "FORGED")
		assert.Equal(t, keeps, strings.Contains(string(got), "SECRET"))
		if !keeps {
			assert.Zero(t, logs.LogRecordCount())
			continue
		}
		require.Equal(t, 1, logs.LogRecordCount())
		got, err = new(plog.JSONMarshaler).MarshalLogs(logs.AllLogs()[0])
		require.NoError(t, err)
		assert.NotContains(t, string(got), "FORGED")
		assert.Contains(t, string(got), attr.SourceID)
	}
	metrics.Reset()
	got := f.post(t, "/v1/metrics", sentMetrics, "Authorization", "Bearer "+organizationKey)
	assert.Contains(t, got.header.Get(hintHeader), "1 discarded (no project")
	assert.Zero(t, metrics.DataPointCount())
}

func TestAFailingSidePipeline(t *testing.T) {
	f := startWithPipelines(t, consumertest.NewErr(errors.New("down")), consumertest.NewErr(consumererror.NewPermanent(errors.New("no"))))
	assert.Equal(t, 503, f.post(t, "/v1/logs", agentLogs).status)
	got := f.post(t, "/v1/metrics", recorded(t, "copilot-tm", "/v1/metrics")[0])
	assert.Equal(t, 200, got.status)
	assert.Contains(t, got.header.Get(hintHeader), pipelineRefused)
}

func TestMetricsAreHeldToTheLimits(t *testing.T) {
	f := start(t, map[string]any{"limits::max_spans": 2}, nil)
	binary, err := new(pmetric.ProtoMarshaler).MarshalMetrics(recordedMetrics(t))
	require.NoError(t, err)
	assert.Equal(t, 413, f.post(t, "/v1/metrics", string(binary), "Content-Type", protobufType).status)
	assert.Equal(t, 400, f.post(t, "/v1/metrics", string(binary[:40]), "Content-Type", protobufType).status)
	assert.Equal(t, 413, f.post(t, "/v1/metrics", recorded(t, "gemini-ltm", "/v1/metrics")[0]).status)
	assert.Equal(t, 400, f.post(t, "/v1/metrics", `{"resourceMetrics":[`+strings.Repeat(`{"sum":`, 1000)).status)
	assert.Equal(t, 400, f.post(t, "/v1/metrics", batch(goodSpan)).status)
}

func TestCodexLogsOnTheBareURL(t *testing.T) {
	f := start(t, nil, nil)
	for _, body := range recorded(t, "codex-l", "/v1/logs") {
		logs, err := new(plog.JSONUnmarshaler).UnmarshalLogs([]byte(body))
		require.NoError(t, err)
		binary, err := new(plog.ProtoMarshaler).MarshalLogs(logs)
		require.NoError(t, err)
		assert.Equal(t, 202, f.post(t, sourcePath, body).status)
		got := f.post(t, sourcePath, string(binary), "Content-Type", protobufType)
		assert.Equal(t, 202, got.status)
		assert.Empty(t, got.body, "no partial success")
	}
	assert.Equal(t, 2*6, f.sink.SpanCount())
}

func TestARequestThatYieldsNothingIsNoticed(t *testing.T) {
	f := startWithPipelines(t, consumertest.NewNop(), consumertest.NewNop())
	for sent, want := range map[[2]string]tenancy.Cause{
		{"", batch()}: tenancy.CauseEmpty, {"", `{"a":1}`}: tenancy.CauseNotOTLP, {"/v1/traces", agentLogs}: tenancy.CauseWrongSignal,
		{"", recorded(t, "copilot-tm", "/v1/metrics")[0]}: tenancy.CauseForwarded,
	} {
		assert.NotEmpty(t, f.post(t, sourcePath+sent[0], sent[1]).header.Get(hintHeader))
		assert.Equal(t, want, f.seen.Rejections[len(f.seen.Rejections)-1].Cause)
		assert.True(t, want.IsNotice())
	}
	assert.False(t, tenancy.CauseMalformed.IsNotice())
}
