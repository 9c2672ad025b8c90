package console

import (
	"encoding/binary"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
)

var ledgerCallCount atomic.Uint64

// ledgerCalls makes count model calls, each in a new trace, with the same attributes.
func ledgerCalls(t testing.TB, count int, start time.Time, attributes map[string]any) ptrace.Traces {
	traces := ptrace.NewTraces()
	spans := traces.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty().Spans()
	for range count {
		var id pcommon.TraceID
		n := ledgerCallCount.Add(1)
		binary.BigEndian.PutUint64(id[8:], n)
		span := spans.AppendEmpty()
		span.SetTraceID(id)
		span.SetSpanID(pcommon.SpanID{1})
		span.SetName(fmt.Sprint("call-", n))
		span.SetStartTimestamp(pcommon.NewTimestampFromTime(start))
		require.NoError(t, span.Attributes().FromRaw(attributes))
	}
	return traces
}

func firstLedgerCall(traces ptrace.Traces) ptrace.Span {
	return traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0)
}

// postLedgerCall sends one new span as JSON, and leaves the reply to the caller.
func postLedgerCall(t testing.TB, url, secret string, headers ...string) harness.Reply {
	t.Helper()
	body, err := new(ptrace.JSONMarshaler).MarshalTraces(ledgerCalls(t, 1, time.Now(), nil))
	require.NoError(t, err)
	return harness.Post(t, url, secret, body, headers...)
}

// credentialWorks sends no spans, so it tests the secret alone.
func credentialWorks(t testing.TB, url, secret string) bool {
	t.Helper()
	reply := harness.Post(t, url, secret, []byte("{}"))
	require.Contains(t, []int{http.StatusOK, http.StatusAccepted, http.StatusUnauthorized}, reply.Status, reply.Body)
	return reply.Status != http.StatusUnauthorized
}

// withCLIToken is the organization as the holder of another token sees it.
func withCLIToken(org harness.Org, token string) harness.Org {
	collector := *org.Collector
	collector.Env = append([]string{}, collector.Env...)
	collector.Env = append(collector.Env, "SPANLEDGER_TOKEN="+token)
	return harness.Org{Collector: &collector, Slug: org.Slug}
}

// cliError runs a command that must fail as the contract says, and returns its message.
func cliError(t testing.TB, org harness.Org, args ...string) string {
	t.Helper()
	stdout, stderr, err := org.TryCLI(t, args...)
	require.EqualError(t, err, "exit status 1", "%v: %s", args, stdout)
	require.Empty(t, stdout)
	return stderr
}

// followedLines waits for count lines of JSON from a command that follows.
func followedLines(t testing.TB, process *harness.Process, count int) (lines []string) {
	t.Helper()
	require.Eventually(t, func() bool {
		lines = nil
		for line := range strings.Lines(process.Output()) {
			if strings.HasPrefix(line, "{") && strings.HasSuffix(line, "\n") {
				lines = append(lines, line)
			}
		}
		return len(lines) >= count
	}, harness.Patience, 50*time.Millisecond)
	return lines
}
