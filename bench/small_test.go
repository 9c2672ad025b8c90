package bench

import (
	"flag"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/e2e/harness"
)

var soak = flag.Duration("soak", 10*time.Minute, "length of BenchmarkSmallRequests")

// BenchmarkSingleSpans times one sender that waits for each span's acknowledgement.
func BenchmarkSingleSpans(b *testing.B) {
	const count = 500
	c, w := startSpanledger(b), newWorkload(shape{prompts: true}, 1, count, time.Minute)
	var waits []time.Duration
	for range count / spansPerTrace {
		trace := w.request(spansPerTrace, true)
		for _, span := range trace.ResourceSpans().At(0).ScopeSpans().At(0).Spans().All() {
			single := ptrace.NewTraces()
			span.CopyTo(single.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty())
			r, began := request{url: c.HTTP + "/v1/traces", secret: c.secret, body: w.encode(single)}, time.Now()
			require.NoError(b, r.send(b.Context()))
			waits = append(waits, time.Since(began))
		}
	}
	awaitRest(b, c.Collector)
	c.check(w.traces*spansPerTrace, w.tokensInput)
	b.ReportMetric(quantile(waits, 0.5).Seconds()*1000, "p50-ms")
	b.ReportMetric(quantile(waits, 0.99).Seconds()*1000, "p99-ms")
}

// BenchmarkSmallRequests has 100 senders post one trace at a time, with no pause, and watches ClickHouse's parts.
func BenchmarkSmallRequests(b *testing.B) {
	c, end := startSpanledger(b), time.Now().Add(*soak)
	var sent atomic.Uint64
	group, ctx := errgroup.WithContext(b.Context())
	for sender := range uint64(100) {
		w := newWorkload(shape{prompts: true}, sender, 1_000_000, time.Hour)
		group.Go(func() error {
			for time.Now().Before(end) {
				r := request{url: c.HTTP + "/v1/traces", secret: c.secret, body: w.encode(w.request(spansPerTrace, true))}
				if err := r.send(ctx); err != nil {
					return err
				}
				sent.Add(spansPerTrace)
			}
			return nil
		})
	}
	var mostParts uint64
	for ; time.Now().Before(end) && ctx.Err() == nil; time.Sleep(time.Second) {
		mostParts = max(mostParts, harness.Query[uint64](b, c.Collector,
			"SELECT max(parts) FROM (SELECT count() AS parts FROM system.parts WHERE active GROUP BY table, partition)"))
	}
	require.NoError(b, group.Wait())
	require.Equal(b, sent.Load(), harness.Query[uint64](b, c.Collector, "SELECT count() FROM recorded_spans"))
	b.ReportMetric(float64(sent.Load())/soak.Seconds(), "spans/s")
	b.ReportMetric(float64(mostParts), "most-parts")
	b.ReportMetric(float64(harness.Query[uint64](b, c.Collector, "SELECT sum(value) FROM system.events WHERE event = 'DelayedInserts'")), "delayed-inserts")
}
