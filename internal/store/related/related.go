// Package related reads events together with those that their verdicts depend on.
package related

import (
	"context"
	"fmt"
	"math"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Events reads every delivery so far of some traces, and the events related to them.
func Events(ctx context.Context, db *conn.Conn, keys []uint64) ([]ledger.Event, error) {
	const noHorizon = math.MaxInt64
	entries, err := lookUp(ctx, db, keys, noHorizon)
	if err != nil {
		return nil, err
	}
	related := NewSet(UsualTraceSize * len(entries))
	if err := Fill(ctx, db, related, entries, noHorizon); err != nil {
		return nil, err
	}
	return related.Events, nil
}

// IndexEntry lists the inserts that hold rows of one trace, or of one call.
type IndexEntry struct {
	key     uint64
	Inserts []int64
}

// ReadIndex runs a query that gives keys and their inserts.
func ReadIndex(ctx context.Context, db *conn.Conn, query string) (entries []IndexEntry, err error) {
	var entry IndexEntry
	err = db.Each(ctx, query, nil, []any{&entry.key, &entry.Inserts}, func() error {
		entries = append(entries, entry)
		entry.Inserts = nil
		return nil
	})
	return entries, err
}

func lookUp(ctx context.Context, db *conn.Conn, keys []uint64, horizon int64) ([]IndexEntry, error) {
	return ReadIndex(ctx, db, fmt.Sprintf(
		"SELECT key, groupArray(toUnixTimestamp64Nano(received_at)) FROM %s WHERE key IN (%s) AND received_at <= %s GROUP BY key",
		db.Table("trace_index"), sqltext.Numbers(keys), sqltext.Instant(horizon)))
}

// Set holds the latest version of some events, each once.
type Set struct {
	Events   []ledger.Event
	Hashes   []rows.Hashes
	Versions []uint64
	indexOf  map[ledger.Position]int
}

// UsualTraceSize is a guess, for making room.
const UsualTraceSize = 4

// NewSet returns an empty set.
func NewSet(room int) *Set {
	return &Set{make([]ledger.Event, 0, room), make([]rows.Hashes, 0, room), make([]uint64, 0, room), make(map[ledger.Position]int, room)}
}

func (s *Set) reset() {
	s.Events, s.Hashes, s.Versions = s.Events[:0], s.Hashes[:0], s.Versions[:0]
	clear(s.indexOf)
}

// At returns the event at a position.
func (s *Set) At(position ledger.Position) (event ledger.Event, ok bool) {
	i, ok := s.indexOf[position]
	if ok {
		event = s.Events[i]
	}
	return event, ok
}

// Add keeps a row unless the set has a later version of it.
func (s *Set) Add(row *rows.StoredEvent) {
	i, known := s.indexOf[row.Position]
	switch {
	case !known:
		s.indexOf[row.Position] = len(s.Events)
		s.Events, s.Hashes, s.Versions = append(s.Events, row.Event), append(s.Hashes, row.Hashes), append(s.Versions, row.Version)
	case row.Version > s.Versions[i]:
		s.Events[i], s.Hashes[i], s.Versions[i] = row.Event, row.Hashes, row.Version
	}
}

// Fill fills set with the events of some index entries, and all that their verdicts
// depend on: the rest of their traces, the other copies of their calls, and so on.
func Fill(ctx context.Context, db *conn.Conn, set *Set, entries []IndexEntry, horizon int64) error {
	set.reset()
	known := make(map[uint64]bool, len(entries))
	for _, entry := range entries {
		known[entry.key] = true
	}
	for len(entries) > 0 {
		keys, inserts := make([]uint64, len(entries)), map[int64]struct{}{}
		for i, entry := range entries {
			keys[i] = entry.key
			for _, receivedAt := range entry.Inserts {
				inserts[receivedAt] = struct{}{}
			}
		}
		query := fmt.Sprintf("WITH [%s] AS keys SELECT %s FROM %s WHERE %s AND (xxHash64(trace_id) IN keys OR call_key != 0 AND call_key IN keys) AND %s",
			sqltext.Numbers(keys), rows.EventColumns+rows.HashColumns, db.Table("event_store"), sqltext.ReceivedAtAny(inserts), sqltext.Unexpired)
		var unknown []uint64
		err := EachEvent(ctx, db, query, func(row *rows.StoredEvent) {
			set.Add(row)
			for _, key := range [...]uint64{ledger.TraceKey(row.TraceID), row.CallKey} {
				if key != 0 && !known[key] {
					known[key] = true
					unknown = append(unknown, key)
				}
			}
		})
		if err != nil || len(unknown) == 0 {
			return err
		}
		if entries, err = lookUp(ctx, db, unknown, horizon); err != nil {
			return err
		}
	}
	return nil
}

// EachEvent runs a query of rows.EventColumns.
func EachEvent(ctx context.Context, db *conn.Conn, query string, visit func(*rows.StoredEvent)) error {
	var row rows.StoredEvent
	return db.Each(ctx, query, nil, row.EventTargets(), func() error {
		row.Finish()
		visit(&row)
		return nil
	})
}
