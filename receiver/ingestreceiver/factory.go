// Package ingestreceiver takes OTLP over HTTP and gRPC from keys and sources, and tells each sender what was stored.
package ingestreceiver

import (
	"context"
	"sync"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/configgrpc"
	"go.opentelemetry.io/collector/config/confighttp"
	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/receiver"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/metadata"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/otlpproto"
)

// NewFactory returns the factory of the ingest receiver.
func NewFactory() receiver.Factory {
	return receiver.NewFactory(metadata.Type, createDefaultConfig,
		receiver.WithTraces(createTraces, metadata.TracesStability),
		receiver.WithLogs(createLogs, metadata.LogsStability),
		receiver.WithMetrics(createMetrics, metadata.MetricsStability))
}

func createDefaultConfig() component.Config {
	http := confighttp.NewDefaultServerConfig()
	http.NetAddr.Endpoint = "127.0.0.1:4318"
	http.ReadHeaderTimeout = 10 * time.Second
	// The clock starts at the headers, so this has to outlast the body and the pipeline.
	http.WriteTimeout = 3 * time.Minute

	grpc := configgrpc.NewDefaultServerConfig()
	grpc.NetAddr.Endpoint = "127.0.0.1:4317"
	grpc.ReadBufferSize = 128 << 10

	return &Config{
		Protocols:    Protocols{HTTP: configoptional.Default(http), GRPC: configoptional.Default(grpc)},
		Registry:     component.MustNewID("registry"),
		ProjectsPage: "docs/projects.md",
		Limits: Limits{
			MaxRequestBytes:  64 << 20,
			MaxSpans:         100_000,
			MaxDepth:         otlpproto.MaxDepth,
			MaxInFlightBytes: 384 << 20,
			BodyTimeout:      time.Minute,
		},
	}
}

// receivers holds the one receiver that the pipelines of all signals share, by its config.
var receivers sync.Map

func sharedReceiver(set receiver.Settings, config component.Config, connect func(*ingestReceiver)) (component.Component, error) {
	made, err := newReceiver(set, config.(*Config))
	if err != nil {
		return nil, err
	}
	shared, _ := receivers.LoadOrStore(made.config, made)
	made = shared.(*ingestReceiver)
	connect(made)
	return made, nil
}

func createTraces(_ context.Context, set receiver.Settings, config component.Config, next consumer.Traces) (receiver.Traces, error) {
	return sharedReceiver(set, config, func(r *ingestReceiver) { r.next = next })
}

func createLogs(_ context.Context, set receiver.Settings, config component.Config, next consumer.Logs) (receiver.Logs, error) {
	return sharedReceiver(set, config, func(r *ingestReceiver) { r.nextLogs = next })
}

func createMetrics(_ context.Context, set receiver.Settings, config component.Config, next consumer.Metrics) (receiver.Metrics, error) {
	return sharedReceiver(set, config, func(r *ingestReceiver) { r.nextMetrics = next })
}
