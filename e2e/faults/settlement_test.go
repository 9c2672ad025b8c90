package faults

import (
	"encoding/binary"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

// settlementFaults happen in every deployment.
var settlementFaults = []fault{{"the clock steps back", stepClockBack}, {"a hot trace", sendHotTrace}}

// settlementPatience allows for four deployments that are each sent all that the machine can take.
const settlementPatience = 4 * harness.Patience

// stepClockBack puts the last row of the trail ten minutes ahead of the clock, which is all that a step back is to the store.
// The clock never catches up, so the later faults happen while it is behind.
func stepClockBack(t *testing.T, r *run) {
	r.exec(t, "INSERT INTO revisions SETTINGS distributed_foreground_insert = 1 SELECT greatest(now64(9), max(received_at)) + INTERVAL 10 MINUTE, [], false FROM event_store")
	require.Eventually(t, func() bool {
		return harness.Query[bool](t, r.Collector, "SELECT toBool(max(received_at) > now() + 300) FROM event_store")
	}, harness.Patience, 100*time.Millisecond, "no span is received after the step")
}

// sendHotTrace has another organization send one trace, every request of it twice. In the long run it passes the limit.
func sendHotTrace(t *testing.T, r *run) {
	request, requests := 1_000, 3
	if *minSpans > 0 {
		request, requests = 15_000, 10
	}
	org := r.NewOrg(t, "hot")
	secret := org.NewKey(t, "--project", "hot").Secret
	var id pcommon.TraceID
	binary.BigEndian.PutUint64(id[:], r.random.Uint64())
	for i := range requests {
		traces := ptrace.NewTraces()
		spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
		for n := i * request; n < (i+1)*request; n++ {
			span := spans.AppendEmpty()
			span.SetTraceID(id)
			span.SetSpanID(pcommon.SpanID(binary.BigEndian.AppendUint64(nil, 0xFFFF<<48|r.random.Uint64()>>16)))
			span.Attributes().PutInt("gen_ai.usage.input_tokens", 1)
		}
		for range 2 {
			harness.Send(t, r.HTTP+"/v1/traces", secret, traces)
		}
	}
	least := r.load.Acknowledged()
	r.checkReport(t, least, harness.JSON[api.Spend](t, r.Org, "spend"))

	wantNamed := 2*request*requests > ledger.MaxJudged
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		spend := harness.JSON[api.Spend](t, org, "spend")
		require.EqualValues(t, request*requests, spend.Total.TokensInput, "each span once")
		if assert.Equal(c, wantNamed, spend.Provisional) && wantNamed {
			assert.Equal(c, []string{string(ledger.TraceTooLarge), id.String()}, []string{spend.Caveats[0].Cause, spend.Caveats[0].TraceID})
		}
	}, settlementPatience, 250*time.Millisecond)
	// A round that was already writing its verdicts goes on to its end.
	require.Eventually(t, func() bool { return r.resident(t) < maxResident*7/8 }, settlementPatience, 250*time.Millisecond, "the trace's memory is kept")
}
