package ingestreceiver

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/plog/plogotlp"
	"go.opentelemetry.io/collector/pdata/pmetric/pmetricotlp"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/pdata/ptrace/ptraceotlp"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/otlptest"
)

func (f *fixture) dial(t *testing.T) *grpc.ClientConn {
	t.Helper()
	connection, err := grpc.NewClient(f.grpcAddress, grpc.WithTransportCredentials(insecure.NewCredentials()))
	require.NoError(t, err)
	t.Cleanup(func() { _ = connection.Close() })
	return connection
}

func as(t *testing.T, secret string, pairs ...string) context.Context {
	return metadata.AppendToOutgoingContext(t.Context(), append(pairs, "authorization", "Bearer "+secret)...)
}

func (f *fixture) export(ctx context.Context, t *testing.T, traces ptrace.Traces, options ...grpc.CallOption) (ptraceotlp.ExportResponse, error) {
	return ptraceotlp.NewGRPCClient(f.dial(t)).Export(ctx, ptraceotlp.NewExportRequestFromTraces(traces), options...)
}

func retryable(err error) bool {
	for _, detail := range status.Convert(err).Details() {
		if info, ok := detail.(*errdetails.RetryInfo); ok {
			return info.GetRetryDelay().AsDuration() > 0
		}
	}
	return false
}

func TestGRPCExport(t *testing.T) {
	f := start(t, nil, nil)
	// Past gRPC's own default limit of 4 MiB.
	large := otlptest.Calls(4000, true)
	for _, compressor := range []string{"", "gzip", "zstd", "snappy"} {
		response, err := f.export(as(t, organizationKey, "x-latitude-project", "app"), t, large, grpc.UseCompressor(compressor))
		require.NoError(t, err, compressor)
		assert.Zero(t, response.PartialSuccess().RejectedSpans())
	}
	assert.Equal(t, 4*4000, f.sink.SpanCount())
	_, err := f.export(as(t, projectKey), t, ptrace.NewTraces())
	require.NoError(t, err)

	f.sink.Reset()
	mixed := otlptest.Calls(1, false)
	mixed.ResourceSpans().At(0).ScopeSpans().At(0).Spans().AppendEmpty()
	response, err := f.export(as(t, sourceSecret), t, mixed)
	require.NoError(t, err)
	assert.EqualValues(t, 1, response.PartialSuccess().RejectedSpans())
	assert.Contains(t, response.PartialSuccess().ErrorMessage(), "docs/projects.md")
	stored := f.sink.AllTraces()[0].ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0)
	assert.Equal(t, "feed", stored.Attributes().AsRaw()[attr.SourceID])
	assert.Equal(t, 1, f.activations)
}

func TestGRPCRefusals(t *testing.T) {
	limited := start(t, smallLimits, nil)
	slow := start(t, map[string]any{"limits::requests_per_second": 0.001}, nil)
	slow.post(t, "/v1/traces", batch())
	down := start(t, nil, func() error { return errors.New("down") })
	for name, test := range map[string]struct {
		to                 *fixture
		secret, compressor string
		spans              int
		code               codes.Code
		message            string
		retry              bool
	}{
		"bad secret":   {limited, "wrong", "", 1, codes.Unauthenticated, "unauthorized", false},
		"all rejected": {limited, organizationKey, "", 1, codes.InvalidArgument, "no project", false},
		"too large":    {limited, projectKey, "", 500, codes.ResourceExhausted, "max_request_bytes", false},
		"inflates":     {limited, projectKey, "gzip", 500, codes.ResourceExhausted, "max_request_bytes", false},
		"rate":         {slow, projectKey, "", 1, codes.ResourceExhausted, "requests_per_second", true},
		"storage":      {down, projectKey, "", 1, codes.Unavailable, "storage", true},
		"registry":     {down, unreadable, "", 1, codes.Unavailable, "storage", true},
	} {
		_, err := test.to.export(as(t, test.secret), t, otlptest.Calls(test.spans, true), grpc.UseCompressor(test.compressor))
		assert.Equal(t, test.code, status.Code(err), name)
		assert.Contains(t, status.Convert(err).Message(), test.message, name)
		assert.Equal(t, test.retry, retryable(err), name)
	}
}

func TestGRPCCallThatSendsNoMessage(t *testing.T) {
	f := start(t, map[string]any{"limits::body_timeout": "50ms"}, nil)
	for secret, want := range map[string]string{"wrong": "unauthorized", projectKey: "limits::body_timeout"} {
		stream, err := f.dial(t).NewStream(as(t, secret), &grpc.StreamDesc{ClientStreams: true}, "/"+grpcServices[signalTraces]+"/Export")
		require.NoError(t, err)
		require.ErrorContains(t, stream.RecvMsg(new(emptypb.Empty)), want)
	}
}

func TestGRPCLogsAndMetrics(t *testing.T) {
	f := start(t, nil, nil)
	request := plogotlp.NewExportRequest()
	require.NoError(t, request.UnmarshalJSON([]byte(agentLogs)))
	response, err := plogotlp.NewGRPCClient(f.dial(t)).Export(as(t, sourceSecret), request)
	require.NoError(t, err)
	assert.Zero(t, response.PartialSuccess().RejectedLogRecords())
	assert.Empty(t, response.PartialSuccess().ErrorMessage())
	assert.Equal(t, 1, f.sink.SpanCount())

	var header metadata.MD
	client, metrics := pmetricotlp.NewGRPCClient(f.dial(t)), pmetricotlp.NewExportRequestFromMetrics(recordedMetrics(t))
	_, err = client.Export(as(t, sourceSecret), metrics, grpc.Header(&header))
	require.NoError(t, err)
	assert.Contains(t, header.Get(hintHeader)[0], "discarded (no pipeline)")
	_, err = client.Export(as(t, "wrong"), metrics)
	assert.Equal(t, codes.Unauthenticated, status.Code(err))
}
