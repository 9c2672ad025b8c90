package verify

import (
	"context"
	"fmt"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// checkIndex finds the events that a look-up of their trace or call would miss. It comes first, as the other checks look them up.
func (s *step) checkIndex(ctx context.Context) error {
	keys := related.NewKeys(s.db, s.After, s.UpTo) + " AND " + s.own + " AND " + sqltext.Unexpired
	missing := fmt.Sprintf(`%[1]s AND (key, received_at) GLOBAL NOT IN (SELECT key, received_at FROM %[2]s WHERE %[3]s AND key GLOBAL IN (SELECT key FROM %[1]s))
		GROUP BY key, received_at, scope`, keys, s.db.Table("trace_index"), s.Condition())
	var traceID string
	var scope uint64
	var at ledger.Position
	found := false
	err := s.db.Each(ctx, "SELECT lower(hex(any(trace_id))), toUnixTimestamp64Nano(received_at), "+sqltext.Scope+" AS scope FROM "+missing,
		nil, []any{&traceID, &at.ReceivedAt, &scope}, func() error {
			found = true
			s.Differences = append(s.Differences, ledger.Difference{
				Kind: ledger.MissingIndex, Subject: fmt.Sprintf("trace %s, received %s", traceID, at.Time().Format(timeLayout)), Stored: "no row", Expected: "a row",
			})
			return nil
		})
	if err != nil || !found || !s.Repair {
		return err
	}
	return s.db.Exec(ctx, fmt.Sprintf(`INSERT INTO %s (key, received_at, retention_days, scope, events, roles) SETTINGS parallel_distributed_insert_select = 0
		SELECT key, received_at, max(retention_days), %s AS scope, count(), if(any(key = %s), %d, %d) FROM %s`,
		s.db.Table("trace_index"), sqltext.Scope, sqltext.TraceKey, rows.Mutual, rows.Mutual|rows.OfCall, missing))
}
