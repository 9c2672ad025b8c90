package bench

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
)

// cpuTime is the user and system time of a process.
func cpuTime(b *testing.B, pid int) time.Duration {
	b.Helper()
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	require.NoError(b, err)
	_, afterName, _ := strings.Cut(string(stat), ") ")
	var ticks int
	for _, field := range strings.Fields(afterName)[11:13] {
		count, err := strconv.Atoi(field)
		require.NoError(b, err)
		ticks += count
	}
	const tick = 10 * time.Millisecond
	return time.Duration(ticks) * tick
}

// peakMemoryMB is the highest resident size of a process so far.
func peakMemoryMB(b *testing.B, pid int) float64 {
	b.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	require.NoError(b, err)
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	kibibytes, err := strconv.ParseFloat(strings.Fields(rest)[0], 64)
	require.NoError(b, err)
	return kibibytes * 1024 / 1e6
}

func resetPeakMemory(b *testing.B, pid int) {
	b.Helper()
	require.NoError(b, os.WriteFile(fmt.Sprintf("/proc/%d/clear_refs", pid), []byte("5"), 0))
}

// awaitRest waits until ClickHouse has had no merge or query, and no summary has been due, for longer than settlement pauses.
func awaitRest(b *testing.B, c *harness.Collector) {
	b.Helper()
	conn := harness.Connect(b, c.DSN(b))
	defer conn.Close()
	work := "SELECT 1 FROM system.merges UNION ALL SELECT 1 FROM system.processes WHERE elapsed > 0.05 AND user = currentUser()"
	if harness.Query[uint8](b, c, "EXISTS TABLE settlement") == 1 {
		work += " UNION ALL SELECT 1 FROM settlement HAVING notEmpty(argMax(pending_since, (horizon, step)))"
	}
	for lastBusy := time.Now(); time.Since(lastBusy) < 2500*time.Millisecond; time.Sleep(500 * time.Millisecond) {
		var busy uint64
		require.NoError(b, conn.QueryRow(b.Context(), "SELECT count() FROM ("+work+")").Scan(&busy))
		if busy > 0 {
			lastBusy = time.Now()
		}
	}
}

func diskBytes(b *testing.B, c *harness.Collector) float64 {
	b.Helper()
	return float64(harness.Query[uint64](b, c, "SELECT sum(bytes_on_disk) FROM system.parts WHERE active AND database = currentDatabase()"))
}

func quantile[T float64 | time.Duration](values []T, q float64) T {
	sorted := slices.Sorted(slices.Values(values))
	return sorted[min(len(sorted)-1, int(q*float64(len(sorted))))]
}

func microsPer(total time.Duration, count int) float64 {
	return float64(total.Microseconds()) / float64(count)
}
