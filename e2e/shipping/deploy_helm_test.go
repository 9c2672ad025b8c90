package shipping

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

type helmProbe struct {
	HTTPGet struct{ Port string } `yaml:"httpGet"`
}

type helmValues struct {
	Image     struct{ Tag string }
	Variables []struct{ Name string } `yaml:"extraEnvs"`
	Grace     int                     `yaml:"terminationGracePeriodSeconds"`
	Config    yaml.Node               `yaml:"alternateConfig"`
	Readiness helmProbe               `yaml:"readinessProbe"`
	Liveness  helmProbe               `yaml:"livenessProbe"`
}

// runHelmValues runs the config that the chart would mount, moved to free ports on loopback.
func runHelmValues(t *testing.T, slim tree) {
	var values helmValues
	require.NoError(t, yaml.Unmarshal([]byte(read(t, slim.share, "deploy/helm-values.yaml")), &values))
	assert.Equal(t, version(t), values.Image.Tag)
	assert.GreaterOrEqual(t, values.Grace, 60)
	config, err := yaml.Marshal(&values.Config)
	require.NoError(t, err)
	given := []string{"MY_POD_IP"} // by the chart
	for _, variable := range values.Variables {
		given = append(given, variable.Name)
	}
	assert.Subset(t, given, captures(`\$\{env:(\w+)`, string(config)))

	shards := enginetest.StartShards(t, 1)
	pod, liveness := newStranger(t, harness.ShardedBackend(shards)), harness.Prepare(t, harness.Options{Backend: &harness.Backend{}}).Health
	pod.Env = append(pod.Env, "MY_POD_IP=127.0.0.1", "SPANLEDGER_ADMIN_TOKEN=admin-0123456789abcdef", "SPANLEDGER_PUBLIC_URL="+pod.HTTP)
	port := func(address string) string { return address[strings.LastIndex(address, ":")+1:] }
	moved := strings.NewReplacer("0.0.0.0", "127.0.0.1", "4317", port(pod.GRPC), "4318", port(pod.HTTP), "4380", port(pod.Console),
		"8888", port(pod.Metrics), values.Readiness.HTTPGet.Port, port(pod.Health), values.Liveness.HTTPGet.Port, port(liveness))
	path := filepath.Join(publicDir(t), "relay.yaml")
	require.NoError(t, os.WriteFile(path, []byte(moved.Replace(string(config))), 0o644))

	pod.start(t, slim.collector(), "--config="+path)
	pod.sendsAndSeesSpend(t, slim.cli())
	written, err := os.ReadDir(pod.home)
	require.NoError(t, err)
	assert.Empty(t, written, "the pod's file system is read-only")

	assert.NoError(t, harness.Connect(t, shards[0].DSN()).Exec(t.Context(), "SELECT 1 FROM event_store_local"), "the layout's variables reach the store")

	shards[0].Stop()
	pod.AwaitHealth(t, http.StatusServiceUnavailable)
	assert.Equal(t, http.StatusOK, statusOf(t, liveness))
}
