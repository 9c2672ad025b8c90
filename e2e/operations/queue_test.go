package operations

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

func TestTheDiskQueueExample(t *testing.T) {
	t.Parallel()
	server := enginetest.Start(t)
	c := harness.Prepare(t, on(server.DSN()))
	c.Args = append(c.Args, "--config", filepath.Join(enginetest.Root(t), "examples", "collector", "disk-queue.yaml"),
		"--set", "exporters::clickhouse_ledger::sending_queue::queue_size=100000")
	c.Restart(t)
	folder, err := os.Stat(c.DataDir)
	require.NoError(t, err)
	assert.EqualValues(t, 0o700, folder.Mode().Perm(), "the queue holds prompts")

	source, accepted := c.Default().NewSource(t), 0
	send := func() harness.Reply {
		reply := post(t, c, source, calls(20, "hello"))
		if reply.Status == http.StatusAccepted {
			accepted += 20
		}
		return reply
	}
	awaitStored := func() {
		t.Helper()
		require.Eventually(t, func() bool { return harness.JSON[api.Spend](t, c.Default(), "spend").Total.Events >= uint64(accepted) },
			harness.Patience, 100*time.Millisecond, "accepted spans never arrive")
		requireCalls(t, c.Default(), accepted)
	}
	require.Equal(t, http.StatusAccepted, send().Status)
	awaitStored()

	for _, interruption := range []struct {
		name string
		end  func()
	}{{"none", nil}, {"kill -9", func() { c.Kill() }}, {"SIGTERM", func() { c.Stop() }}} {
		server.Stop()
		before, reply := accepted, send()
		for tries := 0; reply.Status == http.StatusAccepted && tries < 100; tries++ {
			reply = send()
		}
		require.Greater(t, accepted, before, "spans accepted during the outage")
		require.Equal(t, http.StatusServiceUnavailable, reply.Status, "with the queue full")
		assert.NotEmpty(t, reply.Header.Get("Retry-After"))
		c.AwaitHealth(t, http.StatusServiceUnavailable)

		t.Logf("%d spans are queued; interruption: %s", accepted-before, interruption.name)
		if interruption.end != nil {
			interruption.end()
			c.Launch()
			c.AwaitHealth(t, http.StatusServiceUnavailable)
		}
		server.Restart(t)
		c.AwaitRecovery(t)
		awaitStored()
	}
}

// Most of these settings make the exporter batch spans, and not rows.
func TestBatchSettingsStoreEverySpan(t *testing.T) {
	t.Parallel()
	for _, settings := range []string{
		"sending_queue: {batch: {min_size: 2, max_size: 7}}",
		"sending_queue: {batch: {sizer: bytes, min_size: 1000}}",
		"sending_queue: {sizer: bytes, queue_size: 1000000}",
		"sending_queue: {sizer: items}",
		"sending_queue: {enabled: false}",
		"sending_queue: {batch: {min_size: 1}}",
		"retry_on_failure: {enabled: true}",
	} {
		t.Run(settings, func(t *testing.T) {
			c := harness.Start(t, harness.Options{Overlay: "exporters: {clickhouse_ledger: {" + settings + "}}"})
			source := c.Default().NewSource(t)
			for range 2 {
				harness.Send(t, source.OTLPURL, source.Secret, calls(20, "hello"))
			}
			requireCalls(t, c.Default(), 40)
		})
	}
}
