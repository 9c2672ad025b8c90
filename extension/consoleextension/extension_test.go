package consoleextension

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/extension/extensioncapabilities"
)

func configWith(t *testing.T, settings map[string]any) *Config {
	config := defaultConfig().(*Config)
	require.NoError(t, confmap.NewFromStringMap(settings).Unmarshal(config))
	return config
}

func TestConfigErrorsNameTheKey(t *testing.T) {
	require.NoError(t, componenttest.CheckConfigStruct(defaultConfig()))
	require.NoError(t, configWith(t, nil).Validate())
	for key, values := range map[string][]string{
		"endpoint":    {""},
		"data_dir":    {""},
		"admin_token": {"two\nlines"},
		"public_url":  {"", "otlp.example.com", "localhost:4318", "ftp://example.com", "https://user:password@example.com", "https://example.com/?a=b"},
	} {
		for _, value := range values {
			assert.ErrorContains(t, configWith(t, map[string]any{key: value}).Validate(), key+":", value)
		}
	}
	assert.ErrorContains(t, confmap.NewFromStringMap(map[string]any{"admin_tokn": "x"}).Unmarshal(defaultConfig()), "admin_tokn")
}

func TestPublicURL(t *testing.T) {
	for given, want := range map[string]string{
		"http://0.0.0.0:4318":           "http://127.0.0.1:4318",
		"http://[::]:4318":              "http://127.0.0.1:4318",
		"http://:4318":                  "http://127.0.0.1:4318",
		"http://[::1]:4318":             "http://[::1]:4318",
		"https://otlp.example.com/llm/": "https://otlp.example.com/llm",
	} {
		got, err := configWith(t, map[string]any{"public_url": given}).publicURL()
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestBannerHoldsNoSecret(t *testing.T) {
	var stdout strings.Builder
	c := &console{config: configWith(t, map[string]any{"admin_token": "very-secret"}), stdout: &stdout, address: "127.0.0.1:5000"}
	effective := confmap.NewFromStringMap(map[string]any{"receivers::ingest::protocols::grpc::endpoint": "0.0.0.0:5001"})
	require.NoError(t, c.NotifyConfigSnapshot(t.Context(), extensioncapabilities.NewConfigSnapshot(effective, nil)))
	require.NoError(t, c.Ready())
	assert.Contains(t, stdout.String(), "OTLP/gRPC    127.0.0.1:5001\n")
	assert.Contains(t, stdout.String(), "SPANLEDGER_URL=http://127.0.0.1:5000 spanledger ingest create")
	assert.NotContains(t, stdout.String(), "very-secret")
}
