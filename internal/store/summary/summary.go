// Package summary sums the events of a slice, so that reports need not read them.
package summary

import (
	"context"
	"fmt"
	"strings"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// ScopeColumns are those that every summary is kept by.
const ScopeColumns = "organization_id, source_id, project_id, retention_days"

// Write replaces the summaries of a slice, for the events that meet some conditions.
func Write(ctx context.Context, db *conn.Conn, s Slice, version int64, where sqltext.Conditions) error {
	arrays := make([]string, len(Arrays))
	for i := range arrays {
		arrays[i] = fmt.Sprintf("groupArrayIf(total%d, total0 > 0)", i)
	}
	var kinds []string
	for _, kind := range Kinds {
		// Repeats keep their rows, though empty, so that the rows which once counted them are replaced.
		kinds = append(kinds, fmt.Sprintf(`
			SELECT %[1]s, '%[2]s', intDiv(minute, 60) AS hour, %[3]s, %[4]s, %[5]d,
				groupArrayIf(name, total0 > 0), groupArrayIf(minute %% 60, total0 > 0), %[6]s
			FROM (%[7]s) GROUP BY %[1]s, hour`,
			ScopeColumns, kind.ID, sqltext.Instant(s.After), sqltext.Instant(s.UpTo), version, strings.Join(arrays, ", "),
			kind.Cells(db.Table("event_store"), append(sqltext.Conditions{s.Condition()}, where...))))
	}
	return db.Exec(ctx, fmt.Sprintf(`INSERT INTO %s (%s, kind, hour, received_after, received_at, version, names, minutes, %s)
		SETTINGS parallel_distributed_insert_select = 0 %s`,
		db.Table("summaries"), ScopeColumns, strings.Join(Arrays, ", "), strings.Join(kinds, " UNION ALL ")))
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
