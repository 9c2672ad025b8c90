package bench

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"
	"text/tabwriter"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

var (
	ingestSpans = flag.Int("spans", 500_000, "spans in one run of a workload that is not a conversation")
	chosen      = flag.String("workloads", "", "the workloads to run, with commas between; empty for all")
	collectors  = flag.String("collectors", "stock,spanledger,unsynced", "the collectors to run, of which the first is the peer")
	rounds      = flag.Int("rounds", 3, "runs of each collector")
	overlay     = flag.String("overlay", "", "YAML to merge over Spanledger's example config")
)

// load is the requests of one run, encoded before the clock starts.
type load struct {
	bodies      [][]byte
	json        bool
	spans       int
	tokensInput uint64
	// stockBatch is half of the spans that the senders have under way, so that stock fills one batch while it writes another.
	stockBatch int
}

func (l load) bytesPerSpan() (size int) {
	for _, body := range l.bodies {
		size += len(body)
	}
	return size / l.spans
}

var workloads = []struct {
	name string
	load func() load
}{
	{"prompts", shape{prompts: true}.load},
	{"bare", shape{}.load},
	{"json", shape{prompts: true, json: true}.load},
	{"split", shape{prompts: true, splitEvery: 1}.load},
	{"conversation", talk{conversations: 400, calls: 40, spansPerRequest: 16}.load},
	{"indexed", talk{conversations: 400, calls: 40, spansPerRequest: 16, indexed: true}.load},
	{"trace-per-call", talk{conversations: 400, calls: 40, spansPerRequest: 16, tracePerCall: true}.load},
	{"long", talk{conversations: 8, calls: 400, spansPerRequest: 2}.load},
	{"long-indexed", talk{conversations: 8, calls: 400, spansPerRequest: 2, indexed: true}.load},
}

// contender is a running collector on an engine of its own.
type contender struct {
	*harness.Collector
	enginePID int
	secret    string
	// check fails unless the whole workload was stored.
	check func(spans int, tokensInput uint64)
}

// startSpanledger runs the example config, whose embedded engine syncs before the acknowledgement. The stock collector's never does.
func startSpanledger(b *testing.B, settings ...string) contender {
	c := startExample(b, harness.Backend{}, settings...)
	c.enginePID = c.EnginePID(b)
	return c
}

// startSpanledgerApart has an engine that outlives the collector. It is reached by a DSN, as a server is.
func startSpanledgerApart(b *testing.B, settings ...string) contender {
	server := enginetest.StartWith(b, engine.Options{Sync: true})
	c := startExample(b, harness.Backend{DSN: server.DSN()}, settings...)
	c.enginePID = server.PID()
	return c
}

// unpaced names the default, which turns off the pacing that only servers get.
const unpaced = "{exporters: {clickhouse_ledger: {sending_queue: {batch: {flush_timeout: 100ms}}}}}"

func startExample(b *testing.B, backend harness.Backend, settings ...string) contender {
	// The log tells the engine's id.
	c := harness.Prepare(b, harness.Options{Backend: &backend, Env: []string{"SPANLEDGER_LOG_LEVEL=info"}})
	for _, yaml := range append(settings, *overlay) {
		if yaml != "" {
			c.Args = append(c.Args, "--config", "yaml:"+yaml)
		}
	}
	c.Restart(b)
	return contender{Collector: c, secret: c.Default().NewKey(b, "--project", "default").Secret, check: func(spans int, tokensInput uint64) {
		require.EqualValues(b, spans, harness.Query[uint64](b, c, "SELECT count() FROM recorded_spans"))
		require.Equal(b, tokensInput, harness.Query[uint64](b, c, "SELECT sum(tokens_input) FROM governance_kpis WHERE actor != ''"))
	}}
}

func startStock(b *testing.B, batch int) contender {
	server := enginetest.Start(b)
	c := harness.Prepare(b, harness.Options{Backend: &harness.Backend{DSN: server.DSN()}})
	cmd := exec.Command(harness.Binary(b, "otelcol-stock"), "--config", "stock.yaml")
	cmd.Env = harness.Environ(c.Env...)
	if os.Getenv("STOCK_BATCH") == "" {
		cmd.Env = append(cmd.Env, fmt.Sprint("STOCK_BATCH=", batch))
	}
	c.Process = harness.Run(b, cmd)
	c.AwaitHealth(b, 200)
	return contender{c, server.PID(), "", func(spans int, _ uint64) {
		require.EqualValues(b, spans, harness.Query[uint64](b, c, "SELECT count() FROM otel_traces"))
	}}
}

// figures are one run's results, in the order of figureNames.
type figures [6]float64

var figureNames = [...]string{"spans/s", "collector-µs/span", "clickhouse-µs/span", "collector-MB", "clickhouse-MB", "disk-B/span"}

// BenchmarkIngest runs the collectors in turn on each workload, and prints medians and their ratios.
func BenchmarkIngest(b *testing.B) {
	for _, workload := range workloads {
		if *chosen != "" && !slices.Contains(strings.Split(*chosen, ","), workload.name) {
			continue
		}
		b.Run(workload.name, func(b *testing.B) {
			l, names, runs := workload.load(), strings.Split(*collectors, ","), map[string][]figures{}
			for range *rounds {
				for _, name := range names {
					b.Run(name, func(b *testing.B) { runs[name] = append(runs[name], measure(b, start(b, name, l), l)) })
				}
			}
			printComparison(fmt.Sprintf("%s, %d B a span", workload.name, l.bytesPerSpan()), names, runs)
		})
	}
}

func start(b *testing.B, collector string, l load) contender {
	switch collector {
	case "stock":
		return startStock(b, l.stockBatch)
	case "unsynced":
		return startSpanledger(b, "{extensions: {store: {embedded: {sync: false}}}}")
	}
	require.Equal(b, "spanledger", collector, "-collectors takes stock, spanledger and unsynced")
	return startSpanledger(b)
}

func measure(b *testing.B, c contender, l load) figures {
	runtime.GC()
	collectorBefore, engineBefore, began := cpuTime(b, c.PID()), cpuTime(b, c.enginePID), time.Now()
	require.NoError(b, sendAll(b.Context(), len(l.bodies), func(i int) request {
		return request{c.HTTP + "/v1/traces", c.secret, l.json, l.bodies[i]}
	}))
	elapsed, spans := time.Since(began), l.spans
	awaitRest(b, c.Collector)
	result := figures{
		float64(spans) / elapsed.Seconds(),
		microsPer(cpuTime(b, c.PID())-collectorBefore, spans),
		microsPer(cpuTime(b, c.enginePID)-engineBefore, spans),
		peakMemoryMB(b, c.PID()),
		peakMemoryMB(b, c.enginePID),
		diskBytes(b, c.Collector) / float64(spans),
	}
	c.check(spans, l.tokensInput)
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

// printComparison gives each collector's medians, and their ratios to the first one's.
func printComparison(title string, names []string, runs map[string][]figures) {
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return len(runs[name]) == 0 })
	if len(names) == 0 {
		return
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "\n%s\t%s\t", title, names[0])
	for _, name := range names[1:] {
		fmt.Fprintf(table, "%s\tratio\t", name)
	}
	for i, figure := range figureNames {
		peer := medians(runs[names[0]])[i]
		fmt.Fprintf(table, "\n%s\t%.1f\t", figure, peer)
		for _, name := range names[1:] {
			own := medians(runs[name])[i]
			fmt.Fprintf(table, "%.1f\t%.2f\t", own, own/peer)
		}
	}
	fmt.Fprint(table, "\n\n")
	_ = table.Flush()
}
