package store

import (
	"context"
	"fmt"
	"math"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/rows"
)

// eventsOfKeys reads every delivery so far of some traces, and the events related to them.
func (db *DB) eventsOfKeys(ctx context.Context, keys []uint64) ([]ledger.Event, error) {
	const noHorizon = math.MaxInt64
	entries, err := db.lookUp(ctx, keys, noHorizon)
	if err != nil {
		return nil, err
	}
	related := newEventSet(usualTraceSize * len(entries))
	if err := db.readRelated(ctx, related, entries, noHorizon); err != nil {
		return nil, err
	}
	return related.events, nil
}

// indexEntry lists the inserts that hold rows of one trace, or of one call.
type indexEntry struct {
	key     uint64
	inserts []int64
}

func (db *DB) readIndex(ctx context.Context, query string) (entries []indexEntry, err error) {
	var entry indexEntry
	err = db.each(ctx, query, nil, []any{&entry.key, &entry.inserts}, func() error {
		entries = append(entries, entry)
		entry.inserts = nil
		return nil
	})
	return entries, err
}

func (db *DB) lookUp(ctx context.Context, keys []uint64, horizon int64) ([]indexEntry, error) {
	return db.readIndex(ctx, fmt.Sprintf(
		"SELECT key, groupArray(toUnixTimestamp64Nano(received_at)) FROM %s WHERE key IN (%s) AND received_at <= %s GROUP BY key",
		db.target.Table("trace_index"), numbers(keys), instant(horizon)))
}

// eventSet holds the latest version of some events, each once.
type eventSet struct {
	events   []ledger.Event
	hashes   []rows.Hashes
	versions []uint64
	indexOf  map[ledger.Position]int
}

// usualTraceSize is a guess, for making room.
const usualTraceSize = 4

func newEventSet(room int) *eventSet {
	return &eventSet{make([]ledger.Event, 0, room), make([]rows.Hashes, 0, room), make([]uint64, 0, room), make(map[ledger.Position]int, room)}
}

func (s *eventSet) reset() {
	s.events, s.hashes, s.versions = s.events[:0], s.hashes[:0], s.versions[:0]
	clear(s.indexOf)
}

func (s *eventSet) add(row *rows.StoredEvent) {
	i, known := s.indexOf[row.Position]
	switch {
	case !known:
		s.indexOf[row.Position] = len(s.events)
		s.events, s.hashes, s.versions = append(s.events, row.Event), append(s.hashes, row.Hashes), append(s.versions, row.Version)
	case row.Version > s.versions[i]:
		s.events[i], s.hashes[i], s.versions[i] = row.Event, row.Hashes, row.Version
	}
}

// readRelated fills set with the events of some index entries, and all that their verdicts
// depend on: the rest of their traces, the other copies of their calls, and so on.
func (db *DB) readRelated(ctx context.Context, set *eventSet, entries []indexEntry, horizon int64) error {
	set.reset()
	known := make(map[uint64]bool, len(entries))
	for _, entry := range entries {
		known[entry.key] = true
	}
	for len(entries) > 0 {
		keys, inserts := make([]uint64, len(entries)), map[int64]struct{}{}
		for i, entry := range entries {
			keys[i] = entry.key
			for _, receivedAt := range entry.inserts {
				inserts[receivedAt] = struct{}{}
			}
		}
		query := fmt.Sprintf("WITH [%s] AS keys SELECT %s FROM %s WHERE %s AND (xxHash64(trace_id) IN keys OR call_key != 0 AND call_key IN keys) AND %s",
			numbers(keys), rows.EventColumns+rows.HashColumns, db.target.Table("event_store"), receivedAtAny(inserts), unexpired)
		var unknown []uint64
		err := db.eachEvent(ctx, query, func(row *rows.StoredEvent) {
			set.add(row)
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
		if entries, err = db.lookUp(ctx, unknown, horizon); err != nil {
			return err
		}
	}
	return nil
}

func (db *DB) eachEvent(ctx context.Context, query string, visit func(*rows.StoredEvent)) error {
	var row rows.StoredEvent
	return db.each(ctx, query, nil, row.EventTargets(), func() error {
		row.Finish()
		visit(&row)
		return nil
	})
}
