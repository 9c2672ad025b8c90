// Package storeextension connects the other components to ClickHouse, embedded or external.
package storeextension

import (
	"context"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension"

	"github.com/spanledger/spanledger/extension/storeextension/internal/metadata"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// NewFactory returns the factory of the store extension.
func NewFactory() extension.Factory {
	return extension.NewFactory(metadata.Type, defaultConfig, create, metadata.ExtensionStability)
}

func defaultConfig() component.Config {
	return &Config{DataDir: "./data", Layout: schema.Single, Migrate: true, Embedded: EmbeddedConfig{Sync: true}}
}

func create(_ context.Context, settings extension.Settings, config component.Config) (extension.Extension, error) {
	return &storeExtension{config: config.(*Config), telemetry: settings.TelemetrySettings}, nil
}
