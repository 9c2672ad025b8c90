// Package consoleextension serves the JSON API and the web pages.
package consoleextension

import (
	"context"
	"os"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/config/confighttp"
	"go.opentelemetry.io/collector/extension"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/metadata"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/session"
	"github.com/spanledger/spanledger/internal/admintoken"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/delivery"
)

// NewFactory returns the factory of the console extension.
func NewFactory() extension.Factory {
	return extension.NewFactory(metadata.Type, defaultConfig, create, metadata.ExtensionStability)
}

func defaultConfig() component.Config {
	server := confighttp.NewDefaultServerConfig()
	server.NetAddr.Endpoint = api.DefaultAddress
	server.ReadHeaderTimeout = 10 * time.Second
	server.ReadTimeout = time.Minute
	server.WriteTimeout = 2 * time.Minute
	server.MaxRequestBodySize = 1 << 20
	return &Config{
		ServerConfig:  server,
		Store:         component.MustNewID("store"),
		Registry:      component.MustNewID("registry"),
		DataDir:       admintoken.DefaultDataDir,
		SessionLength: session.DefaultLength,
		AlertNetworks: os.Getenv(delivery.NetworksVariable),
		PublicURL:     "http://127.0.0.1:4318",
	}
}

func create(_ context.Context, settings extension.Settings, config component.Config) (extension.Extension, error) {
	return &console{config: config.(*Config), telemetry: settings.TelemetrySettings, stdout: os.Stdout}, nil
}
