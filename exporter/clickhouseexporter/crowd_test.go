package clickhouseexporter

import (
	"context"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/exporter/exportertest"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"

	"github.com/spanledger/spanledger/exporter/clickhouseexporter/internal/metadata"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
)

const writeTime = 20 * time.Millisecond

// stopwatch takes the store's place on a fake clock, where a real one cannot run. It notes the spans of each write.
type stopwatch struct {
	component.StartFunc
	component.ShutdownFunc
	ledger.Writer
	spanSize int
	mu       sync.Mutex
	writes   []int
}

func (s *stopwatch) NewBatch() ledger.Batch { return &timedBatch{store: s} }

func (s *stopwatch) GetExtensions() map[component.ID]component.Component {
	return map[component.ID]component.Component{component.MustNewID("store"): s}
}

type timedBatch struct {
	store *stopwatch
	spans int
}

func (b *timedBatch) Add(traces ptrace.Traces) { b.spans += traces.SpanCount() }
func (b *timedBatch) Size() int                { return b.spans * b.store.spanSize }

func (b *timedBatch) Write(context.Context) error {
	time.Sleep(writeTime)
	b.store.mu.Lock()
	defer b.store.mu.Unlock()
	b.store.writes = append(b.store.writes, b.spans)
	return nil
}

type request struct {
	spans, spanSize int
}

func (r request) routed() ptrace.Traces {
	traces := ptrace.NewTraces()
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for range r.spans {
		attributes := spans.AppendEmpty().Attributes()
		for _, key := range []string{attr.OrganizationID, attr.ProjectID, attr.EventType} {
			attributes.PutStr(key, "x")
		}
	}
	return traces
}

// converse has each sender send its number of requests, one after the answer to the other. It returns the spans of each write, and the time taken.
func converse(t *testing.T, settings map[string]any, each request, senders ...int) (writes []int, took time.Duration) {
	synctest.Test(t, func(t *testing.T) {
		config := defaultConfig().(*Config)
		require.NoError(t, confmap.NewFromStringMap(settings).Unmarshal(config))
		telemetry := componenttest.NewTelemetry()
		set := exportertest.NewNopSettings(metadata.Type)
		set.TelemetrySettings = telemetry.NewTelemetrySettings()
		exporter, err := create(t.Context(), set, config)
		require.NoError(t, err)
		store := &stopwatch{spanSize: each.spanSize}
		require.NoError(t, exporter.Start(t.Context(), store))

		began, sent := time.Now(), 0
		var running sync.WaitGroup
		for i, requests := range senders {
			sent += requests * each.spans
			running.Go(func() {
				for range requests {
					time.Sleep(time.Duration(i+1) * time.Millisecond)
					assert.NoError(t, exporter.ConsumeTraces(t.Context(), each.routed()))
				}
			})
		}
		running.Wait()
		writes, took = store.writes, time.Since(began)

		require.NoError(t, exporter.Shutdown(t.Context()))
		counter, err := telemetry.GetMetric("otelcol_exporter_sent_spans")
		require.NoError(t, err)
		assert.EqualValues(t, sent, counter.Data.(metricdata.Sum[int64]).DataPoints[0].Value)
		require.NoError(t, telemetry.Shutdown(t.Context()))
	})
	return writes, took
}

func TestABatchGoesOnceEverySenderIsInIt(t *testing.T) {
	const round = 4*time.Millisecond + writeTime
	writes, took := converse(t, nil, request{1, earlyBatchSize}, 50, 50, 50, 50)
	assert.Equal(t, []int{4, 4, 4, 4, 4}, writes[10:15])
	assert.Less(t, took, 50*round+3*defaultFlushTimeout)

	_, took = converse(t, nil, request{1, earlyBatchSize}, 50, 50, 10, 10)
	assert.Less(t, took, 50*round+3*defaultFlushTimeout, "senders that left are soon forgotten")
}

func TestLargeBatchesTakeTurns(t *testing.T) {
	const perRequest = longWriteSpans / 4
	for name, c := range map[string]struct {
		request request
		joined  int
	}{
		"many spans with prompts": {request{perRequest, longWriteSize / longWriteSpans}, 2},
		"many small spans":        {request{perRequest, longWriteSize/longWriteSpans - 1}, 4},
		"a few large spans":       {request{1, longWriteSize}, 4},
	} {
		writes, _ := converse(t, nil, c.request, 12, 12, 12, 12)
		assert.Equal(t, slices.Repeat([]int{c.joined * c.request.spans}, 4), writes[6:10], name)
	}
}

func TestBatchesGrowPastMinSizeUnlessItIsSet(t *testing.T) {
	small := request{spans: 4096, spanSize: 500}
	writes, _ := converse(t, nil, small, 6, 6, 6, 6)
	assert.Equal(t, largeBatchSpans, slices.Max(writes))
	writes, _ = converse(t, map[string]any{"sending_queue::batch::min_size": 8192}, small, 6, 6, 6, 6)
	assert.Equal(t, 8192, slices.Max(writes))
}

func TestWhichBatchesWaitTheirTime(t *testing.T) {
	_, took := converse(t, nil, request{1, 1000}, 10, 10)
	assert.Greater(t, took, 10*defaultFlushTimeout, "small ones")
	_, took = converse(t, map[string]any{"sending_queue::batch::flush_timeout": "100ms"}, request{1, earlyBatchSize}, 10, 10)
	assert.Greater(t, took, 10*defaultFlushTimeout, "all, where flush_timeout is set")
}
