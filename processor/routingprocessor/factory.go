// Package routingprocessor gives each span its project and its stamps, and rejects the spans that have no place to go.
package routingprocessor

import (
	"context"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/processor"
	"go.opentelemetry.io/collector/processor/processorhelper"

	"github.com/spanledger/spanledger/internal/ingestmetrics"
	"github.com/spanledger/spanledger/processor/routingprocessor/internal/metadata"
)

// NewFactory returns the factory of the project_routing processor.
func NewFactory() processor.Factory {
	return processor.NewFactory(metadata.Type, createDefaultConfig,
		processor.WithTraces(createTraces, metadata.TracesStability))
}

func createDefaultConfig() component.Config {
	return &Config{MaxValueBytes: 1 << 20}
}

func createTraces(ctx context.Context, set processor.Settings, config component.Config, next consumer.Traces) (processor.Traces, error) {
	recorder, err := ingestmetrics.NewRecorder(set.TelemetrySettings, set.ID)
	if err != nil {
		return nil, err
	}
	routing, err := processorhelper.NewTraces(ctx, set, config, next, config.(*Config).route,
		processorhelper.WithCapabilities(consumer.Capabilities{MutatesData: true}))
	if err != nil {
		return nil, err
	}
	return &routingProcessor{Traces: routing, recorder: recorder}, nil
}
