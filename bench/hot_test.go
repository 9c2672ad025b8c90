package bench

import (
	"encoding/binary"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

// dollarSpans makes spans of $1 in one trace, numbered from first. Span 1 is an agent, and the parent of the others.
func dollarSpans(trace uint64, first, count int) ptrace.Traces {
	traces := ptrace.NewTraces()
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	id := func(n int) pcommon.SpanID { return pcommon.SpanID(binary.BigEndian.AppendUint64(nil, uint64(n))) }
	for n := first; n < first+count; n++ {
		span := spans.AppendEmpty()
		span.SetTraceID(pcommon.TraceID(binary.BigEndian.AppendUint64(make([]byte, 8), trace)))
		span.SetSpanID(id(n))
		span.Attributes().PutDouble("gen_ai.usage.cost_usd", 1)
		if n == 1 {
			span.Attributes().PutStr("gen_ai.operation.name", "invoke_agent")
		} else {
			span.SetParentSpanID(id(1))
			span.Attributes().PutStr("gen_ai.request.model", "gpt-4o")
		}
	}
	return traces
}

// BenchmarkHotTrace reads one project's spend, right after sending it a parent and its child, while another's one trace keeps growing.
func BenchmarkHotTrace(b *testing.B) {
	for _, size := range []int{0, 200_000, 500_000, 2_000_000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			c := startSpanledger(b)
			org, url := c.NewOrg(b, "hot", "quiet"), c.HTTP+"/v1/traces"
			hot, quiet := org.NewKey(b, "--project", "hot").Secret, org.NewKey(b, "--project", "quiet").Secret
			const request, growth = 10_000, 100
			for sent := 0; sent < size; sent += request {
				harness.Send(b, url, hot, dollarSpans(1, sent+1, request))
			}
			var stop atomic.Bool
			var growing sync.WaitGroup
			growing.Go(func() {
				for sent := size; size > 0 && !stop.Load() && sent < size+400*growth; sent += growth {
					harness.Send(b, url, hot, dollarSpans(1, sent+1, growth))
				}
			})
			var times []time.Duration
			for i := range *samples {
				harness.Send(b, url, quiet, dollarSpans(uint64(i+2), 2, 1))
				harness.Send(b, url, quiet, dollarSpans(uint64(i+2), 1, 1))
				began := time.Now()
				spend := harness.JSON[api.Spend](b, org, "spend", "--project", "quiet")
				times = append(times, time.Since(began))
				assert.Equal(b, fmt.Sprint(i+1), spend.Total.CostUSD.String())
				require.False(b, spend.Provisional)
			}
			stop.Store(true)
			growing.Wait()
			fmt.Printf("beside a trace of %d spans: p50 %d ms, slowest %d ms, collector's peak %.0f MB\n",
				size, quantile(times, 0.5).Milliseconds(), quantile(times, 1).Milliseconds(), peakMemoryMB(b, c.PID()))
		})
	}
}
