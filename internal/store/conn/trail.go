package conn

import (
	"context"
	"crypto/rand"
	"fmt"
	"strings"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/store/schema"
)

// TrailPrefix begins the id of every query that adds to the audit trail.
func (c *Conn) TrailPrefix() string {
	return "spanledger-trail-" + c.Database + "/"
}

// NewTrailQueryID is the id for one such query.
func (c *Conn) NewTrailQueryID() string {
	return c.TrailPrefix() + rand.Text()
}

// LatestReceipt is an expression for the time of the last row in the trail, in Unix nanoseconds. No horizon is past it.
func LatestReceipt(target schema.Target) string { return highest(lastReceipts(target)) }

// floor is the time that a new row must come after, whatever the clock says. A horizon of format 1 may be past every row.
func floor(target schema.Target) string {
	return highest(append(lastReceipts(target), "SELECT max(horizon) AS time FROM "+target.Table("settlement")))
}

func lastReceipts(target schema.Target) (queries []string) {
	for _, table := range []string{"event_store", "registry_log", "revisions", "trail_log", "alerts"} {
		queries = append(queries, "SELECT max(received_at) AS time FROM "+target.Table(table))
	}
	return queries
}

// highest makes one subquery of them all, which ClickHouse answers sooner than one of each.
func highest(times []string) string {
	return "toUnixTimestamp64Nano(assumeNotNull((SELECT max(time) FROM (" + strings.Join(times, " UNION ALL ") + "))))"
}

// AppendToTrail inserts what some expressions give, after its time of receipt. The running query takes the time itself, so the horizon covers it.
func (c *Conn) AppendToTrail(ctx context.Context, table, literals string) error {
	ctx = clickhouse.Context(ctx, clickhouse.WithQueryID(c.NewTrailQueryID()))
	return c.Exec(ctx, fmt.Sprintf("INSERT INTO %s SELECT greatest(now64(9, 'UTC'), fromUnixTimestamp64Nano(%s + 1, 'UTC')), %s", c.Table(table), floor(c.Target), literals))
}
