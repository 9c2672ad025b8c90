package otlpproto

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/pdata/ptrace/ptraceotlp"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit/decodelimittest"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
)

// wire writes one length-delimited field, so that tests can send what no encoder would.
func wire(number protowire.Number, parts ...[]byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(nil, number, protowire.BytesType), bytes.Join(parts, nil))
}

func request(items ...[]byte) []byte {
	var fields [][]byte
	for _, one := range items {
		fields = append(fields, wire(2, one))
	}
	return wire(1, wire(2, fields...))
}

func ids(traceLength, spanLength int) []byte {
	return append(wire(1, bytes.Repeat([]byte{1}, traceLength)), wire(2, bytes.Repeat([]byte{2}, spanLength))...)
}

// nestedMaps returns a KeyValue with maps inside one another.
func nestedMaps(depth int) []byte {
	pair := wire(2, wire(1, []byte("core")))
	for range depth {
		pair = wire(2, wire(6, wire(1, pair)))
	}
	return pair
}

var (
	timedRecord = protowire.AppendFixed64(protowire.AppendTag(nil, 1, protowire.Fixed64Type), 5)
	bareRecord  = wire(5, wire(1, []byte("body")))
)

func firstSpans(traces ptrace.Traces) ptrace.SpanSlice {
	return traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans()
}

func TestAnyBatchSurvives(t *testing.T) {
	for seed := range uint64(200) {
		sent := otlptest.Generate(seed)
		body := otlptest.Protobuf(t, sent)
		got, err := Traces(body, decodelimittest.Meter())
		require.NoError(t, err)
		_, built := buildTraces(body)
		require.True(t, built, "seed %d took the slow way", seed)
		clear(body) // The receiver reuses the buffer.
		require.Equal(t, otlptest.Protobuf(t, sent), otlptest.Protobuf(t, got), "seed %d", seed)
	}
}

// The lengths pass the greatest that the short path takes.
func TestAttributesInEitherFieldOrder(t *testing.T) {
	for length := range 140 {
		text := strings.Repeat("v", length)
		key, value := wire(1, []byte("key")), wire(2, wire(1, []byte(text)))
		for _, pair := range [][]byte{wire(9, key, value), wire(9, value, key)} {
			body := request(append(ids(16, 8), pair...))
			scanned := scan{limits: decodelimit.Limits{MaxItems: 1}}
			require.NoError(t, scanned.walk(body, tracesRequest, 0))
			require.EqualValues(t, 2*decodelimit.GroupCost+decodelimit.ItemCost+decodelimit.AttributeCost+decodelimit.ValueCost, scanned.cost)
			traces, built := buildTraces(body)
			require.True(t, built)
			require.Equal(t, map[string]any{"key": text}, firstSpans(traces).At(0).Attributes().AsRaw())
		}
	}
}

func TestWrongLengthIDsBecomeZero(t *testing.T) {
	for _, length := range []int{1, 2, 5, 7, 32, 127, 128, 20_000} {
		odd := bytes.Repeat([]byte{9}, length)
		traces, err := Traces(request(
			append(ids(length, 8), wire(5, []byte("kept"))...),
			bytes.Join([][]byte{ids(16, 8), wire(4, odd), wire(13, ids(16, length))}, nil),
		), decodelimittest.Meter())
		require.NoError(t, err, length)

		bad, good := firstSpans(traces).At(0), firstSpans(traces).At(1)
		assert.True(t, bad.TraceID().IsEmpty())
		assert.Equal(t, "kept", bad.Name())
		assert.False(t, good.TraceID().IsEmpty())
		assert.True(t, good.ParentSpanID().IsEmpty())
		assert.True(t, good.Links().At(0).SpanID().IsEmpty())
	}
}

func TestTooDeepSpanLeavesItsNeighbours(t *testing.T) {
	meter := decodelimittest.Meter()
	traces, err := Traces(request(append(ids(16, 8), wire(9, nestedMaps(MaxDepth+1))...), wire(9, nestedMaps(MaxDepth))), meter)
	require.NoError(t, err)
	assert.Equal(t, 1, traces.SpanCount())
	assert.Equal(t, []tenancy.Rejection{{Cause: tenancy.CauseTooDeep, Count: 1}}, meter.Tally.Rejections)
}

func TestLegacyScopes(t *testing.T) {
	traces, err := Traces(wire(1, wire(legacyScopes, wire(2, ids(16, 3)))), decodelimittest.Meter())
	require.NoError(t, err)
	assert.Equal(t, 1, traces.SpanCount())
}

func TestWrongSignal(t *testing.T) {
	for _, record := range [][]byte{timedRecord, bareRecord} {
		_, err := Traces(request(record), decodelimittest.Meter())
		require.ErrorIs(t, err, ErrLogs)
		logs, err := Logs(request(record), decodelimittest.Meter())
		require.NoError(t, err)
		assert.Equal(t, 1, logs.LogRecordCount())
	}
	_, err := Logs(request(ids(16, 8)), decodelimittest.Meter())
	require.ErrorIs(t, err, ErrTraces)

	metric := append(wire(1, []byte("tokens")), wire(7)...)
	_, err = Traces(request(metric), decodelimittest.Meter())
	require.EqualError(t, err, "resource_spans: scope_spans: spans: start_time_unix_nano: wire type 2, expected 1")
}

func TestLimits(t *testing.T) {
	for name, test := range map[string]struct {
		body []byte
		want error
	}{
		"spans":            {request(make([][]byte, 101)...), decodelimit.ErrTooManyItems},
		"deep resource":    {wire(1, wire(1, wire(1, nestedMaps(5)))), decodelimit.ErrTooDeep},
		"empty attributes": {request(append(ids(16, 8), bytes.Repeat(wire(9), 20_000)...)), memlease.ErrNeverFits},
		"empty resources":  {bytes.Repeat(wire(1), 20_000), memlease.ErrNeverFits},
		"shared resource": {
			wire(1, wire(1, wire(1, wire(1, make([]byte, 100_000)))), wire(2, bytes.Repeat(wire(2), 50))), memlease.ErrNeverFits,
		},
	} {
		_, err := Traces(test.body, decodelimit.NewMeter(decodelimit.Limits{MaxItems: 100, MaxDepth: 4}, memlease.New(1<<20).Lease("key")))
		assert.ErrorIs(t, err, test.want, name)
	}
}

// FuzzDecode checks that nothing panics, and that a body which pdata takes as it is gives the same spans here.
func FuzzDecode(f *testing.F) {
	for seed := range uint64(4) {
		f.Add(otlptest.Protobuf(f, otlptest.Generate(seed)))
	}
	f.Add(request(ids(3, 200), wire(9, nestedMaps(MaxDepth+1))))
	f.Add(request(timedRecord, bareRecord))
	resource := wire(1, wire(1, wire(1, []byte("key")), nestedMaps(1)))
	f.Add(wire(1, resource, resource))
	f.Add(wire(1, wire(1, wire(3, wire(2, []byte("entity"))))))
	f.Add(request(append(ids(16, 8), wire(9, nestedMaps(0), nestedMaps(1))...)))
	f.Fuzz(func(t *testing.T, body []byte) {
		_, _ = Logs(bytes.Clone(body), decodelimittest.Meter())
		mended, meter := bytes.Clone(body), decodelimittest.Meter()
		got, err := Traces(mended, meter)
		stock := ptraceotlp.NewExportRequest()
		if stockErr := stock.UnmarshalProto(body); err == nil && stockErr == nil && meter.Tally.Rejected() == 0 {
			require.Equal(t, body, mended)
			require.Equal(t, otlptest.Protobuf(t, stock.Traces()), otlptest.Protobuf(t, got))
		}
	})
}

func BenchmarkTraces(b *testing.B) {
	const spans = 512
	for name, prompts := range map[string]bool{"prompts": true, "bare": false} {
		body := otlptest.Protobuf(b, otlptest.Calls(spans, prompts))
		run := func(decoder string, decode func() error) {
			b.Run(name+"/"+decoder, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					require.NoError(b, decode())
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*spans), "ns/span")
			})
		}
		run("otlpproto", func() error { _, err := Traces(body, decodelimittest.Meter()); return err })
		run("pdata", func() error { _, err := new(ptrace.ProtoUnmarshaler).UnmarshalTraces(body); return err })
	}
}
