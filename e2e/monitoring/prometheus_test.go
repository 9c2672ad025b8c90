package monitoring

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

func shipped(t *testing.T, name string) string {
	content, err := os.ReadFile(filepath.Join(enginetest.Root(t), "deploy", "monitoring", name))
	require.NoError(t, err)
	return string(content)
}

type prometheus struct {
	url string
}

// startPrometheus runs the shipped config and rules, with other targets and a shorter interval.
func startPrometheus(t *testing.T, token string, collectors ...*harness.Collector) prometheus {
	program, err := exec.LookPath("prometheus")
	if err != nil && os.Getenv("CI") != "true" {
		t.Skip("prometheus is not installed")
	}
	require.NoError(t, err)
	var targets []string
	for _, c := range collectors {
		targets = append(targets, strings.TrimPrefix(c.Console, "http://"))
	}
	config := strings.NewReplacer("127.0.0.1:4380", strings.Join(targets, ", "), ": 1m", ": 4s", ": 30s", ": 4s").Replace(shipped(t, "prometheus.yaml"))
	dir := t.TempDir()
	for name, content := range map[string]string{"prometheus.yaml": config, "alert-rules.yaml": shipped(t, "alert-rules.yaml"), "spanledger-token": token} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	address := fmt.Sprintf("127.0.0.1:%d", enginetest.FreePort(t))
	harness.Run(t, exec.Command(program, "--web.listen-address="+address,
		"--config.file="+filepath.Join(dir, "prometheus.yaml"), "--storage.tsdb.path="+filepath.Join(dir, "data")))
	return prometheus{"http://" + address}
}

func (p prometheus) get(t require.TestingT, path string, data any) {
	response, err := http.Get(p.url + path) //nolint:noctx // EventuallyWithT has no context.
	require.NoError(t, err)
	defer response.Body.Close()
	reply := struct {
		Error string
		Data  any
	}{Data: data}
	require.NoError(t, json.NewDecoder(response.Body).Decode(&reply))
	require.Equal(t, http.StatusOK, response.StatusCode, reply.Error)
}

// query returns each sample's value by one of its labels.
func (p prometheus) query(t require.TestingT, expression, label string) map[string]float64 {
	var data struct {
		Result []struct {
			Metric map[string]string
			Value  [2]json.RawMessage
		}
	}
	p.get(t, "/api/v1/query?query="+url.QueryEscape(expression), &data)
	values := map[string]float64{}
	for _, sample := range data.Result {
		value, err := strconv.ParseFloat(strings.Trim(string(sample.Value[1]), `"`), 64)
		require.NoError(t, err)
		values[sample.Metric[label]] = value
	}
	return values
}

type rule struct {
	Name, Query, Health, State, LastError string
	Alerts                                []struct{ Annotations struct{ Summary string } }
}

func (p prometheus) rules(t require.TestingT) map[string]rule {
	var data struct{ Groups []struct{ Rules []rule } }
	p.get(t, "/api/v1/rules", &data)
	rules := map[string]rule{}
	for _, group := range data.Groups {
		for _, r := range group.Rules {
			rules[r.Name] = r
		}
	}
	return rules
}

func eventually(t *testing.T, check func(*assert.CollectT)) {
	t.Helper()
	require.EventuallyWithT(t, check, 3*time.Minute, 300*time.Millisecond)
}
