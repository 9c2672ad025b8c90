package verify

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

const (
	timeLayout = "2006-01-02T15:04:05.000Z"
	// cellsPerKind bounds the differences that a step lists. One is enough to have all summaries made again.
	cellsPerKind = 100
)

// checkSummaries takes the hours of receipt that end in the step, as no slice reaches across the end of one.
func (s *step) checkSummaries(ctx context.Context) error {
	hours := summary.Slice{After: summary.HourOfReceipt(s.After + 1).After, UpTo: summary.HourOfReceipt(s.UpTo + 1).After}
	if s.Next == "" {
		hours.UpTo = summary.HourOfReceipt(s.UpTo).UpTo
	}
	if hours.After = max(hours.After, 0); hours.After >= hours.UpTo {
		return nil
	}
	found, err := s.wrongSummaries(ctx, hours)
	if err != nil || len(found) == 0 {
		return err
	}
	// A verdict may have changed just then. Its slice is pending now, and a real difference is still there.
	again, err := s.wrongSummaries(ctx, hours)
	found = slices.DeleteFunc(found, func(d ledger.Difference) bool { return !slices.Contains(again, d) })
	if s.Differences = append(s.Differences, found...); err != nil || len(found) == 0 || !s.Repair {
		return err
	}
	return settle.ReopenAll(ctx, s.db)
}

func (s *step) wrongSummaries(ctx context.Context, hours summary.Slice) (found []ledger.Difference, err error) {
	view, err := s.settler.Settle(ctx, ledger.Filter{OrganizationID: s.OrganizationID})
	if err != nil || view.SlicedTo <= hours.After {
		return nil, err
	}
	where := sqltext.Conditions{s.own, hours.Condition(), "NOT " + view.Unsummarized(view.Now), sqltext.Unexpired}
	var fresh, stored, names []string
	for i, array := range summary.Arrays {
		fresh, stored = append(fresh, fmt.Sprintf("toDecimal256(total%d, 9)", i)), append(stored, "toDecimal256("+array+", 9)")
		names = append(names, "'"+array+"'")
	}
	for _, kind := range summary.Kinds {
		var origin, name, was, is string
		var minute uint32
		// Each side of a cell is the list of the totals that differ.
		side := "arrayStringConcat(arrayMap((n, v) -> concat(n, '=', toString(v)), arrayFilter((n, a, b) -> a != b, labels, stored, fresh), arrayFilter((v, a, b) -> a != b, %s, stored, fresh)), ' ')"
		err := s.db.Each(ctx, fmt.Sprintf(`WITH [%s] AS labels
			SELECT toString(if(source_id = '', project_id, source_id)), name, minute, %s, %s FROM (
				SELECT source_id, project_id, name, minute,
					arrayResize(sumForEachIf(totals, summed), length(labels)) AS stored, arrayResize(sumForEachIf(totals, NOT summed), length(labels)) AS fresh
				FROM (
					SELECT source_id, project_id, name, minute, [%s] AS totals, false AS summed FROM (%s) WHERE total0 > 0
					UNION ALL
					SELECT source_id, project_id, toString(names) AS name, toUInt32(%s) AS minute, [%s] AS totals, true AS summed
					FROM %s FINAL ARRAY JOIN names, minutes, %s WHERE %s AND kind = '%s' AND %s)
				GROUP BY source_id, project_id, name, minute HAVING stored != fresh)
			ORDER BY minute, name, source_id, project_id LIMIT %d`,
			strings.Join(names, ", "), fmt.Sprintf(side, "stored"), fmt.Sprintf(side, "fresh"),
			strings.Join(fresh, ", "), kind.Cells(s.db.Table("event_store"), where), summary.Minute, strings.Join(stored, ", "),
			s.db.Table("summaries"), strings.Join(summary.Arrays, ", "), where, kind.ID, view.Owned(), cellsPerKind),
			nil, []any{&origin, &name, &minute, &was, &is}, func() error {
				subject := fmt.Sprintf("%s totals of %s at %s", kind.ID, origin, time.Unix(int64(minute)*60, 0).UTC().Format(timeLayout))
				if name := summary.Readable(name); name != "" {
					subject += " for " + name
				}
				found = append(found, ledger.Difference{Kind: ledger.WrongSummary, Subject: subject, Stored: was, Expected: is})
				return nil
			})
		if err != nil {
			return nil, err
		}
	}
	return found, nil
}
