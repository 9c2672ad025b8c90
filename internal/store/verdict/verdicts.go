// Package verdict judges stored events again when more of their trace has arrived.
package verdict

import (
	"context"
	"fmt"
	"slices"

	"github.com/ClickHouse/ch-go"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/totals"
)

// keysPerRound bounds the traces that are in memory at once.
const keysPerRound = 8192

// rounds cuts entries by their inserts, so that traces which were sent many times come fewer at once.
func rounds(entries []related.IndexEntry) (cut [][]related.IndexEntry) {
	start, inserts := 0, 0
	for i, entry := range entries {
		if inserts += len(entry.Inserts); inserts >= 2*keysPerRound || i == len(entries)-1 {
			cut = append(cut, entries[start:i+1])
			start, inserts = i+1, 0
		}
	}
	return cut
}

// Revise rewrites the verdicts of the traces and calls that got rows in (after, horizon] and have others too.
// It returns the inserts that hold the changed ones, by their times of receipt.
func Revise(ctx context.Context, db *conn.Conn, after, horizon int64) (map[int64]struct{}, error) {
	query := fmt.Sprintf(`
		SELECT key, groupArray(toUnixTimestamp64Nano(received_at)) FROM %s
		WHERE received_at <= %s AND key GLOBAL IN (
			SELECT arrayJoin(if(call_key = 0, [xxHash64(trace_id)], [xxHash64(trace_id), call_key])) FROM %s WHERE %s)
		GROUP BY key HAVING count() > 1 ORDER BY max(received_at)`,
		db.Table("trace_index"), sqltext.Instant(horizon), db.Table("event_store"), sqltext.ReceivedBetween(after, horizon))
	revisited, err := related.ReadIndex(ctx, db, query)
	if err != nil || len(revisited) == 0 {
		return nil, err
	}
	revised := map[int64]struct{}{}
	set, judge := related.NewSet(related.UsualTraceSize*min(len(revisited), keysPerRound)), judge{changed: rows.NewEvents()}
	for _, round := range rounds(revisited) {
		if err := related.Fill(ctx, db, set, round, horizon); err != nil {
			return nil, err
		}
		if err := write(ctx, db, judge.revise(set, horizon)); err != nil {
			return nil, err
		}
		// The version also shows what another pass has rewritten, which may have died before its checkpoint.
		for i, version := range set.Versions {
			if version > uint64(after) {
				revised[set.Events[i].Position.ReceivedAt] = struct{}{}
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
func (j *judge) revise(set *related.Set, horizon int64) *rows.Events {
	j.stored = slices.Grow(j.stored[:0], len(set.Events))
	for i := range set.Events {
		j.stored = append(j.stored, set.Events[i].Verdict)
	}
	j.resolver.Resolve(set.Events)

	j.changed.Input.Reset()
	for i := range set.Events {
		// A slower collector may yet write a provisional verdict from an earlier horizon, and this version must outrank it.
		if set.Events[i].Verdict != j.stored[i] || j.resolver.Provisional(i) {
			set.Versions[i] = uint64(horizon)
			j.changed.Append(&set.Events[i], set.Hashes[i], set.Versions[i])
		}
	}
	return j.changed
}

func write(ctx context.Context, db *conn.Conn, changed *rows.Events) error {
	if changed.Input[0].Data.Rows() == 0 {
		return nil
	}
	return conn.Unavailable(db.WithSession(ctx, func(s *conn.Session) error {
		// This part overlaps older ones. A read that could not skip it would have to merge it with them all.
		return s.Commit.Insert(ctx, db.Table("event_store"), changed.Input, ch.Setting{Key: "materialize_skip_indexes_on_insert", Value: "1"})
	}))
}
