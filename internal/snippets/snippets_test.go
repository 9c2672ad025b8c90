package snippets

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
)

func TestCollectorYAMLKeepsAnOddLabel(t *testing.T) {
	var config struct {
		Processors map[string]struct{ Attributes []struct{ Key, Value string } }
		Exporters  map[string]struct {
			Endpoint string
			Headers  map[string]string
		}
	}
	sender := Sender{URL: "https://otlp.example.com/x", Secret: "s", Label: `a: "b", ${env:HOME}}`}
	require.NoError(t, yaml.Unmarshal([]byte(sender.CollectorYAML()), &config))
	assert.Equal(t, `a: "b", $${env:HOME}}`, config.Processors["resource/spanledger"].Attributes[0].Value)
	assert.Equal(t, sender.URL, config.Exporters["otlp_http/spanledger"].Endpoint)
	assert.Equal(t, "Bearer s", config.Exporters["otlp_http/spanledger"].Headers["Authorization"])
}
