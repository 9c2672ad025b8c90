package registryextension

import (
	"context"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension/extensionauth"
	"go.opentelemetry.io/collector/extension/extensioncapabilities"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/extensionlookup"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/tenancy"
)

var (
	_ tenancy.Directory               = (*registryExtension)(nil)
	_ registry.Provider               = (*registryExtension)(nil)
	_ extensionauth.Server            = (*registryExtension)(nil)
	_ extensioncapabilities.Dependent = (*registryExtension)(nil)
)

type registryExtension struct {
	config   *Config
	logger   *zap.Logger
	registry *registry.Registry
}

func (e *registryExtension) Dependencies() []component.ID {
	return []component.ID{e.config.Store}
}

func (e *registryExtension) Start(ctx context.Context, host component.Host) error {
	storage, err := extensionlookup.Find[registry.Storage](host, "store", e.config.Store)
	if err != nil {
		return err
	}
	keeper, err := extensionlookup.Find[ledger.HistoryKeeper](host, "store", e.config.Store)
	if err != nil {
		return err
	}
	e.registry = registry.New(storage, e.config.Organizations, e.logger)
	e.registry.Start(ctx)
	keeper.KeepHistory(e.registry.HistoryPolicies)
	return nil
}

func (e *registryExtension) Shutdown(ctx context.Context) error {
	if e.registry != nil {
		e.registry.Shutdown(ctx)
	}
	return nil
}

func (e *registryExtension) Registry() *registry.Registry {
	return e.registry
}

func (e *registryExtension) Identify(secret string) (*tenancy.Caller, error) {
	return e.registry.Identify(secret)
}

func (e *registryExtension) Activate(ctx context.Context, caller *tenancy.Caller) error {
	return e.registry.Activate(ctx, caller)
}

func (e *registryExtension) Observe(caller *tenancy.Caller, stored int, rejections []tenancy.Rejection) {
	e.registry.Observe(caller, stored, rejections)
}
