package conn

import (
	"context"
	"testing"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
)

func negotiated(t *testing.T, dsn string, layout schema.Layout, cluster string) *Conn {
	t.Helper()
	db, err := Open(dsn, layout, cluster, nil)
	require.NoError(t, err)
	t.Cleanup(func() { _ = db.Close() })
	require.NoError(t, db.Negotiate(t.Context()))
	return db
}

func settingOn(t *testing.T, node Node, name string) (value string) {
	t.Helper()
	require.NoError(t, node.QueryRow(t.Context(), "SELECT value FROM system.settings WHERE name = ?", []any{name}, &value))
	return value
}

func TestSettings(t *testing.T) {
	dsn := enginetest.Start(t).DSN()

	t.Run("the DSN wins over speed, and not over a promise", func(t *testing.T) {
		db := negotiated(t, dsn+"?max_block_size=777&async_insert=1&skip_unavailable_shards=0", schema.Single, "")
		for _, node := range []Node{db.Node(), db.Reports().Node()} {
			assert.Equal(t, "777", settingOn(t, node, "max_block_size"))
			assert.Equal(t, "disable", settingOn(t, node, "short_circuit_function_evaluation"))
			assert.Equal(t, "0", settingOn(t, node, "async_insert"))
		}
		assert.Equal(t, []string{"async_insert"}, db.OverruledSettings())
	})

	t.Run("an optional one that the server does not know is dropped", func(t *testing.T) {
		db := negotiated(t, dsn, schema.Single, "")
		agreed, err := db.agree(t.Context(), db.probes, settings{all: clickhouse.Settings{"of_a_later_release": 1, "max_block_size": 5}})
		require.NoError(t, err)
		assert.NotContains(t, agreed.all, "of_a_later_release")
		assert.Equal(t, 5, agreed.all["max_block_size"])
	})

	t.Run("replicas are read only while fresh, and waited for in a mutation", func(t *testing.T) {
		db := negotiated(t, dsn, schema.Replicated, "main")
		assert.Equal(t, "0", settingOn(t, db.Node(), "fallback_to_stale_replicas_for_distributed_queries"))
		assert.Equal(t, "5", settingOn(t, db.Node(), "max_replica_delay_for_distributed_queries"))
		require.NoError(t, db.WithNodes(t.Context(), func(nodes Nodes) error {
			// As an erasure does.
			ctx := clickhouse.Context(t.Context(), clickhouse.WithSettings(clickhouse.Settings{"mutations_sync": 2}))
			return nodes.Exec(ctx, "SELECT throwIf(getSetting('distributed_ddl_task_timeout') != 3600 OR getSetting('mutations_sync') != 2)")
		}))
	})

	t.Run("a statement on the nodes outlasts the driver's read timeout", func(t *testing.T) {
		db := negotiated(t, dsn+"?read_timeout=100ms", schema.Single, "")
		const slow = "SELECT sleep(0.3)"
		require.ErrorContains(t, db.Exec(t.Context(), slow), "timeout")
		require.NoError(t, db.WithNodes(t.Context(), func(nodes Nodes) error { return nodes.Exec(t.Context(), slow) }))
	})

	t.Run("the oldest server has every required setting", func(t *testing.T) {
		db := negotiated(t, dsn, schema.Single, "")
		since := func(name string) (first version) {
			// A new setting is listed as such, or as changing from its default to the same.
			require.NoError(t, db.QueryRow(t.Context(), `
				SELECT v[1], v[2] FROM (SELECT min(arrayMap(toUInt64, splitByChar('.', version))) AS v
				FROM system.settings_changes ARRAY JOIN changes AS c
				WHERE c.name = ? AND (c.previous_value = c.new_value OR c.reason ILIKE 'new setting%'))`,
				[]any{name}, &first.year, &first.month))
			return first
		}
		assert.Equal(t, oldestServer, since("query_plan_join_swap_table"))
		for _, layout := range schema.Layouts {
			for name := range requiredSettings(schema.Target{Layout: layout}) {
				assert.False(t, oldestServer.before(since(name)), name)
			}
		}
	})
}

func TestVirtualRowsAreOffWhereTheyMisorder(t *testing.T) {
	for server, want := range map[version]int{{24, 11}: 0, {25, 8}: 0, {26, 7}: 0, {26, 8}: 1, {27, 1}: 1} {
		assert.Equal(t, want, optionalSettings(server).all["read_in_order_use_virtual_row"], server)
	}
}

func TestReports(t *testing.T) {
	db := negotiated(t, enginetest.Start(t).DSN()+"?max_open_conns=2", schema.Single, "")
	const endless = "SELECT sum(sleepEachRow(0.01)) FROM system.numbers SETTINGS max_block_size = 1"
	running := func() (count uint64) {
		assert.NoError(t, db.QueryRow(t.Context(), "SELECT count() FROM system.processes WHERE startsWith(query, 'SELECT sum(')", nil, &count))
		return count
	}

	t.Run("that take all their connections keep nothing else waiting", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var reports errgroup.Group
		for range 2 {
			reports.Go(func() error { return db.Reports().QueryRow(ctx, endless, nil, new(uint64)) })
		}
		require.Eventually(t, func() bool { return running() == 2 }, time.Minute, 10*time.Millisecond)
		cancel()
		require.ErrorIs(t, reports.Wait(), context.Canceled)
	})

	t.Run("are ended on the server at their limit", func(t *testing.T) {
		reports := db.Reports()
		reports.readLimit = 100 * time.Millisecond
		err := reports.QueryRow(t.Context(), endless, nil, new(uint64))
		require.ErrorIs(t, err, ledger.ErrUnavailable)
		require.ErrorContains(t, err, "took too long")
		require.Eventually(t, func() bool { return running() == 0 }, time.Minute, 10*time.Millisecond)
	})

	t.Run("are ready when the store is", func(t *testing.T) {
		reports := db.Reports()
		db.SetUnprepared(assert.AnError)
		require.ErrorIs(t, reports.QueryRow(t.Context(), "SELECT 1", nil, new(uint8)), assert.AnError)
		db.SetUnprepared(nil)
		require.NoError(t, reports.QueryRow(t.Context(), "SELECT 1", nil, new(uint8)))
	})
}
