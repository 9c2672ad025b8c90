package store_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
)

func TestSpans(t *testing.T) {
	t.Parallel()
	onEachLayout(t, map[string]func(*testing.T, *site){
		"are read back whole":      readBackWhole,
		"may start any time":       anyStart,
		"keep any number of names": manyNames,
		"are searched":             searched,
		"are erased":               erased,
		"are erased upwards":       erasedUpwards,
	})
}

// A column's indexes widen past 256 values.
func manyNames(t *testing.T, s *site) {
	for _, count := range []int{255, 256, 257} {
		events := s.events(count)
		for i := range events {
			events[i].Actor, events[i].TokensInput = fmt.Sprint(count, "-", i), uint64(i)
		}
		s.write(t, events...)
		assert.Equal(t, count, s.count(t, "event_store", fmt.Sprintf("actor = concat('%d-', toString(tokens_input))", count)))
	}
}

func putEveryKind(m pcommon.Map) {
	m.PutStr("text", "quote \" slash \\ line \n nul \x00 ünï 🙂")
	m.PutStr("", "an empty key")
	m.PutStr("digits", "123")
	m.PutInt("int", math.MinInt64)
	m.PutDouble("double", 0.1)
	m.PutDouble("whole", 100)
	m.PutDouble("infinite", math.Inf(-1))
	m.PutBool("bool", false)
	m.PutEmpty("empty")
	m.PutEmptyBytes("bytes").FromRaw([]byte{0, 255})
	list := m.PutEmptySlice("list")
	list.AppendEmpty().SetInt(math.MaxInt64)
	list.AppendEmpty().SetEmptyMap().PutDouble("deep", math.Inf(1))
	list.AppendEmpty().SetEmptySlice()
}

func readBackWhole(t *testing.T, s *site) {
	event := s.event()
	event.ParentSpanID = pcommon.SpanID{0, 1}
	traces := s.traces(event)
	resource, span := traces.ResourceSpans().At(0), spanAt(traces, 0)
	scope := resource.ScopeSpans().At(0)
	resource.SetSchemaUrl("resource-schema")
	resource.Resource().SetDroppedAttributesCount(1)
	scope.SetSchemaUrl("scope-schema")
	scope.Scope().SetName("library")
	scope.Scope().SetVersion("1.2")
	span.SetName("name")
	span.SetKind(ptrace.SpanKindConsumer)
	span.SetFlags(257)
	span.SetEndTimestamp(span.StartTimestamp() - 1)
	span.TraceState().FromRaw("vendor=1")
	span.Status().SetCode(ptrace.StatusCodeError)
	span.Status().SetMessage("failed")
	span.SetDroppedAttributesCount(2)
	span.SetDroppedEventsCount(3)
	span.SetDroppedLinksCount(4)
	spanEvent, link := span.Events().AppendEmpty(), span.Links().AppendEmpty()
	spanEvent.SetName("event")
	spanEvent.SetTimestamp(math.MaxUint64)
	link.SetTraceID(event.TraceID)
	link.SetSpanID(event.SpanID)
	link.SetFlags(1)
	link.TraceState().FromRaw("vendor=2")
	span.Links().AppendEmpty()
	for _, m := range []pcommon.Map{resource.Resource().Attributes(), scope.Scope().Attributes(), span.Attributes(), spanEvent.Attributes(), link.Attributes()} {
		putEveryKind(m)
	}
	span.Attributes().PutStr(attr.ProjectSlug, "slug")
	require.NoError(t, s.db.Write(t.Context(), traces))

	spans, err := s.other.Trace(t.Context(), s.org, event.TraceID)
	require.NoError(t, err)
	require.Len(t, spans, 1)
	assert.Zero(t, spans[0].DurationNs)
	span.Attributes().RemoveIf(func(key string, _ pcommon.Value) bool { return attr.Reserved(key) || key == attr.ProjectSlug })
	span.Attributes().PutStr(attr.RetentionClass, "thirty_days")
	span.Attributes().PutStr(attr.OriginKind, "app")
	span.Attributes().PutStr(attr.ProjectSlug, "slug")
	got := ptrace.NewTraces()
	spans[0].Resource.CopyTo(got.ResourceSpans().AppendEmpty())
	var marshaler ptrace.JSONMarshaler
	wantJSON, _ := marshaler.MarshalTraces(traces)
	gotJSON, _ := marshaler.MarshalTraces(got)
	assert.Equal(t, string(wantJSON), string(gotJSON))

	assert.Equal(t, 1, s.count(t, "recorded_spans", `attributes['int'] = '-9223372036854775808' AND resource_attributes['digits'] = '123'
		AND resource_attributes['double'] = '0.1' AND attributes['langwatch.origin.kind'] = 'app' AND project = 'slug'
		AND scope_name = 'library' AND duration_ns = 0 AND parent_span_id = '0001000000000000' AND trace_id = '`+event.TraceID.String()+"'"))
	assert.Equal(t, 1, s.count(t, "governance_ocsf_events", "event_id = '"+spans[0].ID()+"'"))

	spans, err = s.db.Trace(t.Context(), "another organization", event.TraceID)
	require.NoError(t, err)
	assert.Empty(t, spans)
}

func anyStart(t *testing.T, s *site) {
	traces := s.traces(s.events(303)...)
	for i := range 300 {
		spanAt(traces, i).SetStartTimestamp(pcommon.NewTimestampFromTime(time.Date(2000, time.Month(i), 1, 0, 0, 0, 0, time.UTC)))
	}
	spanAt(traces, 300).SetStartTimestamp(1)
	spanAt(traces, 301).SetStartTimestamp(pcommon.NewTimestampFromTime(time.Date(2200, 1, 2, 0, 0, 0, 0, time.UTC)))
	spanAt(traces, 302).SetStartTimestamp(math.MaxUint64)
	require.NoError(t, s.db.Write(t.Context(), traces))

	days, err := s.db.Spend(t.Context(), s.filter(), ledger.ByDay)
	require.NoError(t, err)
	require.Len(t, days.Rows, 303)
	assert.Equal(t, []string{"1970-01-01", "2200-01-02", "2262-01-01"}, []string{days.Rows[0].Key, days.Rows[301].Key, days.Rows[302].Key})
	page, err := s.db.Search(t.Context(), ledger.Search{Filter: s.filter(), Limit: 2})
	require.NoError(t, err)
	assert.Equal(t, []int{2262, 2200}, []int{page.Spans[0].Time.Year(), page.Spans[1].Time.Year()})
	assert.Equal(t, 303, s.count(t, "recorded_spans", "start_time > 0"))
}

func searched(t *testing.T, s *site) {
	const user = `o'hara\ ? $1`
	events := s.events(25)
	for i := range events {
		events[i].Time = time.Now().Truncate(time.Hour).Add(-time.Duration(i/4) * time.Minute)
	}
	events[3].Actor, events[4].Failed, events[5].Customer, events[6].Thread = user, true, "acme", "chat"
	traces := s.traces(events...)
	traces.ResourceSpans().At(0).Resource().Attributes().PutStr("region", "eu")
	spanAt(traces, 7).Attributes().PutInt("attempt", 2)
	spanAt(traces, 8).Attributes().PutStr("region", "us")
	spanAt(traces, 9).Attributes().PutStr("respan.metadata", `{"plan":"pro"}`)
	require.NoError(t, s.db.Write(t.Context(), traces))
	require.NoError(t, s.db.Write(t.Context(), traces))

	find := func(search ledger.Search) (found []ledger.Event) {
		search.Filter, search.Limit = s.filter(), 6
		for {
			page, err := s.db.Search(t.Context(), search)
			require.NoError(t, err)
			for _, span := range page.Spans {
				found = append(found, span.Event)
			}
			if search.Page = page.Next; page.Next == "" {
				return found
			}
		}
	}
	meta := func(key string, value *string) ledger.Search {
		return ledger.Search{Metadata: []ledger.MetadataMatch{{Key: key, Value: value}}}
	}
	all := find(ledger.Search{})
	assert.ElementsMatch(t, idsOf(events), idsOf(all))
	assert.True(t, all[0].Time.After(all[24].Time))
	for i, search := range []ledger.Search{
		{User: new(user)}, {OnlyFailed: true}, {Customer: "acme"}, {Thread: "chat"},
		meta("attempt", new("2")), meta("region", new("us")), meta("plan", nil),
	} {
		assert.Equal(t, idsOf(events[3+i:4+i]), idsOf(find(search)), i)
	}
	assert.Len(t, find(meta("region", new("eu"))), 24)
	assert.Empty(t, find(meta("attempt", new("3"))))

	_, err := s.db.Search(t.Context(), ledger.Search{Filter: s.filter(), Page: "nonsense"})
	assert.ErrorIs(t, err, ledger.ErrBadPage)
}

func erased(t *testing.T, s *site) {
	const person = "leaver@example.com"
	events := s.events(7)
	below := func(child, parent int) {
		events[child].TraceID, events[child].ParentSpanID = events[parent].TraceID, events[parent].SpanID
	}
	events[0].Actor, events[0].Wrapper, events[0].Action = person, true, "chat for "+person
	below(1, 0)
	events[2].Actor, events[2].Customer = "billing-service", person
	below(3, 2)
	events[4].Actor = "id-42"
	events[5].Actor = "stayer@example.com"
	below(5, 0)
	traces := s.traces(events...)
	for i := range events {
		spanAt(traces, i).Attributes().PutStr("gen_ai.prompt.0.content", "a secret prompt")
	}
	spanAt(traces, 4).Attributes().PutStr("user.email", person)
	require.NoError(t, s.db.Write(t.Context(), traces))
	require.NoError(t, s.db.Write(t.Context(), traces))
	before := s.total(t)

	count, err := s.db.Erase(t.Context(), "another organization", person)
	require.NoError(t, err)
	assert.Zero(t, count)
	count, err = s.db.Erase(t.Context(), s.org, person)
	require.NoError(t, err)
	assert.Equal(t, uint64(5), count)

	for _, table := range []string{"span_store", "event_store"} {
		assert.Zero(t, s.count(t, table, "position(toString(tuple(*)), 'leaver') > 0 OR position(toString(tuple(*)), 'id-42') > 0"), table)
	}
	assert.Equal(t, 4, s.count(t, "span_store", "position(toString(attributes), 'secret') > 0"), "two spans of others, twice")
	assert.Equal(t, 3, s.count(t, "governance_kpis", "actor = '"+ledger.Erased+"'"))
	assert.Equal(t, 2, s.count(t, "governance_kpis", "actor = 'billing-service'"))
	assert.Equal(t, before, s.total(t))
	spans, err := s.db.Trace(t.Context(), s.org, events[0].TraceID)
	require.NoError(t, err)
	assert.Len(t, spans, 3)
}

func erasedUpwards(t *testing.T, s *site) {
	const root, agent, leaverCall, tool, stayerCall, stayerTool, customerCall, otherTrace = 0, 1, 2, 3, 4, 5, 6, 7
	events := s.events(8)
	for child, parent := range map[int]int{agent: root, leaverCall: agent, tool: agent, stayerCall: root, stayerTool: stayerCall, customerCall: root} {
		events[child].TraceID, events[child].ParentSpanID = events[root].TraceID, events[parent].SpanID
	}
	for i := range events {
		events[i].Actor, events[i].Customer = "", ""
	}
	events[leaverCall].Actor, events[stayerCall].Actor, events[customerCall].Customer = "leaver", "stayer", "buyer"
	traces := s.traces(events...)
	for i := range events {
		spanAt(traces, i).Attributes().PutStr("input.value", "a prompt")
	}
	require.NoError(t, s.db.Write(t.Context(), traces))
	require.NoError(t, s.db.Write(t.Context(), traces))

	_, err := s.db.Erase(t.Context(), s.org, "leaver")
	require.NoError(t, err)
	for i, kept := range map[int]int{root: 0, agent: 0, leaverCall: 0, tool: 0, stayerCall: 1, stayerTool: 1, customerCall: 1, otherTrace: 1} {
		span := "trace_id = '" + events[i].TraceID.String() + "' AND span_id = '" + events[i].SpanID.String() + "'"
		assert.Equal(t, kept, s.count(t, "recorded_spans", span+" AND attributes['input.value'] != ''"), "span %d", i)
	}
	assert.Equal(t, 1, s.count(t, "governance_kpis", "actor = '"+ledger.Erased+"'"), "unattributed spend stays so")
}
