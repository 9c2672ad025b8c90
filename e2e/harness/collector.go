// Package harness starts the built binaries for end-to-end tests and benchmarks.
package harness

import (
	"cmp"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// Options varies a collector. The zero value runs config.example.yaml on the suite's backend.
type Options struct {
	// Config is the path of a config file to use in place of the example.
	Config string
	// Overlay is YAML that is merged over the config. A list in it replaces the one beneath.
	Overlay string
	// Env adds NAME=value pairs.
	Env []string
	// DataDir is a new temporary folder by default.
	DataDir string
	// Backend is the ClickHouse to use. Nil means the suite's; see DefaultBackend.
	Backend *Backend
}

// Collector is a running bin/otelcol-spanledger.
type Collector struct {
	*Process
	// HTTP, Console, Health and Metrics are base URLs. GRPC is host:port.
	HTTP, GRPC, Console, Health, Metrics string
	DataDir                              string
	Backend                              Backend
	// Args and Env are what the collector is started with.
	Args, Env []string
	// Program and CLIProgram are the paths of binaries to run in place of those in bin/.
	Program, CLIProgram string

	owner testing.TB
}

// Start returns once the collector is healthy.
func Start(t testing.TB, options Options) *Collector {
	t.Helper()
	c := Prepare(t, options)
	c.Restart(t)
	return c
}

// Prepare picks a collector's ports and folder, and does not start it.
func Prepare(t testing.TB, options Options) *Collector {
	t.Helper()
	address := func() string { return fmt.Sprintf("127.0.0.1:%d", enginetest.FreePort(t)) }
	otlp, grpc, console, health, metricsPort := address(), address(), address(), address(), enginetest.FreePort(t)
	c := &Collector{
		HTTP: "http://" + otlp, GRPC: grpc, Console: "http://" + console, Health: "http://" + health,
		Metrics: fmt.Sprintf("http://127.0.0.1:%d", metricsPort),
		DataDir: cmp.Or(options.DataDir, filepath.Join(t.TempDir(), "data")),
		Args:    []string{"--config", cmp.Or(options.Config, filepath.Join(enginetest.Root(t), "config.example.yaml"))},
		owner:   t,
	}
	if options.Backend != nil {
		c.Backend = *options.Backend
	} else {
		c.Backend = DefaultBackend(t)
	}
	if options.Overlay != "" {
		path := filepath.Join(t.TempDir(), "overlay.yaml")
		require.NoError(t, os.WriteFile(path, []byte(options.Overlay), 0o600))
		c.Args = append(c.Args, "--config", path)
	}
	c.Env = append([]string{
		"SPANLEDGER_OTLP_HTTP=" + otlp, "SPANLEDGER_OTLP_GRPC=" + grpc, "SPANLEDGER_CONSOLE=" + console,
		"SPANLEDGER_HEALTH=" + health, fmt.Sprint("SPANLEDGER_METRICS_PORT=", metricsPort),
		"SPANLEDGER_DATA_DIR=" + c.DataDir, "SPANLEDGER_URL=" + c.Console,
		"SPANLEDGER_CLICKHOUSE_DSN=" + c.Backend.DSN,
		"SPANLEDGER_CLICKHOUSE_LAYOUT=" + cmp.Or(c.Backend.Layout, "single"),
		"SPANLEDGER_CLICKHOUSE_CLUSTER=" + c.Backend.Cluster,
	}, options.Env...)
	return c
}

// Launch starts the process and does not wait for it. It runs until the test that prepared it ends.
func (c *Collector) Launch() {
	c.owner.Helper()
	cmd := exec.Command(cmp.Or(c.Program, Binary(c.owner, "otelcol-spanledger")), c.Args...)
	cmd.Env = Environ(c.Env...)
	c.Process = Run(c.owner, cmd)
}

// Restart stops the collector, if it runs, and starts it on the same ports and data.
func (c *Collector) Restart(t testing.TB) {
	t.Helper()
	if c.Process != nil {
		c.Stop()
	}
	c.Launch()
	c.AwaitHealth(t, http.StatusOK)
}

// AwaitRecovery waits for a collector that started during an outage. It reads the registry a moment after it turns healthy.
func (c *Collector) AwaitRecovery(t testing.TB) {
	t.Helper()
	c.AwaitHealth(t, http.StatusOK)
	require.Eventually(t, func() bool {
		return Post(t, c.HTTP+"/v1/traces", "sl_key_unknown", []byte("{}")).Status == http.StatusUnauthorized
	}, Patience, 25*time.Millisecond, "the registry is never read")
}

// AwaitHealth waits until the health check answers with status.
func (c *Collector) AwaitHealth(t testing.TB, status int) {
	t.Helper()
	deadline := time.After(Patience)
	for {
		if response, err := http.Get(c.Health); err == nil {
			_ = response.Body.Close()
			if response.StatusCode == status {
				return
			}
		}
		select {
		case <-c.Exited():
			t.Fatalf("the collector ended:\n%s", c.Output())
		case <-deadline:
			t.Fatalf("the health check never answered %d", status)
		case <-time.After(25 * time.Millisecond):
		}
	}
}

// AdminToken is the token that the collector generated.
func (c *Collector) AdminToken(t testing.TB) string {
	t.Helper()
	return c.dataFile(t, "admin-token")
}

func (c *Collector) dataFile(t testing.TB, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(c.DataDir, name))
	require.NoError(t, err)
	return strings.TrimSpace(string(content))
}
