package clickhouseexporter

import (
	"context"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/exporter/exportertest"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/exporter/clickhouseexporter/internal/metadata"
	"github.com/spanledger/spanledger/internal/cores"
)

// pacedStopwatch also takes spans that are not rows yet, and asks for pacing as a server does.
type pacedStopwatch struct {
	stopwatch
	interval time.Duration
}

func (s *pacedStopwatch) WriteInterval() time.Duration { return s.interval }

func (s *pacedStopwatch) Write(ctx context.Context, _ ptrace.Traces) error {
	return s.NewBatch().Write(ctx)
}

func (s *pacedStopwatch) GetExtensions() map[component.ID]component.Component {
	return map[component.ID]component.Component{component.MustNewID("store"): s}
}

func TestARequestLeavesItsCoreBeforeItWaits(t *testing.T) {
	const largeBody = 1 << 20
	for name, c := range map[string]struct {
		settings map[string]any
		interval time.Duration
	}{
		"for its batch of rows":  {},
		"for its batch of spans": {settings: map[string]any{"retry_on_failure::enabled": true}},
		"for its time":           {interval: time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			config := defaultConfig().(*Config)
			require.NoError(t, confmap.NewFromStringMap(c.settings).Unmarshal(config))
			exporter, err := create(t.Context(), exportertest.NewNopSettings(metadata.Type), config)
			require.NoError(t, err)
			require.NoError(t, exporter.Start(t.Context(), &pacedStopwatch{interval: c.interval}))
			require.NoError(t, exporter.ConsumeTraces(t.Context(), request{spans: 1}.routed()))

			turns, began := cores.NewTurns(), time.Now()
			var senders sync.WaitGroup
			for range runtime.GOMAXPROCS(0) + 1 {
				ctx := turns.Await(t.Context(), largeBody)
				senders.Go(func() { assert.NoError(t, exporter.ConsumeTraces(ctx, request{spans: 1}.routed())) })
			}
			assert.Zero(t, time.Since(began), name)
			senders.Wait()
			require.NoError(t, exporter.Shutdown(t.Context()))
		})
	}
}
