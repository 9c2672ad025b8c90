package bench

import (
	"fmt"
	"os"
	"slices"
	"testing"
	"text/tabwriter"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

// BenchmarkBudgets measures what budgets and rules cost ingest and an idle collector, a gateway's question, and the time to an alert.
func BenchmarkBudgets(b *testing.B) {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	plain, watched := newArchive(b, *storedSpans/10), newArchive(b, *storedSpans/10)
	watched.org.CLI(b, "budget", "create", "company", "--limit", "1000000", "--period", "month")
	watched.org.CLI(b, "budget", "create", "users", "--limit", "5", "--period", "month", "--each", "user")
	for _, kind := range []string{"spike", "runaway", "source", "model"} {
		watched.org.CLI(b, "alert", "rule", "create", kind, "--type", kind)
	}
	archives, names := []archive{plain, watched}, []string{"without", "with 2 budgets and 4 rules"}
	used := func(a archive) time.Duration { return cpuTime(b, a.PID()) + cpuTime(b, a.enginePID) }
	// Spans are judged a while after they are stored, so that work is part of their cost.
	const afterwards = 30 * time.Second
	fillInTurns(b, archives, *storedSpans/10)
	time.Sleep(afterwards)
	before := []time.Duration{used(plain), used(watched)}
	time.Sleep(afterwards)
	for i, a := range archives {
		fmt.Fprintf(table, "\n%s\t%.1f µs of CPU a span since the start, then idle at %.2f%% of a core",
			names[i], microsPer(before[i], a.spans()), 100*(used(a)-before[i]).Seconds()/afterwards.Seconds())
	}

	var times []time.Duration
	for i := range *samples {
		began := time.Now()
		status := watched.get(b, fmt.Sprintf("/api/v1/orgs/default/budget-status?user=user-%04d@example.com", i+1))
		times = append(times, time.Since(began))
		require.Contains(b, status, `"name":"users"`)
	}
	fmt.Fprintf(table, "\none user's status\tp50 %d ms, p95 %d ms\n", quantile(times, 0.5).Milliseconds(), quantile(times, 0.95).Milliseconds())

	spent := harness.JSON[api.BudgetStatus](b, watched.org, "budget", "status", "company").SpentUSD
	watched.org.CLI(b, "budget", "update", "company", "--limit", spent.Add(decimal.New(1, -6)).String(), "--at", "100")
	sent := time.Now()
	harness.Send(b, watched.source.OTLPURL, watched.source.Secret, callNow())
	require.Eventually(b, func() bool {
		return slices.ContainsFunc(harness.JSON[[]api.RaisedAlert](b, watched.org, "alert", "list"), func(a api.RaisedAlert) bool { return a.Rule == "company" })
	}, time.Minute, 250*time.Millisecond)
	fmt.Fprintf(table, "from a span to its alert\t%.1f s\n\n", time.Since(sent).Seconds())
	require.NoError(b, table.Flush())
}

func callNow() ptrace.Traces {
	traces := ptrace.NewTraces()
	span := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans().AppendEmpty()
	span.SetTraceID(pcommon.TraceID{1})
	span.SetSpanID(pcommon.SpanID{1})
	span.Attributes().PutDouble("gen_ai.usage.cost_usd", 1)
	return traces
}
