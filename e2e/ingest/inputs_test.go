package ingest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"golang.org/x/text/encoding/unicode"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// comparableSpans returns an organization's spans whole, by id, without what differs between organizations and deliveries.
func comparableSpans(t *testing.T, org harness.Org) map[string]map[string]any {
	t.Helper()
	spans := map[string]map[string]any{}
	for _, span := range harness.Lines[map[string]any](t, org, "spans", "--since", "2000-01-01", "--until", "2100-01-01", "--limit", "1000") {
		delete(span, "eventId")
		delete(span, "receivedAt")
		spans[fmt.Sprint(span["traceId"], span["spanId"])] = span
	}
	return spans
}

func (s ingestSuite) formatsAgree(t *testing.T) {
	traces := ptrace.NewTraces()
	for seed := range uint64(40) {
		otlptest.Generate(seed).ResourceSpans().MoveAndAppendTo(traces.ResourceSpans())
	}
	stored := func(body []byte, contentType string) map[string]map[string]any {
		sender := s.newSender(t)
		sender.store(t, string(body), "Content-Type", contentType)
		return comparableSpans(t, sender.Org)
	}
	want := stored(otlptest.Protobuf(t, traces), "application/x-protobuf")
	require.Len(t, want, traces.SpanCount())
	assert.Equal(t, want, stored(otlptest.CamelJSON(t, traces), "application/json"))
	assert.Equal(t, want, stored(otlptest.SnakeJSON(t, traces), "application/json"))
}

// spellings sends one span in each odd form. The decoder's own tests hold many more.
func (s ingestSuite) spellings(t *testing.T) {
	clean := rawBatch(`{"traceId":"fbefbeff0102030405060708090a0b0c","spanId":"855d00ff01020304","parentSpanId":"0102030405060708",
		"name":"é😀","kind":2,"status":{"code":2},"startTimeUnixNano":"1783220111016000123","endTimeUnixNano":"1783220111016000124",` +
		rawAttributes("n", `{"intValue":"9007199254740993"}`, "d", `{"doubleValue":0.5}`) + `}`)
	odd := `{"resource_spans":[{"resource":null,"scopeSpans":[{"scope":null,"spans":[{"trace_id":"FBEFBEFF0102030405060708090A0B0C",
		"spanId":{"0":133,"1":93,"2":0,"3":255,"4":1,"5":2,"6":3,"7":4},"parent_span_id":"AQIDBAUGBwg=","name":"\u00e9\ud83d\ude00",
		"kind":"SERVER","status":{"code":"STATUS_CODE_ERROR"},"events":null,"unknown":[{}],
		"start_time_unix_nano":1783220111016000123,"endTimeUnixNano":1783220111016000124,` +
		rawAttributes("n", `{"int_value":{"low":1,"high":2097152}}`, "d", `{"double_value":"0.5"}`) + `}]}]}]}`
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	require.NoError(t, err)

	stored := func(body string) map[string]map[string]any {
		sender := s.newSender(t)
		sender.store(t, body)
		return comparableSpans(t, sender.Org)
	}
	want := stored(clean)
	require.Len(t, want, 1)
	for name, body := range map[string]string{"odd": odd, "UTF-16": utf16, "lines": "\uFEFF" + rawBatch() + "\r\n" + clean + "\n"} {
		assert.Equal(t, want, stored(body), name)
	}
}

func (s ingestSuite) oddValues(t *testing.T) {
	sender := s.newSender(t)
	sender.store(t, rawBatch(rawSpan(1, "json", rawAttributes(
		"twice", `{"stringValue":"first"}`, "text", `{"stringValue":"a\ud83d"}`, "twice", `{"stringValue":"last"}`, "empty", `{}`,
		"gen_ai.usage.cost_usd", `{"doubleValue":NaN}`, "list", `{"arrayValue":{"values":[{"doubleValue":"-Infinity"}]}}`,
		"map", `{"kvlistValue":{"values":[{"key":"k","value":{"doubleValue":Infinity}}]}}`,
		"media", `{"stringValue":"`+strings.Repeat("é", 3<<20)+`"}`,
	))))

	traces := otlptest.Calls(1, false)
	span := traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0)
	span.SetTraceID(otlptest.TraceID(1))
	span.SetSpanID(otlptest.SpanID(2))
	span.SetName("protobuf")
	require.NoError(t, span.Attributes().FromRaw(map[string]any{
		"twice": "first", "text": "a\xff", "empty": nil, "gen_ai.usage.cost_usd": math.NaN(),
		"list": []any{math.Inf(-1)}, "map": map[string]any{"k": math.Inf(1)}, "media": strings.Repeat("é", 3<<20),
	}))
	span.Attributes().PutStr("TWICE", "last")
	sender.store(t, string(bytes.Replace(otlptest.Protobuf(t, traces), []byte("TWICE"), []byte("twice"), 1)), "Content-Type", "application/protobuf")

	stored := ingestedTrace(t, sender.Org)
	require.Len(t, stored, 2)
	for name, span := range stored {
		for key, want := range map[string]any{
			"twice": "last", "text": "a\uFFFD", "empty": nil, "gen_ai.usage.cost_usd": "NaN",
			"list": []any{"-Infinity"}, "map": map[string]any{"k": "Infinity"}, "spanledger.truncated": true,
		} {
			assert.Equal(t, want, span.Attributes[key], "%s: %s", name, key)
		}
		media := span.Attributes["media"].(string)
		assert.InDelta(t, 1<<20-1, len(media), 1)
		assert.Equal(t, "…[truncated from 6291456 bytes]", strings.TrimLeft(media, "é"))
	}
	assert.Equal(t, ingestedTotals{Events: 2, CostUSD: "0"}, ingestedSpend(t, sender.Org, "--since", "2000-01-01"))
}

func (s ingestSuite) badSpans(t *testing.T) {
	sender, trace := s.newSender(t), otlptest.TraceID(1).String()
	reply := sender.post(t, rawBatch(
		`{"traceId":"`+trace+`"}`, rawSpan(1, "empty", `"parentSpanId":""`),
		`{"traceId":"`+trace+`","spanId":"0000000000000000"}`, rawSpan(2, "zeros", `"parentSpanId":"0000000000000000"`),
		`{"traceId":"abcd","spanId":"0000000000000009"}`, rawSpan(3, "trace id", `"parentSpanId":"`+trace+`"`),
		rawSpan(4, "itself", `"parentSpanId":"0000000000000004"`),
	))
	assert.Equal(t, 200, reply.Status)
	assert.Contains(t, reply.Body, `"rejectedSpans":3`)

	logs := plog.NewLogs()
	logs.ResourceLogs().AppendEmpty().ScopeLogs().AppendEmpty().LogRecords().AppendEmpty().SetTimestamp(1)
	body, err := new(plog.ProtoMarshaler).MarshalLogs(logs)
	require.NoError(t, err)
	reply = sender.post(t, string(body), "Content-Type", "application/x-protobuf")
	assert.Equal(t, 400, reply.Status)
	assert.Contains(t, reply.Body, "logs export")

	assert.Equal(t, 4, ingestedSpend(t, sender.Org).Events)
	for name, span := range ingestedTrace(t, sender.Org) {
		assert.Empty(t, span.ParentSpanID, name)
	}
}

func (s ingestSuite) oddTimes(t *testing.T) {
	sender := s.newSender(t)
	startsAt := func(at time.Time) string { return fmt.Sprintf(`"startTimeUnixNano":"%d"`, at.UnixNano()) }
	backfill := time.Now().AddDate(-3, 0, 0).UTC().Truncate(time.Second)
	spans := []string{
		rawSpan(1, "no end", startsAt(time.Now())), rawSpan(2, "ends first", startsAt(time.Now()), `"endTimeUnixNano":"5"`),
		rawSpan(3, "no start"), rawSpan(4, "zero start", `"startTimeUnixNano":"0"`),
		rawSpan(5, "1970", startsAt(time.Unix(1, 0))), rawSpan(6, "2200", startsAt(time.Date(2200, 1, 1, 0, 0, 0, 0, time.UTC))),
		rawSpan(7, "largest", `"startTimeUnixNano":"18446744073709551615"`), rawSpan(8, "backfill", startsAt(backfill)),
	}
	for month := range 200 {
		spans = append(spans, rawSpan(uint64(100+month), fmt.Sprint("month ", month), startsAt(time.Now().AddDate(0, -month, 0))))
	}
	sent := time.Now()
	sender.store(t, rawBatch(spans...))
	sender.store(t, rawBatch(spans...))

	stored := ingestedTrace(t, sender.Org)
	require.Len(t, stored, len(spans))
	assert.Zero(t, stored["no end"].DurationNs)
	assert.Zero(t, stored["ends first"].DurationNs)
	for _, name := range []string{"no start", "zero start"} {
		at, err := time.Parse(time.RFC3339, stored[name].EventTime)
		require.NoError(t, err)
		assert.WithinRange(t, at, sent.Add(-time.Second), time.Now())
	}
	assert.Equal(t, "1970-01-01T00:00:01.000Z", stored["1970"].EventTime)
	assert.Equal(t, "2200-01-01T00:00:00.000Z", stored["2200"].EventTime)
	assert.Equal(t, backfill.Format("2006-01-02T15:04:05.000Z"), stored["backfill"].EventTime)
	// The two without a start, the two with an odd end, and month 0: each once, though sent twice.
	assert.Equal(t, 5, ingestedSpend(t, sender.Org, "--since", "24h", "--until", "2100-01-01").Events)
}

func (s ingestSuite) oddFigures(t *testing.T) {
	sender := s.newSender(t)
	const cost, input, output = "gen_ai.usage.cost_usd", "gen_ai.usage.input_tokens", "gen_ai.usage.output_tokens"
	spans := []string{
		rawSpan(1, "text", rawAttributes(cost, `{"stringValue":"0.012"}`, input, `{"stringValue":"1200"}`, output, `{"doubleValue":100.0}`)),
		rawSpan(2, "huge", rawAttributes(cost, `{"doubleValue":1e300}`, input, `{"intValue":"9223372036854775807"}`)),
		rawSpan(3, "huge too", rawAttributes(cost, `{"doubleValue":"NaN"}`, input, `{"intValue":9223372036854775806}`)),
	}
	for i := range uint64(100) {
		spans = append(spans, rawSpan(100+i, "tiny", rawAttributes(cost, `{"doubleValue":2e-8}`)))
	}
	sender.store(t, rawBatch(spans...))
	assert.Equal(t, ingestedTotals{Events: 103, TokensInput: 1200, TokensOutput: 100, CostUSD: "0.012002"}, ingestedSpend(t, sender.Org))
}

// fieldName matches a key of the request itself, and none in the JSON of its strings, whose quotes are escaped.
var fieldName = regexp.MustCompile(`"\w+":`)

func (s ingestSuite) recordedRequests(t *testing.T) {
	bodies := otlptest.RecordedTraces(t, enginetest.Root(t))
	for name, body := range otlptest.CapturedTraces(t, enginetest.Root(t)) {
		bodies["captured "+name] = body
	}
	for name, body := range bodies {
		sender := s.newSender(t)
		sender.store(t, string(body))

		// Read with encoding/json, so that the decoder under test is not its own witness.
		var sent struct {
			ResourceSpans []struct {
				ScopeSpans []struct{ Spans []capturedSpan }
			}
		}
		body = fieldName.ReplaceAllFunc(body, func(key []byte) []byte { return bytes.ReplaceAll(key, []byte("_"), nil) })
		require.NoError(t, json.Unmarshal(body, &sent))
		stored := map[string]map[string]any{}
		for _, span := range comparableSpans(t, sender.Org) {
			stored[fmt.Sprint(span["name"], " ", span["startTimeUnixNano"], " ", span["endTimeUnixNano"])] = span
		}
		count := 0
		for _, resource := range sent.ResourceSpans {
			for _, scope := range resource.ScopeSpans {
				for _, span := range scope.Spans {
					count++
					span.requireWhole(t, stored[fmt.Sprint(span.Name, " ", span.StartTimeUnixNano, " ", span.EndTimeUnixNano)])
				}
			}
		}
		assert.Positive(t, count, name)
		assert.Len(t, stored, count, name)
	}
}

type capturedSpan struct {
	Name                               string
	StartTimeUnixNano, EndTimeUnixNano json.Number
	Events                             []any
	Attributes                         []struct {
		Key   string
		Value struct{ StringValue *string }
	}
}

func (c *capturedSpan) requireWhole(t *testing.T, stored map[string]any) {
	t.Helper()
	require.NotNil(t, stored, c.Name)
	require.Len(t, stored["events"], len(c.Events), c.Name)
	for _, attribute := range c.Attributes {
		value, found := stored["attributes"].(map[string]any)[attribute.Key]
		require.True(t, found, attribute.Key)
		if text := attribute.Value.StringValue; text != nil {
			require.Equal(t, *text, value, attribute.Key)
		}
	}
}
