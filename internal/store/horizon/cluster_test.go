package horizon

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// There is no Keeper here, so a table with the columns of system.replicas stands in for it, on the second of two nodes.
func TestWhichReplicasHoldTheHorizon(t *testing.T) {
	var nodes []*conn.Conn
	for _, server := range enginetest.StartShards(t, 2) {
		db, err := conn.Open(server.DSN(), schema.Single, "", nil)
		require.NoError(t, err)
		defer db.Close()
		require.NoError(t, db.Exec(t.Context(), "CREATE DATABASE standin"))
		require.NoError(t, db.Exec(t.Context(), "CREATE TABLE standin.replicas ENGINE = Memory AS SELECT * FROM system.replicas"))
		nodes = append(nodes, db)
	}
	holds := replicaHolds(schema.Target{Database: "spanledger", Layout: schema.Replicated, Cluster: enginetest.Cluster})
	require.NoError(t, nodes[0].Exec(t.Context(), holds))
	holds = strings.Replace(holds, "system.replicas", "standin.replicas", 1)

	const queued = "inserts_in_queue = 2, inserts_oldest_time = now() - 100"
	for name, c := range map[string]struct {
		database, table, columns string
		// lacksSince is the age in seconds of the oldest commit that the replica may lack, or 0 if it has all.
		lacksSince int64
	}{
		"in step":              {columns: "log_max_index = 206, log_pointer = 207, last_queue_update = now() - 900"},
		"with an empty log":    {columns: "log_max_index = 0, log_pointer = 0"},
		"with merges to do":    {columns: "queue_size = 9, merges_in_queue = 9, queue_oldest_time = now() - 900"},
		"behind in summaries":  {table: "summaries_local", columns: queued},
		"behind in activity":   {table: "credential_activity_local", columns: queued},
		"of another database":  {database: "other", columns: queued},
		"with parts to fetch":  {columns: queued + ", absolute_delay = 100, last_queue_update = now() - 900", lacksSince: 100},
		"behind in the log":    {table: "registry_log_local", columns: "log_max_index = 207, log_pointer = 207, last_queue_update = now() - 200", lacksSince: 200},
		"read-only":            {table: "span_store_local", columns: "is_readonly = 1, last_queue_update = now() - 300", lacksSince: 300},
		"without a session":    {table: "trace_index_local", columns: "is_session_expired = 1, last_queue_update = now() - 400", lacksSince: 400},
		"failing on Keeper":    {table: "backlog_local", columns: "zookeeper_exception = 'Connection loss', last_queue_update = now() - 500", lacksSince: 500},
		"failing to pull":      {table: "revisions_local", columns: "absolute_delay = 600", lacksSince: 600},
		"cut off with a queue": {columns: queued + ", is_readonly = 1, last_queue_update = now() - 50", lacksSince: 100},
		"just restarted":       {columns: "is_readonly = 1, absolute_delay = toUInt64(now())", lacksSince: time.Now().Unix() - 3600},
	} {
		names := "database, table"
		values := fmt.Sprintf("'%s', '%s'", cmp.Or(c.database, "spanledger"), cmp.Or(c.table, "event_store_local"))
		for column := range strings.SplitSeq(c.columns, ", ") {
			name, value, _ := strings.Cut(column, " = ")
			names, values = names+", "+name, values+", "+value
		}
		require.NoError(t, nodes[1].Exec(t.Context(), "TRUNCATE TABLE standin.replicas"))
		require.NoError(t, nodes[1].Exec(t.Context(), fmt.Sprintf("INSERT INTO standin.replicas (%s) SELECT %s", names, values)))
		var hold int64
		require.NoError(t, nodes[0].QueryRow(t.Context(), "SELECT max(hold) FROM ("+holds+")", nil, &hold), name)
		if c.lacksSince == 0 {
			assert.Zero(t, hold, name)
			continue
		}
		least := time.Duration(c.lacksSince)*time.Second + longestInsert
		assert.GreaterOrEqual(t, time.Duration(hold), least, name)
		assert.Less(t, time.Duration(hold), least+40*time.Second, name)
		assert.Less(t, hold, time.Now().UnixNano(), name)
	}
}
