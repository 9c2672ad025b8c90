package bench

import (
	"testing"
	"time"

	"github.com/spanledger/spanledger/e2e/harness"
)

// BenchmarkRest measures a collector with its embedded engine, one span and one budget, in two periods from a minute after the span.
func BenchmarkRest(b *testing.B) {
	const calming, measured = time.Minute, 2 * time.Minute
	c := harness.Start(b, harness.Options{Env: []string{"SPANLEDGER_LOG_LEVEL=info"}})
	c.Default().CLI(b, "budget", "create", "company", "--limit", "100", "--period", "month")
	source := c.Default().NewSource(b)
	harness.Send(b, source.OTLPURL, source.Secret, callNow())
	time.Sleep(calming)
	b.ReportMetric(0, "ns/op")
	for _, period := range []string{"early", "late"} {
		collector, engine := cpuTime(b, c.PID()), cpuTime(b, c.EnginePID(b))
		time.Sleep(measured)
		b.ReportMetric(100*(cpuTime(b, c.PID())-collector).Seconds()/measured.Seconds(), period+"-collector-%")
		b.ReportMetric(100*(cpuTime(b, c.EnginePID(b))-engine).Seconds()/measured.Seconds(), period+"-clickhouse-%")
	}
}
