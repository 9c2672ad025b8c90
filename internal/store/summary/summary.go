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
	var totals, gathered, shelved []string
	for i := range Arrays {
		totals = append(totals, fmt.Sprint("total", i))
	}
	for _, column := range append([]string{"name", "minute_of_hour"}, totals...) {
		gathered = append(gathered, fmt.Sprintf("groupArrayIf(%[1]s, listed) AS all_%[1]s", column))
		shelved = append(shelved, fmt.Sprintf("arrayFilter((value, here) -> here, all_%s, on_shelf)", column))
	}
	// A row is written even if it is empty, so that the one which once counted a repeat, or a doubt, is replaced.
	return db.Exec(ctx, fmt.Sprintf(`INSERT INTO %[1]s (%[2]s, kind, hour, received_after, received_at, version, names, minutes, %[3]s)
		SETTINGS parallel_distributed_insert_select = 0
		WITH arrayMap(its -> its = shelf, all_shelves) AS on_shelf
		SELECT %[2]s, kind, shelf * %[4]d + hour, %[5]s, %[6]s, %[7]d, %[8]s FROM (
			WITH kept AND total0 > 0 AS listed, minute %% 60 AS minute_of_hour
			SELECT %[2]s, kind, intDiv(minute, 60) AS hour, groupArrayIf(if(kind = '%[9]s', %[10]s, 0), listed) AS all_shelves, %[11]s
			FROM (%[12]s UNION ALL SELECT %[2]s, '%[13]s' AS kind, true AS kept, name, minute, %[14]s FROM (%[15]s))
			GROUP BY %[2]s, kind, hour)
		ARRAY JOIN range(if(kind = '%[9]s', %[16]d, 1)) AS shelf`,
		db.Table("summaries"), ScopeColumns, strings.Join(Arrays, ", "), shelfHours, sqltext.Instant(s.After), sqltext.Instant(s.UpTo), version,
		strings.Join(shelved, ", "), ByUser.ID, shelfOf("name"), strings.Join(gathered, ", "),
		countedCells(table, where), Sent.ID, strings.Join(totals, ", "), Sent.Cells(table, where), shelves))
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
		strings.Join(slots, " + "), ScopeColumns, strings.Join(ids, ", "), strings.Join(kept, ", "), strings.Join(names, ", "), Whole.sums(),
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
