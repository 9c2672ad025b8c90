// Package horizon finds the time of receipt, in Unix nanoseconds, at or before which no more rows can appear.
// It is read off ClickHouse's list of running queries, so it holds across collectors and their crashes.
package horizon

import (
	"context"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// Read also returns now: nothing that was acknowledged before the call was received after that.
func Read(ctx context.Context, db *conn.Conn) (horizon, now int64, err error) {
	if db.Replicates() {
		// A replica that is down runs no insert, and the quorum has what it acknowledged.
		ctx = clickhouse.Context(ctx, clickhouse.WithSettings(clickhouse.Settings{"skip_unavailable_shards": 1}))
	}
	err = db.QueryRow(ctx, Query(db.Target), []any{db.TrailPrefix()}, &horizon, &now)
	return horizon, now, err
}

// Query is what Read asks. Its one argument is the connection's TrailPrefix.
func Query(target schema.Target) string {
	everywhere := func(table string) string {
		if target.Layout == schema.Single {
			return table
		}
		return fmt.Sprintf("clusterAllReplicas('%s', %s)", target.Cluster, table)
	}
	// The initiator's clock is read before any node's list, and is the same constant on all of them.
	const now = "toUnixTimestamp64Nano(now64(9))"
	// A shard's part of an insert whose initiator is gone may carry any time, so it holds the horizon still.
	holds := fmt.Sprintf(`
		SELECT if(max(is_initial_query), toInt64(max(elapsed) * 1e9) + 1000000, toInt64(%d)) AS hold
		FROM %s WHERE startsWith(initial_query_id, ?) GROUP BY initial_query_id`,
		time.Hour, everywhere("system.processes"))
	if target.Replicates() {
		// A part that a replica has yet to fetch was received at most an insert's length before it was queued.
		holds += fmt.Sprintf(`
			UNION ALL
			SELECT (toInt64(now() - inserts_oldest_time) + 60) * 1000000000 AS hold
			FROM %s WHERE database = '%s' AND inserts_in_queue > 0`,
			everywhere("system.replicas"), target.Database)
	}
	return fmt.Sprintf("SELECT %s - max(hold) - %d, %s FROM (%s)", now, clockMargin(target.Layout), now, holds)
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
