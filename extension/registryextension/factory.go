// Package registryextension holds organizations, projects, keys and sources, and authenticates senders.
package registryextension

import (
	"context"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension"

	"github.com/spanledger/spanledger/extension/registryextension/internal/metadata"
)

// NewFactory returns the factory of the registry extension.
func NewFactory() extension.Factory {
	return extension.NewFactory(metadata.Type, defaultConfig, create, metadata.ExtensionStability)
}

func defaultConfig() component.Config {
	return &Config{Store: component.MustNewID("store")}
}

func create(_ context.Context, settings extension.Settings, config component.Config) (extension.Extension, error) {
	return &registryExtension{config: config.(*Config), logger: settings.Logger}, nil
}
