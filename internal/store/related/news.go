package related

import (
	"context"
	"fmt"
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// NewKeys is a FROM clause that has, as key, each key of the events received in (after, horizon].
func NewKeys(db *conn.Conn, after, horizon int64) string {
	return fmt.Sprintf("%s ARRAY JOIN if(pair_key = 0, [%[2]s], [%[2]s, pair_key]) AS key WHERE %s",
		db.Table("event_store"), sqltext.TraceKey, sqltext.ReceivedBetween(after, horizon))
}

// NewCalls tells which of the events received after a time have a pair key to themselves, as most do. Its zero value knows of none.
type NewCalls struct {
	after int64
	// shared has the pair keys of the others.
	shared map[uint64]bool
}

func (c NewCalls) isLone(event *ledger.Event) bool {
	return c.shared != nil && event.Position.ReceivedAt > c.after && !c.shared[event.PairKey]
}

// Revisited looks up the keys that got rows in (after, horizon], and that have more than one request or more than large events.
// passedOver, unless empty, is a query of the IDs of strands to leave out.
func Revisited(ctx context.Context, db *conn.Conn, after, horizon int64, large uint64, passedOver string) (Index, NewCalls, error) {
	fresh := NewKeys(db, after, horizon)
	x, calls := Index{}, NewCalls{after, map[uint64]bool{}}
	if passedOver != "" {
		// A key that is left out would pass for a lone one.
		fresh, calls = fresh+fmt.Sprintf(" AND bitXor(key, %s) GLOBAL NOT IN (%s)", sqltext.Scope, passedOver), NewCalls{}
	}
	var key uint64
	var revisited, shared bool
	var scopes []uint64
	var inserts []int64
	var events []uint32
	var roles []byte
	// Most granules lack the keys, and with PREWHERE their other columns stay unread.
	// Format 1, whose rows have no scope, did not mark the keys of calls.
	// Most keys have one small row. Counting rules those out for a third of what it takes to list their rows.
	candidates := fmt.Sprintf(`SELECT key FROM %s PREWHERE key GLOBAL IN (SELECT key FROM %s)
		GROUP BY key HAVING sum(1 + (events > if(bitAnd(roles, %d) != 0 OR scope = 0, 1, %d))) > 1`, db.Table("trace_index"), fresh, rows.OfCall, large)
	err := db.Each(ctx, fmt.Sprintf(`
		SELECT key, toBool((count() > 1 OR sum(events) > %[4]d) AND bitAnd(groupBitOr(roles), %[5]d) = %[5]d) AS revisited,
			toBool(%[7]t AND (count() > 1 OR sum(events) > 1) AND (bitAnd(groupBitOr(roles), %[6]d) != 0 OR min(scope) = 0)) AS shared,
			groupArray(scope), groupArray(toUnixTimestamp64Nano(received_at)), groupArray(events), groupArray(roles)
		FROM %[1]s PREWHERE key GLOBAL IN (%[3]s) WHERE received_at <= %[2]s
		GROUP BY key HAVING revisited OR shared`,
		db.Table("trace_index"), sqltext.Instant(horizon), candidates, large, rows.Mutual, rows.OfCall, calls.shared != nil),
		nil, []any{&key, &revisited, &shared, &scopes, &inserts, &events, &roles}, func() error {
			if shared {
				calls.shared[key] = true
			}
			if revisited {
				x[key] = holdingsOf(scopes, inserts, events, roles)
			}
			return nil
		})
	return x, calls, err
}

// holdingsOf adds up rows of trace_index, given by column.
func holdingsOf(scopes []uint64, inserts []int64, events []uint32, roles []byte) (holdings []Holding) {
	for i, scope := range scopes {
		at := slices.IndexFunc(holdings, func(h Holding) bool { return h.Scope == ledger.Scope(scope) })
		if at < 0 {
			at, holdings = len(holdings), append(holdings, Holding{Scope: ledger.Scope(scope)})
		}
		h := &holdings[at]
		h.Roles |= rows.Roles(roles[i])
		h.Events, h.Requests, h.Inserts = h.Events+uint64(events[i]), h.Requests+1, append(h.Inserts, inserts[i])
	}
	return holdings
}
