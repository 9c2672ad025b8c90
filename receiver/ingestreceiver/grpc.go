package ingestreceiver

import (
	"context"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/configgrpc"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"

	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/requestbody"
)

var grpcServices = map[signal]string{
	signalTraces:  "opentelemetry.proto.collector.trace.v1.TraceService",
	signalLogs:    "opentelemetry.proto.collector.logs.v1.LogsService",
	signalMetrics: "opentelemetry.proto.collector.metrics.v1.MetricsService",
}

func (r *ingestReceiver) startGRPC(ctx context.Context, host component.Host, config *configgrpc.ServerConfig) error {
	server, err := config.ToServer(ctx, host.GetExtensions(), r.settings.TelemetrySettings)
	if err != nil {
		return err
	}
	for exported, service := range grpcServices {
		// On the wire a unary call is a stream of one message. Served as one, it can be refused before that is read.
		server.RegisterService(&grpc.ServiceDesc{ServiceName: service, Streams: []grpc.StreamDesc{{
			StreamName: "Export",
			Handler:    func(_ any, stream grpc.ServerStream) error { return r.serveGRPC(stream, exported) },
		}}}, nil)
	}
	listener, err := config.NetAddr.Listen(ctx)
	if err != nil {
		return err
	}
	r.settings.Logger.Info("Listening for OTLP/gRPC", zap.Stringer("endpoint", listener.Addr()))
	r.grpcServer = server
	r.serve(host, func() error { return server.Serve(listener) })
	return nil
}

func (r *ingestReceiver) serveGRPC(stream grpc.ServerStream, exported signal) error {
	ctx := stream.Context()
	caller, refused := r.identify(bearerSecret(firstValue(ctx, "authorization")))
	if refused != nil {
		return r.count(ctx, nil, refused).status().Err()
	}
	done, refused := r.handle(ctx, &export{
		caller: caller, signal: exported, format: formatProtobuf,
		projectHeader: firstValue(ctx, tenancy.ProjectHeader), report: r.grpcReport,
		read: func(lease *memlease.Lease) (*requestbody.Buffer, error) {
			return readMessage(ctx, &r.config.Limits, lease)
		},
	})
	if refused != nil {
		return refused.status().Err()
	}
	if hint := done.hint(); hint != "" {
		if err := stream.SetHeader(metadata.Pairs(hintHeader, hint)); err != nil {
			return err
		}
	}
	return stream.SendMsg(done.response())
}

func firstValue(ctx context.Context, key string) string {
	if values := metadata.ValueFromIncomingContext(ctx, key); len(values) > 0 {
		return values[0]
	}
	return ""
}
