package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/ClickHouse/ch-go"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/totals"
)

// keysPerRound bounds the traces that are in memory at once.
const keysPerRound = 8192

// rounds cuts entries by their inserts, so that traces which were sent many times come fewer at once.
func rounds(entries []indexEntry) (cut [][]indexEntry) {
	start, inserts := 0, 0
	for i, entry := range entries {
		if inserts += len(entry.inserts); inserts >= 2*keysPerRound || i == len(entries)-1 {
			cut = append(cut, entries[start:i+1])
			start, inserts = i+1, 0
		}
	}
	return cut
}

// judgeRevisited rewrites the verdicts of the traces and calls that got rows in (after, horizon] and have others too.
// It returns the inserts that hold the changed ones, by their times of receipt.
func (db *DB) judgeRevisited(ctx context.Context, after, horizon int64) (map[int64]struct{}, error) {
	query := fmt.Sprintf(`
		SELECT key, groupArray(toUnixTimestamp64Nano(received_at)) FROM %s
		WHERE received_at <= %s AND key GLOBAL IN (
			SELECT arrayJoin(if(call_key = 0, [xxHash64(trace_id)], [xxHash64(trace_id), call_key])) FROM %s WHERE %s)
		GROUP BY key HAVING count() > 1 ORDER BY max(received_at)`,
		db.target.Table("trace_index"), instant(horizon), db.target.Table("event_store"), receivedBetween(after, horizon))
	revisited, err := db.readIndex(ctx, query)
	if err != nil || len(revisited) == 0 {
		return nil, err
	}
	revised := map[int64]struct{}{}
	related, judge := newEventSet(usualTraceSize*min(len(revisited), keysPerRound)), judge{changed: rows.NewEvents()}
	for _, round := range rounds(revisited) {
		if err := db.readRelated(ctx, related, round, horizon); err != nil {
			return nil, err
		}
		if err := db.writeVerdicts(ctx, judge.revise(related, horizon)); err != nil {
			return nil, err
		}
		// The version also shows what another pass has rewritten, which may have died before its checkpoint.
		for i, version := range related.versions {
			if version > uint64(after) {
				revised[related.events[i].Position.ReceivedAt] = struct{}{}
			}
		}
	}
	return revised, nil
}

// judge keeps its memory from one round to the next.
type judge struct {
	resolver totals.Resolver
	stored   []ledger.Verdict
	changed  *rows.Events
}

// revise returns the rows to write again, which last until the next call.
func (j *judge) revise(set *eventSet, horizon int64) *rows.Events {
	j.stored = slices.Grow(j.stored[:0], len(set.events))
	for i := range set.events {
		j.stored = append(j.stored, set.events[i].Verdict)
	}
	j.resolver.Resolve(set.events)

	j.changed.Input.Reset()
	for i := range set.events {
		// A slower collector may yet write a provisional verdict from an earlier horizon, and this version must outrank it.
		if set.events[i].Verdict != j.stored[i] || j.resolver.Provisional(i) {
			set.versions[i] = uint64(horizon)
			j.changed.Append(&set.events[i], set.hashes[i], set.versions[i])
		}
	}
	return j.changed
}

func (db *DB) writeVerdicts(ctx context.Context, changed *rows.Events) error {
	if changed.Input[0].Data.Rows() == 0 {
		return nil
	}
	return unavailable(db.withWriter(ctx, func(w *writer) error {
		// This part overlaps older ones. A read that could not skip it would have to merge it with them all.
		return insert(ctx, w.commit, db.target.Table("event_store"), changed.Input, ch.Setting{Key: "materialize_skip_indexes_on_insert", Value: "1"})
	}))
}
