package upgrade

import (
	"encoding/binary"
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/e2e/harness"
)

const (
	person       = "ana@example.com"
	erasedPerson = "gone@example.com"
	// bulkCalls is enough for a slice, so that the release leaves a summary.
	bulkCalls = 104_000
)

var retentionClasses = []string{"thirty_days", "one_year", "seven_years"}

// feed is a credential, with where it sends.
type feed struct{ url, secret string }

// oldStore is what a release has written, and what its users were left holding.
type oldStore struct {
	org, bulk    harness.Org
	live, ended  []feed
	sources      []string
	viewer       string
	cursorFile   string
	afterCursor  string
	traces       uint64
	awaitsParent uint64
}

// fill writes a store through the collector's public routes.
func fill(t *testing.T, c *harness.Collector) *oldStore {
	s := &oldStore{org: c.NewOrg(t), bulk: c.NewOrg(t, "bulk"), cursorFile: filepath.Join(t.TempDir(), "cursor")}
	s.fillBulk(t)
	for _, class := range retentionClasses {
		s.org.CLI(t, "project", "create", class, "--retention", class)
		source := s.org.NewSource(t, "--retention", class)
		s.sources = append(s.sources, source.ID)
		s.live = append(s.live, feed{c.HTTP + "/v1/traces", s.org.NewKey(t, "--project", class).Secret}, feed{source.OTLPURL, source.Secret})
	}
	for _, f := range s.live {
		trace := s.newTrace()
		f.send(t, call(trace, 2))
		f.send(t, call(trace, 2), estimatedCall(trace, 3))
		f.send(t, agent(trace, person))
	}
	erased := s.newTrace()
	s.live[0].send(t, agent(erased, erasedPerson), call(erased, 2))
	s.org.CLI(t, "erase", "--user", erasedPerson)

	s.org.CLI(t, "ocsf", "export", "--cursor-file", s.cursorFile)
	s.changeCredentials(t)
	s.awaitsParent = s.newTrace()
	s.live[0].send(t, call(s.awaitsParent, 2))
	s.afterCursor = s.org.CLI(t, "ocsf", "export", "--cursor-file", copyOf(t, s.cursorFile))

	require.Eventually(t, func() bool {
		return harness.Query[bool](t, c, "SELECT toBool(max(sliced_to) > 0 AND empty(argMax(pending_since, horizon))) FROM settlement")
	}, harness.Patience, 250*time.Millisecond, "the release never made a summary")
	return s
}

func (s *oldStore) changeCredentials(t *testing.T) {
	revoked, disabled, rotated := s.org.NewKey(t), s.org.NewSource(t), s.org.NewSource(t)
	s.org.CLI(t, "key", "revoke", revoked.ID)
	s.org.CLI(t, "ingest", "disable", disabled.ID)
	renewed := harness.JSON[harness.Credential](t, s.org, "ingest", "rotate", rotated.ID)
	s.live = append(s.live, feed{rotated.OTLPURL, rotated.Secret}, feed{rotated.OTLPURL, renewed.Secret})
	s.ended = []feed{{s.live[0].url, revoked.Secret}, {disabled.OTLPURL, disabled.Secret}}
	s.viewer = harness.JSON[harness.Credential](t, s.org, "token", "create", "finance").Secret
	s.org.CLI(t, "project", "rename", "one_year", "renamed")
}

func (s *oldStore) fillBulk(t *testing.T) {
	f := feed{s.bulk.HTTP + "/v1/traces", s.bulk.NewKey(t, "--project", "bulk").Secret}
	spans := make([]ptrace.Span, 8000)
	for range bulkCalls / len(spans) {
		for i := range spans {
			spans[i] = newSpan(1<<32+s.newTrace(), 1, "chat", map[string]any{
				"gen_ai.request.model": "gpt-4o", "gen_ai.usage.cost_usd": 0.01, "user.id": fmt.Sprint("user-", i%7),
			})
		}
		f.send(t, spans...)
	}
	s.traces = 0
}

func (s *oldStore) newTrace() uint64 {
	s.traces++
	return s.traces
}

func traceID(number uint64) (id pcommon.TraceID) {
	binary.BigEndian.PutUint64(id[8:], number)
	return id
}

func (f feed) send(t *testing.T, spans ...ptrace.Span) {
	t.Helper()
	traces := ptrace.NewTraces()
	resource := traces.ResourceSpans().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", "support")
	into := resource.ScopeSpans().AppendEmpty().Spans()
	for _, span := range spans {
		span.MoveTo(into.AppendEmpty())
	}
	harness.Send(t, f.url, f.secret, traces)
}

var started = time.Now().Add(-2 * time.Hour)

// newSpan makes span 1 the root of a trace, and any other its child.
func newSpan(trace uint64, id byte, name string, attributes map[string]any) ptrace.Span {
	span := ptrace.NewSpan()
	span.SetTraceID(traceID(trace))
	span.SetSpanID(pcommon.SpanID{id})
	if id != 1 {
		span.SetParentSpanID(pcommon.SpanID{1})
	}
	span.SetName(name)
	start := started.Add(time.Duration(id) * time.Second)
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(start))
	span.SetEndTimestamp(pcommon.NewTimestampFromTime(start.Add(time.Second / 2)))
	if err := span.Attributes().FromRaw(attributes); err != nil {
		panic(err)
	}
	return span
}

// agent repeats the figures of call.
func agent(trace uint64, user string) ptrace.Span {
	return newSpan(trace, 1, "agent", map[string]any{
		"gen_ai.operation.name": "invoke_agent", "user.email": user, "session.id": "thread-1",
		"gen_ai.usage.input_tokens": 100, "gen_ai.usage.output_tokens": 20, "gen_ai.usage.cost_usd": 1.0,
	})
}

func call(trace uint64, id byte) ptrace.Span {
	span := newSpan(trace, id, "chat", map[string]any{
		"gen_ai.request.model": "gpt-4o", "gen_ai.prompt": "Where is my order? ☃", "ticket": "T-1", "tags": []any{"a", 1, true},
		"gen_ai.usage.input_tokens": 100, "gen_ai.usage.output_tokens": 20, "gen_ai.usage.cost_usd": 1.0,
	})
	span.Events().AppendEmpty().SetName("first token")
	span.Links().AppendEmpty().SetTraceID(traceID(1))
	return span
}

func estimatedCall(trace uint64, id byte) ptrace.Span {
	span := newSpan(trace, id, "chat", map[string]any{"gen_ai.request.model": "gpt-4o-mini", "gen_ai.usage.input_tokens": 3000})
	span.Status().SetCode(ptrace.StatusCodeError)
	return span
}
