package consoleextension

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/extension/extensiontest"

	"github.com/spanledger/spanledger/internal/admintoken"
	"github.com/spanledger/spanledger/internal/api"
)

func TestLifecycle(t *testing.T) {
	config := configWith(t, map[string]any{"endpoint": "127.0.0.1:0", "data_dir": t.TempDir()})
	created, err := NewFactory().Create(t.Context(), extensiontest.NewNopSettings(NewFactory().Type()), config)
	require.NoError(t, err)
	require.NoError(t, created.Shutdown(t.Context()), "without Start")
	require.ErrorContains(t, created.Start(t.Context(), componenttest.NewNopHost()), `store: extension "store" is not listed`)

	require.NoError(t, created.Start(t.Context(), newHost(t)))

	token, err := admintoken.Read(config.DataDir)
	require.NoError(t, err)
	client := &api.Client{URL: "http://" + created.(*console).address, Token: token}
	identity, err := client.Identity(t.Context())
	require.NoError(t, err)
	assert.Equal(t, api.RoleAdmin, identity.Role)

	require.NoError(t, created.Shutdown(t.Context()))
	require.NoError(t, created.Shutdown(t.Context()))
	_, err = client.Identity(t.Context())
	assert.ErrorContains(t, err, "cannot reach the console")
}
