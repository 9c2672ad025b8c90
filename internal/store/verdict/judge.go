// Package verdict judges stored events again when more of their trace, or a copy of their call, has arrived.
package verdict

import (
	"context"
	"slices"

	"github.com/ClickHouse/ch-go"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/totals"
)

// Judge works verdicts out afresh. It keeps its memory from one request to the next.
type Judge struct {
	related.Neighbourhood
	// Stored is each event's verdict as it was read.
	Stored   []ledger.Verdict
	resolver totals.Resolver
	changed  *rows.Events
}

// Hear reads what a request's seeds depend on, and sets the verdicts in memory.
func (j *Judge) Hear(ctx context.Context, db *conn.Conn, request related.Request) error {
	if err := j.Load(ctx, db, request); err != nil {
		return err
	}
	j.Stored = slices.Grow(j.Stored[:0], len(j.Events))
	for i := range j.Events {
		j.Stored = append(j.Stored, j.Events[i].Verdict)
	}
	return j.resolve(ctx, db)
}

// Decided reports whether event i's verdict rests on all that it depends on.
func (j *Judge) Decided(i int) bool { return j.Decides(&j.Events[i], j.resolver.PairKey(i)) }

// Differs reports whether event i's verdict is not the stored one. Nothing else counts about a repeat.
func (j *Judge) Differs(i int) bool {
	return j.Events[i].Verdict != j.Stored[i] && (!j.Events[i].Repeat || !j.Stored[i].Repeat)
}

// Store writes the verdicts that changed, with the horizon as their version.
// It adds to revised the inserts whose verdicts have changed since an earlier horizon.
func (j *Judge) Store(ctx context.Context, db *conn.Conn, since int64, revised related.Inserts) error {
	var due []int
	for i := range j.Events {
		if !j.Decided(i) {
			continue
		}
		// A slower collector may yet write a provisional verdict from an earlier horizon, and this version must outrank it.
		if j.Differs(i) || !j.Events[i].Repeat && j.resolver.Provisional(i) {
			j.Rows[i].Version, due = uint64(j.Horizon), append(due, i)
		}
		// The version also shows what another collector has rewritten, which may have died before it told of that.
		if j.Rows[i].Version > uint64(since) {
			revised.Add(j.Events[i].Position.ReceivedAt)
		}
	}
	return j.Write(ctx, db, due)
}

// Write stores some of the events again, in one insert, with the versions in Rows.
func (j *Judge) Write(ctx context.Context, db *conn.Conn, events []int) error {
	if len(events) == 0 {
		return nil
	}
	if j.changed == nil {
		j.changed = rows.NewEvents()
	}
	j.changed.Input.Reset()
	for _, i := range events {
		j.changed.Append(&j.Events[i], j.Rows[i].Hashes, j.Rows[i].Version)
	}
	return conn.Unavailable(db.WithSession(ctx, func(s *conn.Session) error {
		// This part overlaps older ones. A read that could not skip it would have to merge it with them all.
		return s.Commit.Insert(ctx, db.Table("event_store"), j.changed.Input, ch.Setting{Key: "materialize_skip_indexes_on_insert", Value: "1"})
	}))
}
