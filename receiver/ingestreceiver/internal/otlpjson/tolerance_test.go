package otlpjson

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"golang.org/x/text/encoding/unicode"

	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit/decodelimittest"
)

func request(spans ...string) string {
	return `{"resourceSpans":[{"scopeSpans":[{"spans":[` + strings.Join(spans, ",") + `]}]}]}`
}

func withValue(value string) string {
	return `{"attributes":[{"key":"k","value":` + value + `}]}`
}

func mustDecode(t *testing.T, body string) ptrace.Traces {
	t.Helper()
	traces, _, err := Traces([]byte(body), decodelimittest.Meter())
	require.NoError(t, err)
	return traces
}

func firstSpans(traces ptrace.Traces) ptrace.SpanSlice {
	return traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans()
}

// requireSame holds a body against the clean form as pdata's own decoder reads it.
func requireSame(t *testing.T, clean, body string) {
	t.Helper()
	want, err := new(ptrace.JSONUnmarshaler).UnmarshalTraces([]byte(clean))
	require.NoError(t, err)
	require.Equal(t, string(otlptest.CamelJSON(t, want)), string(otlptest.CamelJSON(t, mustDecode(t, body))))
}

const (
	hexIDs    = `"traceId":"fbefbeff0102030405060708090a0b0c","spanId":"855d00ff01020304"`
	base64IDs = `"traceId":"++++/wECAwQFBgcICQoLDA==","spanId":"hV0A/wECAwQ="`
)

var spanSpellings = map[string]struct{ sent, clean string }{
	"mixed case keys":  {`{"start_time_unix_nano":"5","endTimeUnixNano":"6"}`, `{"startTimeUnixNano":"5","endTimeUnixNano":"6"}`},
	"escaped key":      {`{"n\u0061me":"a\nb"}`, `{"name":"a\nb"}`},
	"upper-case hex":   {`{"traceId":"FBEFBEFF0102030405060708090A0B0C","spanId":"855D00FF01020304"}`, `{` + hexIDs + `}`},
	"base64":           {`{` + base64IDs + `,"parentSpanId":"AQIDBAUGBwg=","links":[{` + base64IDs + `}]}`, `{` + hexIDs + `,"parentSpanId":"0102030405060708","links":[{` + hexIDs + `}]}`},
	"base64 for URLs":  {`{"traceId":"----_wECAwQFBgcICQoLDA==","spanId":"hV0A\/wECAwQ="}`, `{` + hexIDs + `}`},
	"numbered bytes":   {`{"spanId":{"0":133,"1":93,"2":0,"3":255,"4":1,"5":2,"7":4,"6":3}}`, `{"spanId":"855d00ff01020304"}`},
	"node buffer":      {`{"spanId":{"type":"Buffer","data":[133,93,0,255,1,2,3,4]}}`, `{"spanId":"855d00ff01020304"}`},
	"signed bytes":     {`{"spanId":[-123,93,0,-1,1,2,3,4]}`, `{"spanId":"855d00ff01020304"}`},
	"unusable ids":     {`{"traceId":"fbefbeff0102030405060708","spanId":"855d00ff0102030z","parentSpanId":7}`, `{}`},
	"bytes past range": {`{"spanId":[256,93,0,1,1,2,3,4],"traceId":{"99":1}}`, `{}`},
	"trace as parent":  {`{"parentSpanId":"fbefbeff0102030405060708090a0b0c"}`, `{}`},
	"time as a number": {`{"startTimeUnixNano":1783220111016000123}`, `{"startTimeUnixNano":"1783220111016000123"}`},
	"time as a float":  {`{"startTimeUnixNano":1.783220111016000123e+18,"endTimeUnixNano":"12.7"}`, `{"startTimeUnixNano":"1783220111016000123","endTimeUnixNano":"12"}`},
	"largest time":     {`{"startTimeUnixNano":18446744073709551615}`, `{"startTimeUnixNano":"18446744073709551615"}`},
	"time as a long":   {`{"startTimeUnixNano":{"low":-1,"high":1,"unsigned":true}}`, `{"startTimeUnixNano":"8589934591"}`},
	"time as a date":   {`{"startTimeUnixNano":"1970-01-01T00:00:01.5Z"}`, `{"startTimeUnixNano":"1500000000"}`},
	"full enum names":  {`{"kind":"SPAN_KIND_SERVER","status":{"code":"STATUS_CODE_ERROR"}}`, `{"kind":2,"status":{"code":2}}`},
	"short enum names": {`{"kind":"server","status":{"code":"ERROR"}}`, `{"kind":2,"status":{"code":2}}`},
	"enums as text":    {`{"kind":"2","status":"ERROR"}`, `{"kind":2,"status":{"code":2}}`},
	"unknown enum":     {`{"kind":"LLM"}`, `{}`},
	"nulls":            {`{"kind":null,"status":null,"attributes":null,"events":null,"links":null,"name":null,"parentSpanId":null,"endTimeUnixNano":null,"flags":null}`, `{}`},
	"unknown fields":   {`{"x":{"y":[1,-2.5e3,"\"",true,null,{}]},"name":"n"}`, `{"name":"n"}`},
	"value before key": {`{"attributes":[{"value":{"string_value":"v"},"key":"k"},null]}`, withValue(`{"stringValue":"v"}`)},
}

func TestSpanSpellings(t *testing.T) {
	for name, test := range spanSpellings {
		t.Run(name, func(t *testing.T) { requireSame(t, request(test.clean), request(test.sent)) })
	}
}

var valueSpellings = map[string]any{
	`{}`:                                   nil,
	`null`:                                 nil,
	`{"doubleValue":null}`:                 nil,
	`{"intValue":null,"stringValue":"v"}`:  "v",
	`{"stringValue":"v","intValue":null}`:  "v",
	`{"stringValue":12.50}`:                "12.50",
	`{"stringValue":"a\ud83db"}`:           "a\uFFFDb",
	`{"stringValue":"\ude00\ud83d\ude00"}`: "\uFFFD😀",
	`{"stringValue":"\ud83d\u0041"}`:       "\uFFFDA",
	`{"intValue":9223372036854775807}`:     int64(math.MaxInt64),
	`{"int_value":"-9223372036854775808"}`: int64(math.MinInt64),
	`{"intValue":9007199254740993.0}`:      int64(9007199254740993),
	`{"intValue":" 1e2 "}`:                 int64(100),
	`{"intValue":{"low":-2,"high":-1}}`:    int64(-2),
	`{"intValue":{"low":1,"high":2}}`:      int64(2<<32 + 1),
	`{"intValue":9223372036854775808}`:     "9223372036854775808",
	`{"intValue":1.5}`:                     1.5,
	`{"intValue":"many"}`:                  "many",
	`{"doubleValue":"0.012"}`:              0.012,
	`{"double_value":3}`:                   3.0,
	`{"doubleValue":Infinity}`:             math.Inf(1),
	`{"doubleValue":"-Infinity"}`:          math.Inf(-1),
	`{"doubleValue":1e999}`:                math.Inf(1),
	`{"boolValue":"true"}`:                 true,
	`{"bytesValue":"/wE"}`:                 []byte{255, 1},
	`{"bytesValue":{"0":255,"1":1}}`:       []byte{255, 1},
	`{"arrayValue":{}}`:                    []any{},
	`{"array_value":[{"intValue":1}]}`:     []any{int64(1)},
	`["a",1,0.5,false]`:                    []any{"a", int64(1), 0.5, false},

	`{"kvlist_value":{"values":[{"key":"a","value":"b"}]}}`: map[string]any{"a": "b"},
}

func TestValueSpellings(t *testing.T) {
	for sent, want := range valueSpellings {
		value, found := firstSpans(mustDecode(t, request(withValue(sent)))).At(0).Attributes().Get("k")
		require.True(t, found, sent)
		assert.Equal(t, want, value.AsRaw(), sent)
	}
}

func TestFileEncodings(t *testing.T) {
	clean := request(`{"name":"é😀"}`)
	requireSame(t, clean, byteOrderMark+clean+"\r\n")
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			encoded, err := unicode.UTF16(order, mark).NewEncoder().String(clean)
			require.NoError(t, err)
			requireSame(t, clean, encoded)
		}
	}
}

func TestOneRequestPerLine(t *testing.T) {
	line := request(`{}`, `{}`)
	assert.Equal(t, 6, mustDecode(t, line+"\n"+line+"\r\n\n"+byteOrderMark+line+"\n").SpanCount())
}

func TestGroupSpellings(t *testing.T) {
	requireSame(t, request(`{}`), `{"resource_spans":[{"resource":null,"scope_spans":[{"scope":null,"spans":[{}]}]}]}`)
	requireSame(t, `{"resourceSpans":[{"scopeSpans":[{"scope":{"name":"old"}}]}]}`,
		`{"resourceSpans":[{"instrumentationLibrarySpans":[{"instrumentationLibrary":{"name":"old"}}]}]}`)
}
