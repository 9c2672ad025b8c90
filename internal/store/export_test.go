package store

import (
	"context"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/store/backlog"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/horizon"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/verdict"
)

// StopBackground ends settlement, as when every collector is gone.
func (db *DB) StopBackground() {
	db.stop()
	db.background.Wait()
}

// WriteHalfway stores spans in all tables but event_store, and then lets decide commit or abandon them.
func (db *DB) WriteHalfway(ctx context.Context, traces ptrace.Traces, decide func() error) error {
	batch := rows.NewBatch()
	batch.Add(traces)
	return db.Insert(ctx, batch, decide)
}

// CutSlicesAt makes slices small, and summarizes them with no wait.
func (db *DB) CutSlicesAt(events uint64) { db.settler.SetPolicy(settle.SlicePolicy{Events: events}) }

// Tend makes one pass of upkeep, and reports whether it left nothing to do.
func (db *DB) Tend(ctx context.Context) (finished bool, err error) { return db.settler.Tend(ctx) }

// SettleHalfway rewrites verdicts as a pass would that then died.
func (db *DB) SettleHalfway(ctx context.Context) error {
	stored, err := settle.ReadCheckpoint(ctx, db.conn)
	if err == nil {
		var reading horizon.Reading
		if reading, err = horizon.NewFinder(db.conn).Read(ctx); err == nil {
			err = verdict.Revise(ctx, db.conn, stored.Horizon, reading.Latest, true, related.Inserts{})
		}
	}
	return err
}

// JudgeHalfway rewrites a large trace's verdicts as a round of the backlog would that then died.
func (db *DB) JudgeHalfway(ctx context.Context) error {
	entries, _, err := backlog.Read(ctx, db.conn, sqltext.Conditions{backlog.IsWaiting})
	if err != nil {
		return err
	}
	var judge verdict.Judge
	entry := entries[0]
	err = judge.Hear(ctx, db.conn, related.Request{
		Seeds: []related.Strand{entry.Strand}, Horizon: entry.Due, Index: related.Index{}, Allowance: related.Allowance{entry.Scope: settle.HeavyRound},
	})
	if err != nil {
		return err
	}
	return judge.Store(ctx, db.conn, entry.Judged, related.Inserts{})
}

// AlterOnNodes changes a table behind the store's back.
func (db *DB) AlterOnNodes(ctx context.Context, table, change string) error {
	return db.conn.WithNodes(ctx, func(nodes conn.Nodes) error {
		return nodes.Exec(ctx, "ALTER TABLE "+db.conn.Local(table)+" "+change+" SETTINGS mutations_sync = 1")
	})
}
