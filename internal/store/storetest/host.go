package storetest

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/extension"
	"go.opentelemetry.io/collector/extension/extensiontest"

	"github.com/spanledger/spanledger/internal/store"
)

// Host stands in for the collector, as the owner of running extensions.
type Host map[component.ID]component.Component

// GetExtensions implements component.Host.
func (h Host) GetExtensions() map[component.ID]component.Component { return h }

// NewHost has db as its store, and an extension of each factory, started with the default settings.
func NewHost(t testing.TB, db *store.DB, factories ...extension.Factory) Host {
	t.Helper()
	host := Host{component.MustNewID("store"): struct {
		*store.DB
		component.StartFunc
		component.ShutdownFunc
	}{DB: db}}
	for _, factory := range factories {
		created, err := factory.Create(t.Context(), extensiontest.NewNopSettings(factory.Type()), factory.CreateDefaultConfig())
		require.NoError(t, err)
		require.NoError(t, created.Start(t.Context(), host))
		t.Cleanup(func() { require.NoError(t, created.Shutdown(context.Background())) })
		host[component.NewID(factory.Type())] = created
	}
	return host
}
