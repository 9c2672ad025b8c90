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
	table := db.Table("event_store")
	where = append(sqltext.Conditions{s.Condition()}, where...)
	totals := make([]string, len(Arrays))
	for i := range totals {
		totals[i] = fmt.Sprintf("(here.4).%d", i+1)
	}
	// A row is written even if it is empty, so that the one which once counted a repeat, or a doubt, is replaced.
	// The totals travel as one tuple, as ClickHouse takes long to plan each column of a large subquery.
	return db.Exec(ctx, fmt.Sprintf(`INSERT INTO %[1]s (%[2]s, kind, hour, received_after, received_at, version, names, minutes, %[3]s)
		SETTINGS parallel_distributed_insert_select = 0
		WITH arrayFilter(cell -> cell.1 = shelf, cells) AS here
		SELECT %[2]s, kind, shelf * %[4]d + hour, %[5]s, %[6]s, %[7]d, here.2, here.3, %[8]s FROM (
			SELECT %[2]s, kind, intDiv(minute, 60) AS hour,
				groupArrayIf((if(kind = '%[9]s', %[10]s, 0), name, minute %% 60, totals), kept AND totals.1 > 0) AS cells
			FROM (%[11]s UNION ALL SELECT %[2]s, '%[12]s' AS kind, true AS kept, %[13]s)
			GROUP BY %[2]s, kind, hour)
		ARRAY JOIN range(if(kind = '%[9]s', %[14]d, 1)) AS shelf`,
		db.Table("summaries"), ScopeColumns, strings.Join(Arrays, ", "), shelfHours, sqltext.Instant(s.After), sqltext.Instant(s.UpTo), version,
		strings.Join(totals, ", "), ByUser.ID, shelfOf("name"), countedCells(table, where), Sent.ID, Sent.cells(table, where, Sent.tuple()), shelves))
}

// countedCells is Kind.Cells for all the counted kinds, from one scan.
func countedCells(table string, where sqltext.Conditions) string {
	var sets, slots, ids, names, kept []string
	for i, kind := range counted {
		// A slot is the kind's minute and its number. It is zero, as every key is, in the other kinds' rows.
		slot := fmt.Sprintf("toUInt64(%s) * 8 + %d", kind.minute(), i+1)
		slots, ids = append(slots, "ifNull("+slot+", 0)"), append(ids, "'"+kind.ID+"'")
		sets = append(sets, "("+strings.Join(append([]string{ScopeColumns, slot}, kind.keys()...), ", ")+")")
		is := fmt.Sprintf("number = %d, ", i+1)
		names, kept = append(names, is+kind.name()), append(kept, is+kind.kept())
	}
	return fmt.Sprintf(`WITH %s AS slot, slot %% 8 AS number
		SELECT %s, [%s][number] AS kind, multiIf(%s, false) AS kept, multiIf(%s, '') AS name, toUInt32(intDiv(slot, 8)) AS minute, %s
		FROM %s FINAL WHERE %s GROUP BY GROUPING SETS (%s)`,
		strings.Join(slots, " + "), ScopeColumns, strings.Join(ids, ", "), strings.Join(kept, ", "), strings.Join(names, ", "), ByModel.tuple(),
		table, where, strings.Join(sets, ", "))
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
