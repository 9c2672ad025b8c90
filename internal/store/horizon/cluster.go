package horizon

import (
	"fmt"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/store/schema"
)

// everywhere is a system table on all nodes.
func everywhere(target schema.Target, table string) string {
	if target.Layout == schema.Single {
		return table
	}
	return fmt.Sprintf("clusterAllReplicas('%s', %s)", target.Cluster, table)
}

// awaitedTables are those that a reader up to the horizon must find complete.
var awaitedTables = []string{"event_store", "trace_index", "span_store", "text_store", "registry_log", "backlog", "revisions", "trail_log", "alerts"}

// longestInsert is how long before its commit a row may have been received.
const longestInsert = time.Minute

// replicaHolds gives, as hold, the nanoseconds by which each lagging replica keeps the horizon back.
func replicaHolds(target schema.Target) string {
	const (
		// What such a replica lacks is not in its queue, and was committed since it last read the log.
		// An empty log has 0 for both of its numbers.
		blind = `is_readonly OR is_session_expired OR zookeeper_exception != '' OR (log_max_index > 0 AND log_pointer <= log_max_index)`
		// A replica that has never read the log gives times of 0. The horizon stays after 1970 all the same.
		lag = `least(toInt64(now()) - 3600, greatest(
			toInt64(absolute_delay),
			if(inserts_in_queue > 0, toInt64(now()) - toInt64(inserts_oldest_time), 0),
			if(` + blind + `, toInt64(now()) - toInt64(last_queue_update), 0)))`
	)
	return fmt.Sprintf(`SELECT (%s + %d) * 1000000000 AS hold FROM %s
		WHERE database = '%s' AND table IN ('%s_local') AND (inserts_in_queue > 0 OR absolute_delay > 0 OR %s)`,
		lag, int(longestInsert.Seconds()), everywhere(target, "system.replicas"),
		target.Database, strings.Join(awaitedTables, "_local', '"), blind)
}

// clockMargin is how far the nodes' clocks may differ, and for replicas also how late they may learn of a part.
func clockMargin(layout schema.Layout) time.Duration {
	switch layout {
	case schema.Single:
		return 0
	case schema.Sharded, schema.Cloud:
		return 100 * time.Millisecond
	}
	return time.Second
}
