package registryextension

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/extension/extensiontest"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/storetest"
	"github.com/spanledger/spanledger/internal/tenancy"
)

const secret = "0123456789abcdef0123456789abcdef"

func declaring(t *testing.T, keySecret string) *Config {
	config := defaultConfig().(*Config)
	require.NoError(t, confmap.NewFromStringMap(map[string]any{"organizations": []any{map[string]any{
		"slug": "acme", "keys": []any{map[string]any{"name": "app", "secret": keySecret}},
	}}}).Unmarshal(config))
	return config
}

func newExtension(t *testing.T) *registryExtension {
	created, err := NewFactory().Create(t.Context(), extensiontest.NewNopSettings(NewFactory().Type()), declaring(t, secret))
	require.NoError(t, err)
	t.Cleanup(func() {
		require.NoError(t, created.Shutdown(t.Context()))
		require.NoError(t, created.Shutdown(t.Context()))
	})
	return created.(*registryExtension)
}

func TestConfig(t *testing.T) {
	require.NoError(t, componenttest.CheckConfigStruct(defaultConfig()))
	require.NoError(t, declaring(t, secret).Validate())
	assert.ErrorContains(t, declaring(t, "").Validate(), "organizations::0::keys::0::secret: is empty")
	assert.ErrorContains(t, newExtension(t).Start(t.Context(), componenttest.NewNopHost()), `store: extension "store" is not listed`)
}

func TestAuthenticate(t *testing.T) {
	server := enginetest.Start(t)
	extensions := storetest.NewHost(t, storetest.OpenDSN(t, server.DSN()))
	e := newExtension(t)
	require.NoError(t, e.Start(t.Context(), extensions))

	overGRPC := map[string][]string{"authorization": {"bearer " + secret}, "x-latitude-project": {" chat "}}
	overHTTP := map[string][]string{"Authorization": {"Bearer " + secret}, "X-Latitude-Project": {"chat"}}
	caller, err := e.Identify(secret)
	require.NoError(t, err)
	for _, headers := range []map[string][]string{overGRPC, overHTTP} {
		ctx, err := e.Authenticate(t.Context(), headers)
		require.NoError(t, err)
		assert.Equal(t, tenancy.Request{Caller: caller, ProjectHeader: "chat", Directory: e}, *tenancy.FromContext(ctx))
	}
	for _, values := range [][]string{nil, {"Bearer wrong"}, {secret}} {
		_, err := e.Authenticate(t.Context(), map[string][]string{"Authorization": values})
		assert.ErrorIs(t, err, tenancy.ErrUnauthorized)
	}

	server.Stop()
	late := newExtension(t)
	require.NoError(t, late.Start(t.Context(), extensions), "storage is down")
	_, err = late.Authenticate(t.Context(), overGRPC)
	assert.Equal(t, codes.Unavailable, status.Code(err))
}
