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

// Strand is the events that one project or source has under a key: its part of a trace, or its copies of a call.
type Strand struct {
	Key   uint64
	Scope ledger.Scope
}

// ID is the strand in one number. StrandID is that of an event's trace, in SQL.
func (s Strand) ID() uint64 { return s.Key ^ uint64(s.Scope) }

// whole stands for all strands of the key in the organization.
func (s Strand) whole() Strand { return Strand{s.Key, s.Scope.Organization()} }

// StrandID is Strand.ID of an event's trace.
const StrandID = "bitXor(" + sqltext.TraceKey + ", " + sqltext.Scope + ")"

// wholeID is the ID of whole, for a key of an event.
func wholeID(key string) string {
	return "bitXor(" + key + ", bitAnd(xxHash64(organization_id), 0xFFFFFFFF00000000))"
}

// Holding is what trace_index says of a strand. Scope 0 is rows of format 1, which may be anybody's.
type Holding struct {
	Scope    ledger.Scope
	Events   uint64
	Requests uint64
	Roles    rows.Roles
	// Expired is set where some of the events have expired. They are read for as long as they are stored.
	Expired bool
	// Inserts is empty past ledger.MaxJudged.
	Inserts []int64
}

// Index is the holdings of some keys.
type Index map[uint64][]Holding

// Beside lists the holdings of a strand's key that may be of its organization.
func (x Index) Beside(s Strand) []Holding {
	foreign := func(h Holding) bool { return h.Scope != 0 && h.Scope.Organization() != s.Scope.Organization() }
	if holdings := x[s.Key]; !slices.ContainsFunc(holdings, foreign) {
		return holdings
	}
	return slices.DeleteFunc(slices.Clone(x[s.Key]), foreign)
}

// Own adds up a strand's holdings.
func (x Index) Own(s Strand) Holding {
	return Sum(slices.DeleteFunc(slices.Clone(x[s.Key]), func(h Holding) bool { return h.Scope != 0 && h.Scope != s.Scope }))
}

// Partners lists the other scopes of the organization that have a strand's key.
func (x Index) Partners(s Strand) (scopes []ledger.Scope) {
	for _, h := range x.Beside(s) {
		if h.Scope != 0 && h.Scope != s.Scope {
			scopes = append(scopes, h.Scope)
		}
	}
	return scopes
}

// Sum adds up holdings.
func Sum(holdings []Holding) (sum Holding) {
	if len(holdings) == 1 {
		return holdings[0]
	}
	for _, h := range holdings {
		sum.Events, sum.Requests, sum.Roles = sum.Events+h.Events, sum.Requests+h.Requests, sum.Roles|h.Roles
		sum.Expired, sum.Inserts = sum.Expired || h.Expired, append(sum.Inserts, h.Inserts...)
	}
	return sum
}

// MayPair reports whether the events of a pair key can include two copies of one call.
func (h Holding) MayPair() bool { return h.Events > 1 && h.Roles&rows.Mutual == rows.Mutual }

// keysPerQuery keeps a query far below ClickHouse's limit on its size.
const keysPerQuery = 100_000

// LookUp adds the keys that the index lacks, as of a horizon.
func (x Index) LookUp(ctx context.Context, db *conn.Conn, keys []uint64, horizon int64) error {
	var unknown []uint64
	for _, key := range keys {
		if _, known := x[key]; !known {
			x[key], unknown = nil, append(unknown, key)
		}
	}
	for some := range slices.Chunk(unknown, keysPerQuery) {
		var key uint64
		var h Holding
		err := db.Each(ctx, fmt.Sprintf(`SELECT key, scope, sum(events) AS total, count(), groupBitOr(roles), toBool(NOT min(%s)),
				if(total > %d, [], groupArray(%[2]d)(toUnixTimestamp64Nano(received_at)))
			FROM %s PREWHERE key IN (%s) WHERE received_at <= %s GROUP BY key, scope`,
			sqltext.Unexpired, ledger.MaxJudged, db.Table("trace_index"), sqltext.Numbers(some), sqltext.Instant(horizon)),
			nil, []any{&key, (*uint64)(&h.Scope), &h.Events, &h.Requests, (*uint8)(&h.Roles), &h.Expired, &h.Inserts}, func() error {
				h.Expired = h.Expired || h.Roles&rows.Bereft != 0
				x[key], h.Inserts = append(x[key], h), nil
				return nil
			})
		if err != nil {
			return err
		}
	}
	return nil
}

// Inserts is a set of times of receipt.
type Inserts map[int64]struct{}

// Add adds some.
func (set Inserts) Add(receipts ...int64) {
	for _, receivedAt := range receipts {
		set[receivedAt] = struct{}{}
	}
}
