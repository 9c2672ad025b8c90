package storeextension

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension/extensioncapabilities"

	"github.com/spanledger/spanledger/extension/storeextension/internal/metadata"
	"github.com/spanledger/spanledger/internal/extensionlookup"
	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/engine"
)

// storeExtension has the store's methods from Start on.
type storeExtension struct {
	*store.DB
	healthRelay
	config    *Config
	telemetry component.TelemetrySettings
	metrics   *metadata.TelemetryBuilder
	engine    *engine.Engine
}

func (e *storeExtension) Dependencies() []component.ID {
	if e.config.HealthCheck == nil {
		return nil
	}
	return []component.ID{*e.config.HealthCheck}
}

func (e *storeExtension) Start(ctx context.Context, host component.Host) (err error) {
	e.host = host
	if id := e.config.HealthCheck; id != nil {
		if e.check, err = extensionlookup.Find[extensioncapabilities.PipelineWatcher](host, "health_check", *id); err != nil {
			return err
		}
	}
	var tlsConfig *tls.Config
	if settings := e.config.TLS.Get(); settings != nil {
		if tlsConfig, err = settings.LoadTLSConfig(ctx); err != nil {
			return fmt.Errorf("tls: %w", err)
		}
	}
	dsn := string(e.config.DSN)
	if dsn == "" {
		embedded := e.config.Embedded
		options := engine.Options{
			DataDir: e.config.DataDir, Library: embedded.Library, Port: embedded.Port, Sync: embedded.Sync,
			MaxMemoryMiB: embedded.MaxMemoryMiB, ExtraConfig: embedded.ExtraConfig, Logger: e.telemetry.Logger,
		}
		if e.config.Migrate {
			if err := rescueEvents(ctx, options); err != nil {
				return err
			}
		}
		if e.engine, err = engine.Start(ctx, options); err != nil {
			return err
		}
		dsn = e.engine.DSN()
	}
	e.DB, err = store.Open(ctx, store.Options{
		DSN: dsn, TLS: tlsConfig, Layout: e.config.Layout, Cluster: e.config.Cluster, Migrate: e.config.Migrate,
		Embedded: e.engine != nil, Logger: e.telemetry.Logger, OnHealth: e.report,
	})
	if err == nil {
		err = e.exportSettlement()
	}
	if err != nil {
		return errors.Join(err, e.Shutdown(ctx))
	}
	if e.engine != nil {
		e.engine.WatchLessWhile(func() bool {
			_, resting := e.Resting()
			return resting
		})
	}
	return nil
}

// Shutdown comes after the pipelines', so the engine stops only once they have drained.
func (e *storeExtension) Shutdown(context.Context) (err error) {
	if e.metrics != nil {
		e.metrics.Shutdown()
	}
	if e.DB != nil {
		err = e.Close()
	}
	if e.engine != nil {
		e.engine.Stop()
	}
	return err
}
