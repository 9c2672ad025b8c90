package faults

import (
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// shardedDeployment is two engines as two shards, with a collector on each.
func shardedDeployment(t *testing.T) ([]*harness.Collector, []fault) {
	shards := enginetest.StartShards(t, 2)
	collectors := startTogether(t, harness.ShardedBackend(shards), harness.ShardedBackend(shards[1:]))
	owner := t
	return collectors, []fault{
		{"a shard stopped", func(t *testing.T, r *run) {
			requireTracesOnOneShard(t, r)
			shards[1].Stop()
			r.observeOutage(t, time.Second)
			stdout, stderr, err := r.TryCLI(t, "spend")
			assert.Error(t, err, "a report from one shard of two: %s", stdout)
			assert.Contains(t, stderr, "storage")
			var count uint64
			assert.Error(t, harness.Connect(t, r.DSN(t)).QueryRow(t.Context(), "SELECT count() FROM governance_kpis").Scan(&count))
			shards[1].Restart(owner)
		}},
		{"kill -9 of a shard", func(t *testing.T, r *run) {
			shard := shards[r.random.IntN(2)]
			pid := shard.PID()
			require.NoError(t, syscall.Kill(pid, syscall.SIGKILL))
			require.Eventually(t, func() bool { return shard.PID() != pid }, harness.Patience, 20*time.Millisecond)
		}},
	}
}

func requireTracesOnOneShard(t *testing.T, r *run) {
	const placed = "(SELECT trace_id, groupUniqArray(_shard_num) AS shards FROM span_store GROUP BY trace_id)"
	require.EqualValues(t, 1, harness.Query[uint64](t, r.Collector, "SELECT max(length(shards)) FROM "+placed))
	require.EqualValues(t, 2, harness.Query[uint64](t, r.Collector, "SELECT uniqExact(shards) FROM "+placed))
}
