package otlptest

import (
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
)

// Protobuf encodes traces as an export request.
func Protobuf(tb testing.TB, traces ptrace.Traces) []byte {
	tb.Helper()
	encoded, err := new(ptrace.ProtoMarshaler).MarshalTraces(traces)
	require.NoError(tb, err)
	return encoded
}

// CamelJSON is OTLP/JSON to the letter: hex ids and enums as numbers.
func CamelJSON(tb testing.TB, traces ptrace.Traces) []byte {
	tb.Helper()
	encoded, err := new(ptrace.JSONMarshaler).MarshalTraces(traces)
	require.NoError(tb, err)
	return encoded
}

// SnakeJSON is what a general protobuf library writes: snake_case keys, base64 ids, enums as names, and indentation.
func SnakeJSON(tb testing.TB, traces ptrace.Traces) []byte {
	tb.Helper()
	var message tracepb.TracesData
	require.NoError(tb, proto.Unmarshal(Protobuf(tb, traces), &message))
	encoded, err := protojson.MarshalOptions{UseProtoNames: true, Multiline: true}.Marshal(&message)
	require.NoError(tb, err)
	return encoded
}
