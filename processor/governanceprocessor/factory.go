// Package governanceprocessor writes each span's actor, action, target, usage and estimated cost as attributes.
package governanceprocessor

import (
	"context"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/processor"
	"go.opentelemetry.io/collector/processor/processorhelper"

	"github.com/spanledger/spanledger/processor/governanceprocessor/internal/metadata"
)

// NewFactory makes the factory of the processor type "governance".
func NewFactory() processor.Factory {
	return processor.NewFactory(
		metadata.Type,
		func() component.Config { return &Config{} },
		processor.WithTraces(createTraces, metadata.TracesStability),
	)
}

func createTraces(ctx context.Context, set processor.Settings, cfg component.Config, next consumer.Traces) (processor.Traces, error) {
	g, err := newGovernor(cfg.(*Config))
	if err != nil {
		return nil, err
	}
	return processorhelper.NewTraces(ctx, set, cfg, next, g.process,
		processorhelper.WithStart(g.tenants.start),
		processorhelper.WithCapabilities(consumer.Capabilities{MutatesData: true}))
}
