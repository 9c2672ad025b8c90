package store_test

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

func TestSharedText(t *testing.T) {
	t.Parallel()
	onEachLayout(t, map[string]func(*testing.T, *site){
		"reads back byte for byte":           textReadsBack,
		"is stored once":                     textStoredOnce,
		"is erased but for what others need": textErased,
		"is stored anew once it is lost":     textLost,
		"is erased where its span is not":    textOrphaned,
		"opens small spans":                  openingsReadBack,
		"that opens spans is erased":         openingsErased,
	})
}

func randomText(random *rand.Rand, length int) string {
	text := make([]byte, length/2)
	for i := range text {
		text[i] = byte(random.Uint32())
	}
	return hex.EncodeToString(text)
}

// call is a span of a user, in a trace of its own, with a prompt.
func (s *site) call(user, prompt string) ptrace.Traces {
	event := s.event()
	event.Actor = user
	traces := s.traces(event)
	spanAt(traces, 0).Attributes().PutStr("gen_ai.input.messages", prompt)
	return traces
}

// inTraceOf moves a call into another's trace, and so to its shard.
func inTraceOf(other, call ptrace.Traces) ptrace.Traces {
	spanAt(call, 0).SetTraceID(spanAt(other, 0).TraceID())
	return call
}

func send(t *testing.T, db *store.DB, calls ...ptrace.Traces) {
	t.Helper()
	batch := db.NewBatch()
	for _, call := range calls {
		batch.Add(call)
	}
	require.NoError(t, batch.Write(t.Context()))
}

// viewed is a row of recorded_spans.
type viewed struct {
	attributes map[string]string
	events     string
}

func (s *site) viewed(t *testing.T) map[string]viewed {
	t.Helper()
	rows, err := s.sql.Query(t.Context(), "SELECT span_id, attributes, events FROM recorded_spans WHERE organization_id = ?", s.org)
	require.NoError(t, err)
	defer rows.Close()
	all := map[string]viewed{}
	for rows.Next() {
		var id string
		var row viewed
		require.NoError(t, rows.Scan(&id, &row.attributes, &row.events))
		require.NotContains(t, all, id)
		all[id] = row
	}
	require.NoError(t, rows.Err())
	return all
}

func (s *site) readBack(t *testing.T, sent ...ptrace.Traces) map[pcommon.SpanID]ptrace.Span {
	t.Helper()
	page, err := s.other.Search(t.Context(), ledger.Search{Filter: s.filter(), Limit: 1000})
	require.NoError(t, err)
	spans := map[pcommon.SpanID]ptrace.Span{}
	for _, span := range page.Spans {
		spans[span.SpanID] = span.Body
	}
	for _, call := range sent {
		require.Contains(t, spans, spanAt(call, 0).SpanID())
	}
	return spans
}

// requireWhole compares calls with what the store's reader and the view give.
func (s *site) requireWhole(t *testing.T, calls ...ptrace.Traces) {
	t.Helper()
	read, view := s.readBack(t, calls...), s.viewed(t)
	for _, call := range calls {
		sent := spanAt(call, 0)
		got, row := read[sent.SpanID()], view[sent.SpanID().String()]
		require.NotContains(t, row.attributes, attr.ContentLost)
		for key, value := range sent.Attributes().All() {
			if attr.Reserved(key) {
				continue
			}
			back, ok := got.Attributes().Get(key)
			require.True(t, ok && value.Equal(back), "%s in the reader", key)
			if value.Type() == pcommon.ValueTypeSlice {
				require.True(t, row.attributes[key] == `{"arrayValue":{"values":[{"stringValue":"`+value.Slice().At(0).Str()+`"}]}}`, "%s in the view", key)
			} else {
				require.True(t, row.attributes[key] == value.AsString(), "%s in the view", key)
			}
		}
		require.Equal(t, sent.Events().Len(), got.Events().Len())
		events := "[]"
		for i, event := range sent.Events().All() {
			require.True(t, event.Name() == got.Events().At(i).Name(), "an event in the reader")
			events = `[{"attributes":[],"name":"` + event.Name() + `","timeUnixNano":"0"}]`
		}
		require.True(t, events == row.events, "the events in the view")
	}
}

func textReadsBack(t *testing.T, s *site) {
	random := rand.New(rand.NewPCG(1, 0))
	plain := []string{"a", strings.Repeat("z", 5000), strings.Repeat("🙂é", 400)}
	for range 12 {
		plain = append(plain, randomText(random, random.IntN(4000)))
	}
	odd := append([]string{"", "\xff", "\x00", `"\`}, plain...)
	mix := func(parts []string) (text string) {
		for range 1 + random.IntN(4) {
			text += parts[random.IntN(len(parts))]
		}
		return text
	}
	var calls []ptrace.Traces
	for range 120 {
		call := s.call("", mix(odd))
		span := spanAt(call, 0)
		for i := range random.IntN(12) {
			switch key := fmt.Sprintf([]string{"m.%d.text", "m.%d.text", "key%d"}[random.IntN(3)], i); random.IntN(6) {
			case 0:
				span.Attributes().PutInt(key, random.Int64())
			case 1:
				span.Attributes().PutEmptySlice(key).AppendEmpty().SetStr(mix(plain))
			default:
				span.Attributes().PutStr(key, mix(odd))
			}
		}
		if random.IntN(3) == 0 {
			span.Events().AppendEmpty().SetName(mix(plain))
		}
		calls = append(calls, call)
	}
	send(t, s.db, calls[:40]...)
	send(t, s.other, calls[40:80]...)
	send(t, s.db, calls[70:]...)
	s.requireWhole(t, calls...)
	assert.Greater(t, s.count(t, "span_store", "notEmpty(text_pool)"), 100)
}

func (s *site) textBytes(t *testing.T) int {
	t.Helper()
	var bytes uint64
	require.NoError(t, s.sql.QueryRow(t.Context(), "SELECT sum(length(text)) FROM text_store WHERE organization_id = ?", s.org).Scan(&bytes))
	return int(bytes)
}

func textStoredOnce(t *testing.T, s *site) {
	random := rand.New(rand.NewPCG(2, 0))
	history := randomText(random, 7000)
	var calls []ptrace.Traces
	for range 4 {
		for range 5 {
			history += randomText(random, 2000)
			calls = append(calls, s.call("", history))
		}
		send(t, s.db, calls[len(calls)-5:]...)
	}
	s.requireWhole(t, calls...)
	copies := 1
	if s.options.Cluster != "" {
		copies = 2
	}
	assert.LessOrEqual(t, s.textBytes(t), copies*len(history))

	s.org += "-another"
	send(t, s.db, inTraceOf(calls[0], s.call("", history)))
	assert.Greater(t, s.textBytes(t), len(history)*9/10, "another organization has a copy of its own")
}

// holds counts the rows that have a text, which must be shorter than a piece.
func (s *site) holds(t *testing.T, text string) int {
	t.Helper()
	return s.count(t, "text_store", "position(text, "+sqltext.Text(text)+") > 0") +
		s.count(t, "span_store", "position(toString((attributes, openings)), "+sqltext.Text(text)+") > 0")
}

func textErased(t *testing.T, s *site) {
	random := rand.New(rand.NewPCG(3, 0))
	system, own := randomText(random, 12_000), strings.Repeat("only-ann ", 500)
	quoted := strings.Repeat("quoted-late ", 500)
	ann := s.call("ann", system+quoted+own)
	bob := inTraceOf(ann, s.call("bob", system+randomText(random, 3000)))
	send(t, s.db, ann, bob)
	require.Positive(t, s.holds(t, "only-ann"))
	// This settles, which the erasure could not do beside an open write.
	s.total(t)

	// A write that relies on Ann's text is under way when the erasure begins, on another collector.
	late := inTraceOf(ann, s.call("cy", system+quoted+randomText(random, 3000)))
	erased := make(chan error, 1)
	require.NoError(t, s.db.WriteHalfway(t.Context(), late, func() error {
		go func() {
			_, err := s.other.Erase(t.Context(), s.org, "ann")
			erased <- err
		}()
		require.Eventually(t, func() bool { return s.count(t, "text_store", "retired") > 0 }, time.Minute, 50*time.Millisecond)
		return nil
	}))
	require.NoError(t, <-erased)
	assert.Zero(t, s.holds(t, "only-ann"))
	s.requireWhole(t, bob, late)

	again := inTraceOf(ann, s.call("dee", system+quoted+own))
	send(t, s.db, again)
	s.requireWhole(t, bob, late, again)

	// That write found its pool closed only once its span was stored, and stored the span again. An erasure finds both.
	require.Equal(t, 2, s.count(t, "span_store", "position(toString(attributes), 'only-ann') > 0"))
	_, err := s.db.Erase(t.Context(), s.org, "dee")
	require.NoError(t, err)
	assert.Zero(t, s.holds(t, "only-ann"))
}

func textLost(t *testing.T, s *site) {
	prompt := randomText(rand.New(rand.NewPCG(4, 0)), 9000)
	first := s.call("", prompt)
	spanAt(first, 0).Attributes().PutEmptySlice("list").AppendEmpty().SetStr(prompt)
	require.Error(t, s.db.WriteHalfway(t.Context(), first, func() error { return errors.New("cut") }))
	send(t, s.db, first)
	s.requireWhole(t, first)

	// As after a restore that a collector ran through.
	require.NoError(t, s.db.AlterOnNodes(t.Context(), "text_store", "DELETE WHERE number = 3 AND organization_id = "+sqltext.Text(s.org)))
	second := inTraceOf(first, s.call("", prompt))
	send(t, s.db, second)
	s.requireWhole(t, second)

	id := spanAt(first, 0).SpanID()
	assert.Equal(t, true, s.readBack(t, first)[id].Attributes().AsRaw()[attr.ContentLost])
	assert.Equal(t, "true", s.viewed(t)[id.String()].attributes[attr.ContentLost])
}

func textOrphaned(t *testing.T, s *site) {
	random := rand.New(rand.NewPCG(5, 0))
	system := randomText(random, 12_000)
	bob, cy := s.call("bob", system), s.call("cy", randomText(random, 6000))
	send(t, s.db, bob, cy)
	// One of these adds to Bob's pool, and one makes a pool. Then it is as if only their insert into text_store had gone through.
	for _, call := range []ptrace.Traces{inTraceOf(bob, s.call("ann", system+strings.Repeat("only-ann ", 500))), s.call("ann", strings.Repeat("ann-alone ", 900))} {
		spanAt(call, 0).SetName("never stored")
		require.Error(t, s.db.WriteHalfway(t.Context(), call, func() error { return errors.New("cut") }))
	}
	require.NoError(t, s.db.AlterOnNodes(t.Context(), "span_store", "DELETE WHERE name = 'never stored' AND organization_id = "+sqltext.Text(s.org)))
	require.Positive(t, s.holds(t, "only-ann"))
	require.Positive(t, s.holds(t, "ann-alone"))

	_, err := s.other.Erase(t.Context(), s.org, "ann")
	require.NoError(t, err)
	assert.Zero(t, s.holds(t, "only-ann")+s.holds(t, "ann-alone"))
	s.requireWhole(t, bob, cy)
	assert.Equal(t, 2, s.count(t, "text_store", "number = 0xFFFFFFFFFFFFFFFF"), "Cy's pool stays open")
}

func openingsReadBack(t *testing.T, s *site) {
	random := rand.New(rand.NewPCG(6, 0))
	starts := []string{"", randomText(random, 300), randomText(random, 900), strings.Repeat("🙂é", 100)}
	odd := append([]string{strings.Repeat("\xff\x00", 200)}, starts...)
	pick := func(starts []string) string {
		// The ends differ in the middle of a character, so an opening may stop there.
		return starts[random.IntN(len(starts))] + []string{"", "è", "é" + randomText(random, 40)}[random.IntN(3)]
	}
	var calls []ptrace.Traces
	for range 300 {
		call := s.call("", pick(odd))
		span := spanAt(call, 0)
		for i := range random.IntN(4) {
			span.Attributes().PutInt(fmt.Sprint("count", i), random.Int64())
			span.Attributes().PutStr(fmt.Sprintf("m.%d.text", i), pick(odd))
		}
		if random.IntN(3) == 0 {
			span.Attributes().PutEmptySlice("list").AppendEmpty().SetStr(pick(starts))
			span.Events().AppendEmpty().SetName("event " + pick(starts))
		}
		calls = append(calls, call)
	}
	send(t, s.db, calls[:200]...)
	send(t, s.db, calls[200:]...)
	s.requireWhole(t, calls...)
	assert.Greater(t, s.count(t, "span_store", "notEmpty(openings)"), 200)
	assert.Positive(t, s.count(t, "span_store", "length(openings) > length(attributes)"), "events have openings too")
}

func openingsErased(t *testing.T, s *site) {
	var ann, bob []ptrace.Traces
	for range 20 {
		ann, bob = append(ann, s.call("ann", strings.Repeat("only-ann ", 100))), append(bob, s.call("bob", strings.Repeat("of-bob ", 100)))
	}
	send(t, s.db, append(ann, bob...)...)
	require.Positive(t, s.count(t, "span_store", "position(toString(openings), 'only-ann') > 0"))
	_, err := s.db.Erase(t.Context(), s.org, "ann")
	require.NoError(t, err)
	assert.Zero(t, s.holds(t, "only-ann"))
	s.requireWhole(t, bob...)
}
