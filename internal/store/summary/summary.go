// Package summary sums the events of a slice, so that reports need not read them.
package summary

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Kind is one way in which a summary divides the events of a project or source.
type Kind struct {
	ID string
	// Name is the expression on event_store that the totals are kept by.
	Name string
	// Grain is the length of time that they are kept by. It divides an hour.
	Grain time.Duration
}

// The more names a kind has, the coarser its grain must be to save anything.
var (
	Whole   = Kind{"whole", "''", time.Minute}
	ByModel = Kind{"model", "target", 5 * time.Minute}
	ByUser  = Kind{"user", "attributed_actor", time.Hour}
)

// Arrays are the totals in a summary, in the order of Terms.
var Arrays = []string{"events", "errors", "cost_usd", "estimated_cost_usd", "tokens_input", "tokens_output", "unpriced_events"}

// Write replaces the summaries of a slice, for the events that meet some conditions.
func Write(ctx context.Context, db *conn.Conn, s Slice, version int64, where sqltext.Conditions) error {
	var sums, arrays []string
	for i, term := range Terms {
		sums = append(sums, fmt.Sprintf("sumIf(%s, NOT is_repeat) AS total%d", term, i))
		arrays = append(arrays, fmt.Sprintf("groupArrayIf(total%d, total0 > 0)", i))
	}
	const scope = "organization_id, source_id, project_id, retention_days"
	var kinds []string
	for _, kind := range []Kind{Whole, ByModel, ByUser} {
		// Repeats keep their rows, though empty, so that the rows which once counted them are replaced.
		kinds = append(kinds, fmt.Sprintf(`
			SELECT %[1]s, '%[2]s', intDiv(minute, 60) AS hour, %[3]s, %[4]s, %[5]d,
				groupArrayIf(name, total0 > 0), groupArrayIf(minute %% 60, total0 > 0), %[6]s
			FROM (
				SELECT %[1]s, %[7]s AS name, toUInt32(intDiv(%[8]s, %[9]d) * %[10]d) AS minute, %[11]s
				FROM %[12]s FINAL WHERE %[13]s GROUP BY %[1]s, name, minute)
			GROUP BY %[1]s, hour`,
			scope, kind.ID, sqltext.Instant(s.After), sqltext.Instant(s.UpTo), version, strings.Join(arrays, ", "),
			kind.Name, EventMillis, kind.Grain.Milliseconds(), kind.Grain/time.Minute, strings.Join(sums, ", "),
			db.Table("event_store"), append(sqltext.Conditions{s.Condition()}, where...)))
	}
	return db.Exec(ctx, fmt.Sprintf(`INSERT INTO %s (%s, kind, hour, received_after, received_at, version, names, minutes, %s)
		SETTINGS parallel_distributed_insert_select = 0 %s`,
		db.Table("summaries"), scope, strings.Join(Arrays, ", "), strings.Join(kinds, " UNION ALL ")))
}

// Slices lists the slices of the summaries that meet some conditions.
func Slices(ctx context.Context, db *conn.Conn, where sqltext.Conditions) (found []Slice, err error) {
	var s Slice
	err = db.Each(ctx, fmt.Sprintf(`SELECT toUnixTimestamp64Nano(received_after), toUnixTimestamp64Nano(argMax(received_at, version))
		FROM %s WHERE %s GROUP BY received_after`, db.Table("summaries"), where), nil, []any{&s.After, &s.UpTo}, func() error {
		found = append(found, s)
		return nil
	})
	return found, err
}
