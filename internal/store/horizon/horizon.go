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
	// The initiator's clock is read before any node's list, and is the same constant on all of them.
	const now = "toUnixTimestamp64Nano(now64(9))"
	// A shard's part of an insert whose initiator is gone may carry any time, so it holds the horizon still.
	holds := fmt.Sprintf(`
		SELECT if(max(is_initial_query), toInt64(max(elapsed) * 1e9) + 1000000, toInt64(%d)) AS hold
		FROM %s WHERE startsWith(initial_query_id, ?) GROUP BY initial_query_id`,
		time.Hour, everywhere(target, "system.processes"))
	if target.Replicates() {
		holds += " UNION ALL " + replicaHolds(target)
	}
	return fmt.Sprintf("SELECT %s - max(hold) - %d, %s FROM (%s)", now, clockMargin(target.Layout), now, holds)
}
