package bench

import (
	"bytes"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"testing"
	"text/tabwriter"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

var (
	storedSpans = flag.Int("stored", 10_000_000, "spans in BenchmarkReads, which also measures a store with a tenth of that")
	samples     = flag.Int("samples", 40, "times that each read is made")
)

// readsShape has work for settlement in it: one trace in ten is split.
var readsShape = shape{prompts: true, splitEvery: 10}

// archive is a collector that is being filled, half through a project and half through a source.
type archive struct {
	contender
	org           harness.Org
	source        harness.Credential
	toApp, toFeed *workload
}

func newArchive(b *testing.B, spans int) archive {
	const period = 30*24*time.Hour - 6*time.Hour
	c := startSpanledger(b)
	return archive{c, c.Default(), c.Default().NewSource(b), newWorkload(readsShape, 1, spans/2, period), newWorkload(readsShape, 2, spans/2, period)}
}

// BenchmarkReads fills two collectors with 30 days of spans, and times ingest, the CLI and the dashboard on each.
func BenchmarkReads(b *testing.B) {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	tenth := *storedSpans / 10
	large := newArchive(b, *storedSpans)
	fmt.Fprintf(table, "\ningest of the first %d\t%s\n", *storedSpans-tenth, large.fill(b, *storedSpans-tenth))

	archives := []archive{newArchive(b, tenth), large}
	costs := fillInTurns(b, archives, tenth)
	for i, a := range archives {
		fmt.Fprintf(table, "\n%d spans stored\t%.0f B each\n", a.spans(), diskBytes(b, a.Collector)/float64(a.spans()))
		fmt.Fprintf(table, "ingest of the last %d\t%s\n", costs[i].spans, costs[i])
		a.timeReads(b, table)
		a.timeExport(b, table)
	}

	// Merges stay within a partition. Another class starts one, as the next day would.
	for _, a := range archives {
		a.org.CLI(b, "project", "update", "default", "--retention", "one_year")
		a.org.CLI(b, "ingest", "update", a.source.ID, "--retention", "one_year")
	}
	for i, cost := range fillInTurns(b, archives, tenth) {
		fmt.Fprintf(table, "\ningest into a new partition, after %d\t%s", archives[i].spans()-cost.spans, cost)
	}
	fmt.Fprint(table, "\n\n")
	require.NoError(b, table.Flush())
}

// fillInTurns lets a change in the machine's speed fall on all the archives alike.
func fillInTurns(b *testing.B, archives []archive, spans int) []ingestCost {
	const turns = 4
	costs := make([]ingestCost, len(archives))
	for range turns {
		for i, a := range archives {
			costs[i].add(a.fill(b, spans/turns))
		}
	}
	return costs
}

func (a archive) spans() int { return (a.toApp.traces + a.toFeed.traces) * spansPerTrace }

// ingestCost is what some spans took, until ClickHouse was at rest.
type ingestCost struct {
	spans             int
	collector, engine time.Duration
	peakMB            float64
	// mergedBytes is what merges read, uncompressed.
	mergedBytes uint64
}

func (c *ingestCost) add(more ingestCost) {
	*c = ingestCost{c.spans + more.spans, c.collector + more.collector, c.engine + more.engine, max(c.peakMB, more.peakMB), c.mergedBytes + more.mergedBytes}
}

func (c ingestCost) String() string {
	return fmt.Sprintf("collector %.1f µs a span and %.0f MB at peak, ClickHouse %.1f µs and %d B merged",
		microsPer(c.collector, c.spans), c.peakMB, microsPer(c.engine, c.spans), c.mergedBytes/uint64(c.spans))
}

func (a archive) fill(b *testing.B, spans int) ingestCost {
	merged := func() uint64 {
		return harness.Query[uint64](b, a.Collector, "SELECT sum(value) FROM system.events WHERE event = 'MergedUncompressedBytes'")
	}
	before := ingestCost{spans: a.spans(), collector: cpuTime(b, a.PID()), engine: cpuTime(b, a.enginePID), mergedBytes: merged()}
	resetPeakMemory(b, a.PID())
	count := (spans + spansPerRequest - 1) / spansPerRequest
	require.NoError(b, sendAll(b.Context(), count, func(i int) request {
		w, r := a.toApp, request{url: a.HTTP + "/v1/traces", secret: a.secret}
		if i%2 == 1 {
			w, r = a.toFeed, request{url: a.source.OTLPURL, secret: a.source.Secret}
		}
		r.body = w.encode(w.request(spansPerRequest, i >= count-2))
		return r
	}))
	awaitRest(b, a.Collector)
	cost := ingestCost{
		a.spans() - before.spans, cpuTime(b, a.PID()) - before.collector, cpuTime(b, a.enginePID) - before.engine,
		peakMemoryMB(b, a.PID()), merged() - before.mergedBytes,
	}

	total := harness.JSON[api.Spend](b, a.org, "spend").Total
	require.EqualValues(b, a.spans(), total.Events)
	require.Equal(b, a.toApp.tokensInput+a.toFeed.tokensInput, total.TokensInput)
	return cost
}

// timeReads runs the real CLI, so its figures include starting a process.
func (a archive) timeReads(b *testing.B, table io.Writer) {
	traces := a.toApp.someTraces
	for _, read := range []struct {
		name, expect string
		run          func(i int) string
	}{
		{"dashboard data", "gpt-4o", func(int) string { return a.get(b, "/api/v1/orgs/default/overview") }},
		{"dashboard data, stacked by user", "user-", func(int) string { return a.get(b, "/api/v1/orgs/default/overview?stackBy=user") }},
		{"spend --by user", "user-0001", func(int) string { return a.org.CLI(b, "spend", "--by", "user") }},
		{"ingest tail", " tok\n", func(int) string { return a.org.CLI(b, "ingest", "tail", a.source.ID) }},
		{"ingest health", "active", func(int) string { return a.org.CLI(b, "ingest", "health", a.source.ID) }},
		{"trace", "invoke_agent", func(i int) string { return a.org.CLI(b, "trace", traces[i*7%len(traces)].String()) }},
		{"spans --meta, one match", "invoke_agent", func(i int) string {
			return a.org.CLI(b, "spans", "--json", "--meta", fmt.Sprint("app.ticket=T-", i*997%a.toApp.traces))
		}},
		{"spans --meta, all match", "order-help", func(int) string { return a.org.CLI(b, "spans", "--json", "--meta", "app.feature=order-help") }},
	} {
		var times []time.Duration
		for i := range *samples {
			began := time.Now()
			output := read.run(i)
			times = append(times, time.Since(began))
			require.Contains(b, output, read.expect, read.name)
		}
		fmt.Fprintf(table, "%s\tp50 %d ms, p95 %d ms\n", read.name, quantile(times, 0.5).Milliseconds(), quantile(times, 0.95).Milliseconds())
	}
}

func (a archive) timeExport(b *testing.B, table io.Writer) {
	var lines lineCounter
	export := a.org.Command(b, "ocsf", "export", "--source", a.source.ID)
	export.Stdout = &lines
	began := time.Now()
	require.NoError(b, export.Run())
	fmt.Fprintf(table, "ocsf export\t%.0f events/s\n", float64(lines)/time.Since(began).Seconds())
	require.EqualValues(b, a.toFeed.traces*spansPerTrace, lines)
}

func (a archive) get(b *testing.B, path string) string {
	get, err := http.NewRequestWithContext(b.Context(), http.MethodGet, a.Console+path, nil)
	require.NoError(b, err)
	get.Header.Set("Authorization", "Bearer "+a.AdminToken(b))
	response, err := client.Do(get)
	require.NoError(b, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(b, err)
	require.Equal(b, http.StatusOK, response.StatusCode, string(body))
	return string(body)
}

type lineCounter int

func (c *lineCounter) Write(data []byte) (int, error) {
	*c += lineCounter(bytes.Count(data, []byte{'\n'}))
	return len(data), nil
}
