package apiserver

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// draft is a trace of the fixture's source. Span n starts n tenths of a millisecond after the trace.
type draft struct {
	ptrace.Traces
	f     *fixture
	id    pcommon.TraceID
	start time.Time
}

func (f *fixture) draft(id byte) draft {
	d := draft{ptrace.NewTraces(), f, pcommon.TraceID{15: id}, time.Now().Add(-time.Minute).Truncate(time.Second)}
	d.ResourceSpans().AppendEmpty().ScopeSpans().AppendEmpty()
	return d
}

func (d draft) add(t *testing.T, n, parent byte, name string, attributes map[string]any) {
	span := d.ResourceSpans().At(0).ScopeSpans().At(0).Spans().AppendEmpty()
	span.SetTraceID(d.id)
	span.SetSpanID(pcommon.SpanID{n})
	span.SetParentSpanID(pcommon.SpanID{parent})
	span.SetName(name)
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(d.start.Add(time.Duration(n) * 100 * time.Microsecond)))
	require.NoError(t, span.Attributes().FromRaw(attributes))
	for key, value := range map[string]string{
		attr.RetentionClass: string(tenancy.ThirtyDays), attr.OrganizationID: d.f.caller.OrganizationID,
		attr.ProjectID: d.f.caller.Source.ProjectID, attr.SourceID: d.f.source.ID, attr.EventType: ledger.AgentAction,
	} {
		span.Attributes().PutStr(key, value)
	}
}

func (d draft) moveLastTo(projectID string) {
	spans := d.ResourceSpans().At(0).ScopeSpans().At(0).Spans()
	attributes := spans.At(spans.Len() - 1).Attributes()
	attributes.PutStr(attr.ProjectID, projectID)
	attributes.Remove(attr.SourceID)
}

func TestTraces(t *testing.T) {
	f := newFixture(t)
	t.Run("large", f.testLargeTrace)
	t.Run("in parts", f.testTraceInParts)
	t.Run("logged messages", f.testLoggedMessages)
}

// testLargeTrace stores several batches of content, twice and out of order.
func (f *fixture) testLargeTrace(t *testing.T) {
	const spans = 60
	content := func(n int) string { return strings.Repeat(fmt.Sprintf("%03d ", n), n%3*200_000) }
	d := f.draft(1)
	for _, n := range rand.New(rand.NewPCG(1, 2)).Perm(spans) {
		d.add(t, byte(n+1), 0, fmt.Sprint(n), map[string]any{"content": content(n), attr.CostNanos: 1000})
	}
	require.NoError(t, f.db.Write(t.Context(), d.Traces))
	require.NoError(t, f.db.Write(t.Context(), d.Traces))

	var events []api.Event
	summary, err := f.admin.EachSpan(t.Context(), d.id.String(), func(span api.Span) error {
		require.Equal(t, fmt.Sprint(len(events)), span.Name)
		require.True(t, content(len(events)) == span.Attributes["content"], "span %s has another's content", span.Name)
		events = append(events, span.Event)
		return nil
	})
	require.NoError(t, err)
	require.Len(t, events, spans)
	assert.Equal(t, "0.00006", summary.Total.CostUSD.String())
	assert.False(t, summary.Provisional)
	assert.WithinDuration(t, time.Now(), summary.SettledThrough.Time, time.Minute)

	outline := f.call(t, adminToken, http.MethodGet, "/orgs/default/traces/"+d.id.String()+"/outline", "").body
	assert.Less(t, len(outline), 100_000)
	var outlined struct{ Spans []api.Outline }
	require.NoError(t, json.Unmarshal([]byte(outline), &outlined))
	for i, span := range outlined.Spans {
		assert.Equal(t, events[i], span.Event)
	}

	defer f.storage.breakSpansAfter(0)()
	assert.Equal(t, http.StatusServiceUnavailable, f.call(t, adminToken, http.MethodGet, "/orgs/default/traces/"+d.id.String(), "").status)

	f.storage.breakSpansAfter(spans / 2)
	request := must(http.NewRequestWithContext(t.Context(), http.MethodGet, f.server.URL+api.Prefix+"/orgs/default/traces/"+d.id.String(), http.NoBody))
	request.Header.Set("Authorization", "Bearer "+adminToken)
	response, err := f.server.Client().Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	_, err = io.Copy(io.Discard, response.Body)
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF, "a failure half-way breaks the connection")
}

// testTraceInParts reads as for a trace that is too large to be judged.
func (f *fixture) testTraceInParts(t *testing.T) {
	const spans = 95
	d := f.draft(2)
	for _, n := range rand.New(rand.NewPCG(3, 4)).Perm(spans) {
		d.add(t, byte(n+1), 0, fmt.Sprint(n), nil)
	}
	require.NoError(t, f.db.Write(t.Context(), d.Traces))
	require.NoError(t, f.db.Write(t.Context(), d.Traces))
	query := ledger.TraceQuery{OrganizationID: f.caller.OrganizationID, TraceID: d.id}
	names := func(size int) (names []string) {
		for query.PartSize, query.After = size, (&ledger.TraceMark{Time: time.Unix(0, 0)}); query.After != nil; {
			part := must(f.db.Outline(t.Context(), query))
			require.LessOrEqual(t, len(part.Spans), size)
			for _, span := range part.Spans {
				names = append(names, span.Name)
			}
			query.After = part.Next
		}
		return names
	}
	var want []string
	for n := range spans {
		want = append(want, fmt.Sprint(n))
	}
	assert.Equal(t, want, names(25), "parts end between milliseconds, which have ten spans each")
	must(f.admin.Events(t.Context(), f.source.ID, "", 1)) // waits for the repeats to settle
	assert.ElementsMatch(t, want, names(7), "a millisecond is more than a part")
	query.SpanID = pcommon.SpanID{8}
	assert.Equal(t, []string{"7"}, names(7))
}

func (f *fixture) testLoggedMessages(t *testing.T) {
	says := func(side, role, text string, logged bool) map[string]any {
		return map[string]any{"gen_ai." + side + ".0.role": role, "gen_ai." + side + ".0.content": text, attr.FromLog: logged, attr.Actor: "reader"}
	}
	d := f.draft(3)
	d.add(t, 1, 0, "silent", map[string]any{attr.Actor: "reader"})
	d.add(t, 4, 1, "gen_ai.choice", says("completion", "assistant", "Hello.", true))
	d.add(t, 3, 1, "gen_ai.user.message", says("prompt", "user", "Hi.", true))
	d.add(t, 2, 1, "gen_ai.system.message", says("prompt", "system", "Be brief.", true))
	d.add(t, 5, 1, "gen_ai.chat", says("prompt", "user", "not from a log", false))
	d.add(t, 6, 1, "claude_code.user_prompt", says("prompt", "user", "another kind of log", true))
	d.add(t, 7, 0, "talkative", says("prompt", "user", "My own.", false))
	d.add(t, 8, 7, "gen_ai.user.message", says("prompt", "user", "My own, again.", true))
	d.add(t, 9, 0, "routed by its own attribute", map[string]any{attr.Actor: "reader"})
	d.moveLastTo("one-project")
	d.add(t, 10, 9, "gen_ai.user.message", says("prompt", "user", "From next door.", true))
	d.moveLastTo("another-project")
	require.NoError(t, f.db.Write(t.Context(), d.Traces))
	require.NoError(t, f.db.Write(t.Context(), d.Traces))

	var trace api.Trace
	require.NoError(t, json.Unmarshal([]byte(f.call(t, adminToken, http.MethodGet, "/orgs/default/traces/"+d.id.String(), "").body), &trace))
	for route, spans := range map[string][]api.Span{"trace": trace.Spans, "search": must(f.admin.Spans(t.Context(), api.SpanQuery{User: "reader"})).Spans} {
		require.Len(t, spans, 10, route)
		conversations := map[string]string{}
		for _, span := range spans {
			conversations[span.SpanID[:2]] = fmt.Sprint(span.Input, span.Output)
		}
		assert.Equal(t, "[{system Be brief.} {user Hi.}] [{assistant Hello.}]", conversations["01"], route)
		assert.Equal(t, "[{user Hi.}] []", conversations["03"], route)
		assert.Equal(t, "[{user My own.}] []", conversations["07"], route)
		assert.Equal(t, "[{user From next door.}] []", conversations["09"], route)
	}
}
