package faults

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
)

func TestFullDisk(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	fill := fillBySetting
	if err := mountSmallDisk(t, dir, "256m"); err != nil {
		t.Logf("a limit in ClickHouse stands in for a small disk: %v", err)
	} else {
		fill = func(t *testing.T, _ *run) func() { return fillFolder(t, dir) }
	}
	c := harness.Start(t, harness.Options{Backend: &harness.Backend{}, DataDir: filepath.Join(dir, "data")})
	faults := []fault{{"full, and a restart meanwhile", func(t *testing.T, r *run) {
		defer fill(t, r)()
		r.observeOutage(t, time.Second)
		// Where the ballast took the space from under a write, the engine restarts first.
		require.EventuallyWithT(t, func(attempt *assert.CollectT) {
			_, _, err := r.TryCLI(t, "spend")
			assert.NoError(attempt, err)
		}, harness.Patience, 250*time.Millisecond)
		r.Stop()
		assert.Zero(t, r.ExitCode())
		r.Launch()
		r.AwaitHealth(t, http.StatusServiceUnavailable)
		r.observeOutage(t, 1500*time.Millisecond)
		r.CLI(t, "spend")
		assert.NotContains(t, r.Output(), "will be restarted")
	}}, {"full", func(t *testing.T, r *run) {
		defer fill(t, r)()
		r.observeOutage(t, 0)
	}}}
	endure(t, []*harness.Collector{c}, faults, 0)
}

// TestFailingWrites fills a disk beneath one table. The engine looks for free space elsewhere, so its inserts
// and merges begin and then cannot write, as when another program takes the last space or a quota is reached.
func TestFailingWrites(t *testing.T) {
	t.Parallel()
	c := startEmbedded(t, "")
	folders := map[string]string{}
	for _, table := range []string{"span_store", "event_store", "registry_log"} {
		folders[table] = harness.Query[string](t, c, "SELECT data_paths[1] FROM system.tables WHERE database = currentDatabase() AND name = ?", table)
	}
	c.Stop()
	for _, folder := range folders {
		kept := t.TempDir()
		require.NoError(t, os.CopyFS(kept, os.DirFS(folder)))
		if err := mountSmallDisk(t, folder, "32m"); err != nil {
			require.Empty(t, os.Getenv("CI"), "%v", err)
			t.Skipf("only root can run this: %v", err)
		}
		require.NoError(t, os.CopyFS(folder, os.DirFS(kept)))
	}
	c.Restart(t)
	// The engine has to let go of the disks before they are unmounted.
	t.Cleanup(func() { c.Stop() })

	failing := func(table string, write func(*testing.T, *run)) func(*testing.T, *run) {
		return func(t *testing.T, r *run) {
			pid := c.EnginePID(t)
			defer fillFolder(t, folders[table])()
			write(t, r)
			awaitNewEngine(t, c, pid)
			assert.Contains(t, c.Output(), "could not write to its disk")
		}
	}
	awaitRefusal := func(t *testing.T, r *run) { r.load.AwaitRefusal(t) }
	endure(t, []*harness.Collector{c}, []fault{
		{"an insert of spans", failing("span_store", awaitRefusal)},
		{"an insert of events", failing("event_store", awaitRefusal)},
		{"a merge", func(t *testing.T, r *run) {
			const records = "SELECT groupArray(body) FROM (SELECT body FROM registry_log ORDER BY received_at, entry)"
			before := harness.Query[[]string](t, c, records)
			failing("registry_log", func(t *testing.T, r *run) {
				// The engine may be restarted under it.
				_ = harness.Connect(t, r.DSN(t)).Exec(t.Context(), "OPTIMIZE TABLE registry_log FINAL")
			})(t, r)
			assert.Equal(t, before, harness.Query[[]string](t, c, records))
		}},
		{"a change to the registry", failing("registry_log", func(t *testing.T, r *run) {
			_, _, err := r.TryCLI(t, "key", "create", "unstored")
			assert.Error(t, err)
		})},
	}, 0)
	assert.Zero(t, harness.Query[uint64](t, c, "SELECT countIf(name = '' OR empty(attributes)) FROM span_store"))
}

func mountSmallDisk(t *testing.T, dir, size string) error {
	if output, err := exec.Command("mount", "-t", "tmpfs", "-o", "size="+size, "spanledger-test", dir).CombinedOutput(); err != nil {
		return fmt.Errorf("mount a tmpfs: %w: %s", err, output)
	}
	t.Cleanup(func() { assert.NoError(t, exec.Command("umount", dir).Run()) })
	return nil
}

// fillFolder takes all free space of a folder's disk, and whatever ClickHouse frees later.
func fillFolder(t *testing.T, dir string) (free func()) {
	ballast, err := os.Create(filepath.Join(dir, "ballast"))
	require.NoError(t, err)
	fill := func() (err error) {
		for block := make([]byte, 1<<20); err == nil; {
			_, err = ballast.Write(block)
		}
		return err
	}
	require.ErrorIs(t, fill(), syscall.ENOSPC)
	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			select {
			case <-stop:
				return
			case <-time.After(5 * time.Millisecond):
				_ = fill()
			}
		}
	}()
	return func() {
		close(stop)
		<-stopped
		assert.NoError(t, ballast.Close())
		assert.NoError(t, os.Remove(ballast.Name()))
	}
}

// fillBySetting makes every table find the disk too full to insert.
func fillBySetting(t *testing.T, r *run) (free func()) {
	tables := harness.Query[[]string](t, r.Collector,
		"SELECT groupArray(name) FROM system.tables WHERE database = currentDatabase() AND engine LIKE '%MergeTree'")
	limit := func(bytes int) {
		for _, table := range tables {
			r.exec(t, fmt.Sprintf("ALTER TABLE %s MODIFY SETTING min_free_disk_bytes_to_perform_insert = %d", table, bytes))
		}
	}
	limit(1 << 60)
	return func() { limit(0) }
}
