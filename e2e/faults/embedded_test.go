package faults

import (
	"fmt"
	"net/http"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
)

// embeddedDeployment is one collector with its own engine.
func embeddedDeployment(t *testing.T) ([]*harness.Collector, []fault) {
	return []*harness.Collector{startEmbedded(t, "")}, []fault{
		{"kill -9 of the collector", killCollectorAndEngine},
		{"kill -9 of the engine", killEngine},
		{"SIGTERM to the whole service", stopService},
		{"Ctrl-C", interrupt},
		{"config reload", reload},
		{"second table refuses", refuseInserts("span_store")},
		{"shared text is refused", func(t *testing.T, r *run) {
			// Batches with no new text still go through, so the health check may stay green.
			r.exec(t, fmt.Sprintf("ALTER TABLE text_store MODIFY SETTING min_free_disk_bytes_to_perform_insert = %d", 1<<60))
			r.load.AwaitRefusal(t)
			r.exec(t, "ALTER TABLE text_store RESET SETTING min_free_disk_bytes_to_perform_insert")
		}},
		{"last table refuses", refuseInserts("event_store")},
	}
}

// startEmbedded logs at the level that gives the engine's process id.
func startEmbedded(t *testing.T, dataDir string) *harness.Collector {
	return harness.Start(t, harness.Options{Backend: &harness.Backend{}, DataDir: dataDir, Env: []string{"SPANLEDGER_LOG_LEVEL=info"}})
}

func awaitNewEngine(t *testing.T, c *harness.Collector, old int) {
	require.Eventually(t, func() bool { return c.EnginePID(t) != old }, harness.Patience, 20*time.Millisecond, "no new engine")
}

// killCollectorAndEngine starts the next collector at once, while the orphaned engine is still closing.
func killCollectorAndEngine(t *testing.T, r *run) {
	dsn := r.DSN(t)
	r.Kill()
	r.Restart(t)
	assert.Equal(t, dsn, r.DSN(t), "a DSN that was given to Grafana")
}

func killEngine(t *testing.T, r *run) {
	pid := r.EnginePID(t)
	require.NoError(t, syscall.Kill(pid, syscall.SIGKILL))
	awaitNewEngine(t, r.Collector, pid)
}

// stopService signals the engine too, as systemd does.
func stopService(t *testing.T, r *run) {
	requireDrain(t, r, func() {
		require.NoError(t, syscall.Kill(r.EnginePID(t), syscall.SIGTERM))
		r.Signal(syscall.SIGTERM)
	})
}

// interrupt signals the process group, as a terminal does.
func interrupt(t *testing.T, r *run) {
	requireDrain(t, r, func() { require.NoError(t, syscall.Kill(-r.PID(), syscall.SIGINT)) })
}

func requireDrain(t *testing.T, r *run, signal func()) {
	pid, logged := r.EnginePID(t), len(r.Output())
	signal()
	await(t, r.Exited(), "the collector to stop")
	assert.Zero(t, r.ExitCode())
	assert.NotContains(t, r.Output()[logged:], "Inserts failed", "the engine stopped before the requests under way")
	assert.ErrorIs(t, syscall.Kill(pid, 0), syscall.ESRCH, "the engine outlived the collector")
	r.Restart(t)
}

func reload(t *testing.T, r *run) {
	pid := r.EnginePID(t)
	r.Signal(syscall.SIGHUP)
	awaitNewEngine(t, r.Collector, pid)
}

// refuseInserts fails each batch at one table, after those before it have taken their rows.
func refuseInserts(table string) func(*testing.T, *run) {
	return func(t *testing.T, r *run) {
		r.exec(t, fmt.Sprintf("ALTER TABLE %s MODIFY SETTING min_free_disk_bytes_to_perform_insert = %d", table, 1<<60))
		r.load.AwaitRefusal(t)
		r.AwaitHealth(t, http.StatusServiceUnavailable)
		r.exec(t, "ALTER TABLE "+table+" RESET SETTING min_free_disk_bytes_to_perform_insert")
	}
}
