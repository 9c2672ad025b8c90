package store

import (
	"context"
	"fmt"
	"strings"
	"time"
)

// summaryKind is one way in which a summary divides the events of a project or source.
type summaryKind struct {
	id string
	// name is the expression on event_store that the totals are kept by.
	name string
	// grain is the length of time that they are kept by. It divides an hour.
	grain time.Duration
}

// The more names a kind has, the coarser its grain must be to save anything.
var (
	wholeSummary = summaryKind{"whole", "''", time.Minute}
	modelSummary = summaryKind{"model", "target", 5 * time.Minute}
	userSummary  = summaryKind{"user", "attributed_actor", time.Hour}
)

// summaryArrays are the totals in a summary, in the order of totalsTerms.
var summaryArrays = []string{"events", "errors", "cost_usd", "estimated_cost_usd", "tokens_input", "tokens_output", "unpriced_events"}

// summarize replaces the summaries of a slice, for the events that meet some conditions.
func (db *DB) summarize(ctx context.Context, s slice, version int64, where conditions) error {
	var sums, arrays []string
	for i, term := range totalsTerms {
		sums = append(sums, fmt.Sprintf("sumIf(%s, NOT is_repeat) AS total%d", term, i))
		arrays = append(arrays, fmt.Sprintf("groupArrayIf(total%d, total0 > 0)", i))
	}
	const scope = "organization_id, source_id, project_id, retention_days"
	var kinds []string
	for _, kind := range []summaryKind{wholeSummary, modelSummary, userSummary} {
		// Repeats keep their rows, though empty, so that the rows which once counted them are replaced.
		kinds = append(kinds, fmt.Sprintf(`
			SELECT %[1]s, '%[2]s', intDiv(minute, 60) AS hour, %[3]s, %[4]s, %[5]d,
				groupArrayIf(name, total0 > 0), groupArrayIf(minute %% 60, total0 > 0), %[6]s
			FROM (
				SELECT %[1]s, %[7]s AS name, toUInt32(intDiv(%[8]s, %[9]d) * %[10]d) AS minute, %[11]s
				FROM %[12]s FINAL WHERE %[13]s GROUP BY %[1]s, name, minute)
			GROUP BY %[1]s, hour`,
			scope, kind.id, instant(s.after), instant(s.upTo), version, strings.Join(arrays, ", "),
			kind.name, eventMillis, kind.grain.Milliseconds(), kind.grain/time.Minute, strings.Join(sums, ", "),
			db.target.Table("event_store"), append(conditions{s.condition()}, where...)))
	}
	return db.exec(ctx, fmt.Sprintf(`INSERT INTO %s (%s, kind, hour, received_after, received_at, version, names, minutes, %s)
		SETTINGS parallel_distributed_insert_select = 0 %s`,
		db.target.Table("summaries"), scope, strings.Join(summaryArrays, ", "), strings.Join(kinds, " UNION ALL ")))
}

// summarizedSlices lists the slices of the summaries that meet some conditions.
func (db *DB) summarizedSlices(ctx context.Context, where conditions) (found []slice, err error) {
	var s slice
	err = db.each(ctx, fmt.Sprintf(`SELECT toUnixTimestamp64Nano(received_after), toUnixTimestamp64Nano(argMax(received_at, version))
		FROM %s WHERE %s GROUP BY received_after`, db.target.Table("summaries"), where), nil, []any{&s.after, &s.upTo}, func() error {
		found = append(found, s)
		return nil
	})
	return found, err
}
