package settle

import (
	"cmp"
	"context"
	"errors"
	"runtime/debug"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/backlog"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// The events that one round of the backlog may read. A light round takes a tenth of a second, and waits for no other.
const (
	lightRound = 20_000
	// HeavyRound has room for the largest trace, and for as much again of copies.
	HeavyRound = 2 * ledger.MaxJudged
)

// workBacklog gives each project and source one round in turn, until none waits. Heavy rounds run beside the light ones,
// so that a large trace holds up neither the others nor its own closing.
func (st *Settler) workBacklog(ctx context.Context, beside *lane) error {
	for {
		entries, total, err := backlog.Read(ctx, st.db, sqltext.Conditions{backlog.IsWaiting})
		if err != nil {
			return err
		}
		st.note(func(s *Status) { s.Waiting = int64(total) })
		if len(entries) == 0 {
			beside.abandon()
			return nil
		}
		began := time.Now()
		left, err := st.lightRounds(ctx, entries)
		if len(left) > 0 {
			beside.offer(func(ctx, wanted context.Context) {
				began := time.Now()
				if err := st.heavyRounds(ctx, wanted, left); err != nil && !errors.Is(wanted.Err(), context.Canceled) {
					st.fail(err)
				}
				pauseAfter(wanted, began)
			})
		}
		if err != nil {
			return err
		}
		pauseAfter(ctx, began)
		if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) < settleTimeout/2 {
			return nil
		}
	}
}

// pauseAfter lets a trace that never stops growing take at most half of the time.
func pauseAfter(ctx context.Context, began time.Time) {
	select {
	case <-ctx.Done():
	case <-time.After(max(time.Since(began), Interval/4)):
	}
}

// judgeWaiting gives a round to each scope that has entries.
func (st *Settler) judgeWaiting(ctx context.Context, entries []backlog.Entry) error {
	left, err := st.lightRounds(ctx, entries)
	return cmp.Or(err, st.heavyRounds(ctx, ctx, left))
}

// lightRounds returns, by scope, the entries that did not fit. A scope that fails keeps no other waiting.
func (st *Settler) lightRounds(ctx context.Context, entries []backlog.Entry) (left [][]backlog.Entry, failure error) {
	byScope := map[ledger.Scope][]backlog.Entry{}
	for _, entry := range entries {
		byScope[entry.Scope] = append(byScope[entry.Scope], entry)
	}
	for _, own := range byScope {
		judged, err := st.round(ctx, ctx, own, lightRound)
		if failure = cmp.Or(failure, err); err == nil && judged < len(own) {
			left = append(left, own[judged:])
		}
	}
	return left, failure
}

func (st *Settler) heavyRounds(ctx, wanted context.Context, byScope [][]backlog.Entry) (failure error) {
	for _, own := range byScope {
		failure = cmp.Or(failure, st.heavyRound(ctx, wanted, own))
	}
	return failure
}

func (st *Settler) heavyRound(ctx, wanted context.Context, entries []backlog.Entry) error {
	release, err := acquire(wanted, st.heavy)
	if err != nil {
		return err
	}
	defer release()
	// The round before may have been of the same traces.
	current, _, err := backlog.Read(wanted, st.db, sqltext.Conditions{
		"organization_id = " + sqltext.Text(entries[0].OrganizationID), "scope = " + sqltext.Numbers([]ledger.Scope{entries[0].Scope}), backlog.IsWaiting,
	})
	due := map[related.Strand]int64{}
	for _, entry := range entries {
		due[entry.Strand] = entry.Due
	}
	current = slices.DeleteFunc(current, func(e backlog.Entry) bool { return e.Judged >= due[e.Strand] })
	if len(current) > 0 {
		// Otherwise the heap may grow to twice the round's size before Go notices that it is over. No reader need wait for it.
		defer func() { go debug.FreeOSMemory() }()
	}
	for judged := 0; err == nil && judged == 0 && len(current) > 0; current = current[:len(current)/2] {
		judged, err = st.round(ctx, wanted, current, HeavyRound)
	}
	return err
}
