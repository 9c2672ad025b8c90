package horizon

import (
	"fmt"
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

// replicaHolds gives, as hold, the nanoseconds by which each lagging replica keeps the horizon back.
func replicaHolds(target schema.Target) string {
	// A part that a replica has yet to fetch was received at most an insert's length before it was queued.
	return fmt.Sprintf(`SELECT (toInt64(now() - inserts_oldest_time) + 60) * 1000000000 AS hold
		FROM %s WHERE database = '%s' AND inserts_in_queue > 0`, everywhere(target, "system.replicas"), target.Database)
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
