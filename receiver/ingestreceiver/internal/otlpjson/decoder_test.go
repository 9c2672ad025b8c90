package otlpjson

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit/decodelimittest"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
)

func TestAnyBatchSurvivesBothSpellings(t *testing.T) {
	for seed := range uint64(200) {
		sent := otlptest.Generate(seed)
		for _, body := range [][]byte{otlptest.CamelJSON(t, sent), otlptest.SnakeJSON(t, sent)} {
			got, shape, err := Traces(body, decodelimittest.Meter())
			require.NoError(t, err, "seed %d", seed)
			clear(body) // The receiver reuses the buffer.
			require.Equal(t, ShapeTraces, shape)
			require.Equal(t, otlptest.Protobuf(t, sent), otlptest.Protobuf(t, got), "seed %d", seed)
		}
	}
}

func TestEveryTruncationIsAnError(t *testing.T) {
	body := otlptest.CamelJSON(t, otlptest.Generate(1))
	for end := range body {
		_, _, err := Traces(body[:end], decodelimittest.Meter())
		require.Error(t, err, "cut at %d", end)
	}
}

func TestErrorsNameThePlace(t *testing.T) {
	const spans = "resourceSpans[0].scopeSpans[0].spans"
	for body, want := range map[string]string{
		request(`{}`, `{"attributes":{"k":"v"}}`):  spans + `[1].attributes, line 1, column 61: expected a list of {"key":...,"value":...}, found an object`,
		request(withValue(`{"stringValue":"\x"}`)): spans + "[0].attributes[0].value.stringValue, line 1, column 94: invalid escape in a string",
		request(`{"name":"a",}`):                   spans + "[0], line 1, column 56: expected a field name in double quotes, found '}'",
		"{\n\"resource_spans\": 5}":                "resource_spans, line 2, column 19: expected a list, found '5'",
		`{"resourceSpans":[{},]}`:                  "resourceSpans[1], line 1, column 22: expected an object, found ']'",
		`{} oops`:                                  "line 1, column 4: expected a value, found 'o'",
		" \n":                                      "the body is empty",
	} {
		_, _, err := Traces([]byte(body), decodelimittest.Meter())
		assert.EqualError(t, err, want, body)
	}
}

func nestedArrays(depth int) string {
	return strings.Repeat(`{"arrayValue":{"values":[`, depth) + strings.Repeat(`]}}`, depth)
}

func TestOneBadSpanLeavesItsNeighbours(t *testing.T) {
	meter := decodelimittest.Meter()
	traces, _, err := Traces([]byte(request(
		`{"name":"late","kind":2,"startTimeUnixNano":"yesterday"}`, `{"name":"first"}`,
		withValue(nestedArrays(33)), withValue(nestedArrays(32)), `{"startTimeUnixNano":-5}`,
	)), meter)
	require.NoError(t, err)

	spans := firstSpans(traces)
	require.Equal(t, 2, spans.Len())
	assert.Equal(t, "first", spans.At(0).Name())
	assert.Equal(t, ptrace.SpanKindUnspecified, spans.At(0).Kind())
	assert.Equal(t, []tenancy.Rejection{
		{Cause: tenancy.CauseInvalidTime, Detail: "startTimeUnixNano", Count: 2}, {Cause: tenancy.CauseTooDeep, Count: 1},
	}, meter.Tally.Rejections)
}

func TestLimits(t *testing.T) {
	repeated := func(part string, count int) string { return strings.Repeat(part+",", count) + part }
	largeResource := `{"resourceSpans":[{"resource":` + withValue(`"`+strings.Repeat("x", 100_000)+`"`) +
		`,"scopeSpans":[{"spans":[` + repeated("{}", 50) + `]}]}]}`
	for name, test := range map[string]struct {
		body string
		want error
	}{
		"spans":            {request(repeated("{}", 100)), decodelimit.ErrTooManyItems},
		"deep resource":    {`{"resourceSpans":[{"resource":` + withValue(nestedArrays(5)) + `}]}`, decodelimit.ErrTooDeep},
		"deep unknown":     {`{"x":` + strings.Repeat("[", 100_000), decodelimit.ErrTooDeep},
		"empty attributes": {request(`{"attributes":[` + repeated("{}", 20_000) + `]}`), memlease.ErrNeverFits},
		"empty events":     {request(`{"events":[` + repeated("{}", 20_000) + `]}`), memlease.ErrNeverFits},
		"empty elements":   {request(withValue(`[` + repeated("0", 30_000) + `]`)), memlease.ErrNeverFits},
		"empty resources":  {`{"resourceSpans":[` + repeated("{}", 20_000) + `]}`, memlease.ErrNeverFits},
		"shared resource":  {largeResource, memlease.ErrNeverFits},
	} {
		meter := decodelimit.NewMeter(decodelimit.Limits{MaxItems: 100, MaxDepth: 4}, memlease.New(1<<20).Lease("key"))
		_, _, err := Traces([]byte(test.body), meter)
		assert.ErrorIs(t, err, test.want, name)
	}
}

func TestShapes(t *testing.T) {
	for body, want := range map[string]Shape{
		`{"event":"x"}`: ShapeUnknown, `[]`: ShapeNotObject, `{"spans":[{}]}`: ShapeUnwrapped,
		`{"resourceLogs":[]}`: ShapeLogs, `{"resource_metrics":[]}`: ShapeMetrics, `{"resourceSpans":null}`: ShapeTraces,
	} {
		traces, shape, err := Traces([]byte(body), decodelimittest.Meter())
		require.NoError(t, err)
		assert.Equal(t, want, shape, body)
		assert.Zero(t, traces.SpanCount())
	}
}

const (
	cleanLogs = `{"resourceLogs":[{"resource":{"attributes":[{"key":"a","value":{"intValue":"1"}}]},"schemaUrl":"r","scopeLogs":[{
		"scope":{"name":"s"},"schemaUrl":"u","logRecords":[{"timeUnixNano":"5","observedTimeUnixNano":"6","severityNumber":10,
		"severityText":"i","eventName":"e","body":{"stringValue":"b"},"attributes":[{"key":"k","value":{"boolValue":true}}],
		"droppedAttributesCount":2,"flags":1,` + hexIDs + `}]}]}]}`
	snakeLogs = `{"resource_logs":[{"resource":{"attributes":[{"key":"a","value":{"int_value":1}}]},"schema_url":"r","scope_logs":[{
		"scope":{"name":"s"},"schema_url":"u","log_records":[{"time_unix_nano":5,"observed_time_unix_nano":6,
		"severity_number":"SEVERITY_NUMBER_INFO2","severity_text":"i","event_name":"e","body":"b",
		"attributes":[{"key":"k","value":{"bool_value":true}}],"dropped_attributes_count":2,"flags":1,` + base64IDs + `}]}]}]}`
)

func TestLogs(t *testing.T) {
	want, err := new(plog.JSONUnmarshaler).UnmarshalLogs([]byte(cleanLogs))
	require.NoError(t, err)
	for _, body := range []string{cleanLogs, snakeLogs} {
		got, _, err := Logs([]byte(body), decodelimittest.Meter())
		require.NoError(t, err)
		assert.Equal(t, want.ResourceLogs().At(0), got.ResourceLogs().At(0))
	}
}

// FuzzDecode checks that nothing panics, and that whatever decodes comes back the same from its clean form.
func FuzzDecode(f *testing.F) {
	for _, spelling := range spanSpellings {
		f.Add([]byte(request(spelling.sent)))
	}
	for value := range valueSpellings {
		f.Add([]byte(request(withValue(value))))
	}
	f.Add([]byte(snakeLogs))
	f.Add([]byte("\xff\xfe{\x00}\x00"))
	f.Fuzz(func(t *testing.T, body []byte) {
		_, _, _ = Logs(body, decodelimittest.Meter())
		traces, _, err := Traces(body, decodelimittest.Meter())
		if err != nil {
			return
		}
		clean := otlptest.CamelJSON(t, traces)
		again, _, err := Traces(clean, decodelimittest.Meter())
		require.NoError(t, err)
		require.Equal(t, string(clean), string(otlptest.CamelJSON(t, again)))
	})
}

// FuzzString holds string decoding against encoding/json.
func FuzzString(f *testing.F) {
	for _, seed := range []string{`plain text of some length`, `\"\\\/\b\f\n\r\t`, `\ud83d\ude00\ud83d`, `12345678\u00e9`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, escaped string) {
		quoted := bytes.ToValidUTF8([]byte(`"`+escaped+`"`), nil)
		var want string
		if json.Unmarshal(quoted, &want) != nil {
			return
		}
		s := scanner{data: quoted}
		got, _ := s.quoted()
		require.NoError(t, s.err)
		require.Equal(t, want, string(got))
	})
}

func BenchmarkTraces(b *testing.B) {
	const spans = 512
	for name, prompts := range map[string]bool{"prompts": true, "bare": false} {
		body := otlptest.CamelJSON(b, otlptest.Calls(spans, prompts))
		run := func(decoder string, decode func() error) {
			b.Run(name+"/"+decoder, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					require.NoError(b, decode())
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*spans), "ns/span")
			})
		}
		run("otlpjson", func() error { _, _, err := Traces(body, decodelimittest.Meter()); return err })
		run("pdata", func() error { _, err := new(ptrace.JSONUnmarshaler).UnmarshalTraces(body); return err })
	}
}
