package history

import (
	"context"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/seals"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// dropSealed takes off the disk the partitions that hold only sealed events, and what served to settle them.
func dropSealed(ctx context.Context, db *conn.Conn, ripe seals.Marks) error {
	waiting, err := oldestDue(ctx, db, ripe)
	if err != nil {
		return err
	}
	// A failed write leaves rows with no event, which no seal may ever pass.
	spent := seals.Marks{UpTo: map[uint16]int64{}, Now: ripe.Now}
	for _, class := range tenancy.RetentionClasses {
		before, waits := waiting[class.Days()]
		if !waits {
			before = dueBefore(class.Days(), ripe.Now)
		}
		spent.UpTo[class.Days()] = before - 1
	}
	err = dropPartitions(ctx, db, "event_store", ripe, func(partition string) error { return noteBereft(ctx, db, partition, ripe) })
	if err != nil {
		return err
	}
	if err := dropPartitions(ctx, db, "trace_index", spent, func(string) error { return nil }); err != nil {
		return err
	}
	return changeAny(ctx, db, "backlog", "DELETE", spent.Sealed())
}

// dropPartitions drops those of a table that lie wholly behind some marks, each after a call of before.
func dropPartitions(ctx context.Context, db *conn.Conn, table string, marks seals.Marks, before func(partition string) error) error {
	var partitions []string
	var partition string
	var class uint16
	var last int64
	// ClickHouse answers this from what it knows of each part, and reads no row.
	query := "SELECT _partition_id, retention_days, toUnixTimestamp64Nano(max(received_at)) FROM " + db.Table(table) + " GROUP BY _partition_id, retention_days"
	err := db.Each(ctx, query, nil, []any{&partition, &class, &last}, func() error {
		if last <= marks.UpTo[class] && !mayGrow(table, class, last, marks.Now) {
			partitions = append(partitions, partition)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, partition := range partitions {
		if err := before(partition); err != nil {
			return err
		}
		// The limit guards against a slip of the hand, and a month of a large store may be past it.
		if err := alter(ctx, db, table, "DROP PARTITION ID '"+partition+"' SETTINGS max_partition_size_to_drop = 0"); err != nil {
			return err
		}
	}
	return nil
}

// mayGrow reports whether a write could still reach the partition that holds a row. That of trace_index is as long as
// a month or a year, and so a little longer than its class.
func mayGrow(table string, class uint16, receivedAt, now int64) bool {
	then, today := time.Unix(0, receivedAt).UTC(), time.Unix(0, now).UTC()
	if table == "trace_index" {
		return then.Year() == today.Year() && (class > tenancy.ThirtyDays.Days() || then.Month() == today.Month())
	}
	return receivedAt >= dueBefore(class, now)
}

// noteBereft marks in trace_index the traces and calls that have events both in a partition and outside the seals.
// Each mark lies beside a row that stays, and so lasts as long as that does.
func noteBereft(ctx context.Context, db *conn.Conn, partition string, ripe seals.Marks) error {
	return db.Exec(ctx, fmt.Sprintf(`INSERT INTO %[1]s (key, received_at, retention_days, scope, events, roles) %[2]s
		SELECT key, max(received_at), retention_days, scope, 0, bitOr(groupBitOr(roles), %[3]d) FROM %[1]s
		WHERE %[4]s AND key GLOBAL IN (SELECT arrayJoin([%[5]s, pair_key]) FROM %[6]s WHERE _partition_id = '%[7]s')
		GROUP BY key, retention_days, scope`,
		db.Table("trace_index"), onOneNode+", prefer_column_name_to_alias = 1", rows.Bereft, ripe.Unsealed(), sqltext.TraceKey, db.Table("event_store"), partition))
}

// forgetOld deletes the totals that are past their organization's history. The days say so first, so that no answer is short unawares.
func forgetOld(ctx context.Context, db *conn.Conn, current policies, now int64) error {
	if err := changeAny(ctx, db, "expired_days", "UPDATE kept_events = 0", "kept_events > 0 AND "+current.tooOld(now)); err != nil {
		return err
	}
	return changeAny(ctx, db, "history", "DELETE", current.tooOld(now))
}

// abandonedAfter is how long after a seal another attempt at its stretch may still be writing.
const abandonedAfter = "INTERVAL 1 HOUR"

// dropAbandoned deletes the rows of the attempts that died, or that lost to another.
func dropAbandoned(ctx context.Context, db *conn.Conn) error {
	var abandoned []uint64
	err := db.QueryRow(ctx, fmt.Sprintf(`SELECT groupUniqArray(seal) FROM %[1]s
		WHERE (retention_days, received_at) GLOBAL IN (SELECT retention_days, received_at FROM %[2]s WHERE written_at < now() - %[3]s)
			AND seal GLOBAL NOT IN (SELECT argMin(seal, (written_at, seal)) FROM %[2]s GROUP BY retention_days, received_after)`,
		db.Table("expired_days"), db.Table("seals"), abandonedAfter), nil, &abandoned)
	if err != nil || len(abandoned) == 0 {
		return err
	}
	return dropAttempts(ctx, db, abandoned)
}

func dropAttempts(ctx context.Context, db *conn.Conn, attempts []uint64) error {
	among := "seal IN (" + sqltext.Numbers(attempts) + ")"
	if err := changeAny(ctx, db, "history", "DELETE", among); err != nil {
		return err
	}
	return changeAny(ctx, db, "expired_days", "DELETE", among)
}

// changeAny starts no mutation where no row needs it.
func changeAny(ctx context.Context, db *conn.Conn, table, change, where string) error {
	var found uint8
	if err := db.QueryRow(ctx, fmt.Sprintf("SELECT 1 FROM %s WHERE %s LIMIT 1", db.Table(table), where), nil, &found); err != nil || found == 0 {
		return err
	}
	return alter(ctx, db, table, change+" WHERE "+where)
}

// alter returns when every node has made the change.
func alter(ctx context.Context, db *conn.Conn, table, change string) error {
	ctx = clickhouse.Context(ctx, clickhouse.WithSettings(clickhouse.Settings{"mutations_sync": 2}))
	return conn.Unavailable(db.WithNodes(ctx, func(nodes conn.Nodes) error {
		return nodes.Exec(ctx, "ALTER TABLE "+db.Local(table)+db.OnCluster()+" "+change)
	}))
}
