package bench

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"text/tabwriter"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

var (
	ingestSpans = flag.Int("spans", 500_000, "spans in one run of BenchmarkIngest")
	rounds      = flag.Int("rounds", 3, "runs of each collector")
	overlay     = flag.String("overlay", "", "YAML to merge over Spanledger's example config")
)

var shapes = []shape{
	{name: "prompts", prompts: true},
	{name: "bare"},
	{name: "json", prompts: true, json: true},
	{name: "split", prompts: true, splitEvery: 1},
}

// contender is a running collector on an engine of its own.
type contender struct {
	*harness.Collector
	enginePID int
	secret    string
	// check fails unless the whole workload was stored.
	check func(w *workload)
}

// startSpanledger has its engine sync before the acknowledgement, as by default. The stock collector's never does.
func startSpanledger(b *testing.B) contender {
	return startSpanledgerOn(b, engine.Options{Sync: true}, *overlay)
}

func startSpanledgerOn(b *testing.B, options engine.Options, settings string) contender {
	server := enginetest.StartWith(b, options)
	c := harness.Start(b, harness.Options{Backend: &harness.Backend{DSN: server.DSN()}, Overlay: settings})
	return contender{c, server.PID(), c.Default().NewKey(b, "--project", "default").Secret, func(w *workload) {
		require.EqualValues(b, w.traces*spansPerTrace, harness.Query[uint64](b, c, "SELECT count() FROM recorded_spans"))
		require.Equal(b, w.tokensInput, harness.Query[uint64](b, c, "SELECT sum(tokens_input) FROM governance_kpis WHERE actor != ''"))
	}}
}

func startStock(b *testing.B) contender {
	server := enginetest.Start(b)
	c := harness.Prepare(b, harness.Options{Backend: &harness.Backend{DSN: server.DSN()}})
	cmd := exec.Command(harness.Binary(b, "otelcol-stock"), "--config", "stock.yaml")
	cmd.Env = harness.Environ(c.Env...)
	c.Process = harness.Run(b, cmd)
	c.AwaitHealth(b, 200)
	return contender{c, server.PID(), "", func(w *workload) {
		require.EqualValues(b, w.traces*spansPerTrace, harness.Query[uint64](b, c, "SELECT count() FROM otel_traces"))
	}}
}

// figures are one run's results, in the order of figureNames.
type figures [6]float64

var figureNames = [...]string{"spans/s", "collector-µs/span", "clickhouse-µs/span", "collector-MB", "clickhouse-MB", "disk-B/span"}

// BenchmarkIngest runs the collectors in turn on each workload, and prints medians and their ratios.
func BenchmarkIngest(b *testing.B) {
	for _, shape := range shapes {
		b.Run(shape.name, func(b *testing.B) {
			w := newWorkload(shape, 1, *ingestSpans, time.Minute)
			bodies, size := make([][]byte, *ingestSpans/spansPerRequest), 0
			for i := range bodies {
				bodies[i] = w.encode(w.request(spansPerRequest, i == len(bodies)-1))
				size += len(bodies[i])
			}
			var stock, ours, unsynced []figures
			for range *rounds {
				b.Run("stock", func(b *testing.B) { stock = append(stock, measure(b, startStock(b), w, bodies)) })
				b.Run("spanledger", func(b *testing.B) { ours = append(ours, measure(b, startSpanledger(b), w, bodies)) })
				b.Run("unsynced", func(b *testing.B) {
					unsynced = append(unsynced, measure(b, startSpanledgerOn(b, engine.Options{}, *overlay), w, bodies))
				})
			}
			if len(stock) > 0 && len(ours) > 0 && len(unsynced) > 0 {
				printComparison(fmt.Sprintf("%s, %d B a span", shape.name, size/(w.traces*spansPerTrace)), medians(stock), medians(ours), medians(unsynced))
			}
		})
	}
}

func measure(b *testing.B, c contender, w *workload, bodies [][]byte) figures {
	runtime.GC()
	collectorBefore, engineBefore, began := cpuTime(b, c.PID()), cpuTime(b, c.enginePID), time.Now()
	require.NoError(b, sendAll(b.Context(), len(bodies), func(i int) request {
		return request{c.HTTP + "/v1/traces", c.secret, w.json, bodies[i]}
	}))
	elapsed, spans := time.Since(began), w.traces*spansPerTrace
	awaitRest(b, c.Collector)
	result := figures{
		float64(spans) / elapsed.Seconds(),
		microsPer(cpuTime(b, c.PID())-collectorBefore, spans),
		microsPer(cpuTime(b, c.enginePID)-engineBefore, spans),
		peakMemoryMB(b, c.PID()),
		peakMemoryMB(b, c.enginePID),
		diskBytes(b, c.Collector) / float64(spans),
	}
	c.check(w)
	b.ReportMetric(0, "ns/op")
	for i, name := range figureNames {
		b.ReportMetric(result[i], name)
	}
	return result
}

func medians(runs []figures) (median figures) {
	for i := range median {
		var values []float64
		for _, run := range runs {
			values = append(values, run[i])
		}
		median[i] = quantile(values, 0.5)
	}
	return median
}

func printComparison(title string, stock, ours, unsynced figures) {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "\n%s\tstock\tspanledger\tratio\tunsynced\tratio\t\n", title)
	for i, name := range figureNames {
		fmt.Fprintf(table, "%s\t%.1f\t%.1f\t%.2f\t%.1f\t%.2f\t\n", name, stock[i], ours[i], ours[i]/stock[i], unsynced[i], unsynced[i]/stock[i])
	}
	fmt.Fprintln(table)
	_ = table.Flush()
}
