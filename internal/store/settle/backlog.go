package settle

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/backlog"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/verdict"
)

// The events that one round of the backlog may read. A light round takes a tenth of a second, and waits for no other.
const (
	lightRound = 20_000
	// HeavyRound has room for the largest trace, and for as much again of copies.
	HeavyRound = 2 * ledger.MaxJudged
)

// workBacklog gives each project and source one round in turn, until none waits.
func (st *Settler) workBacklog(ctx context.Context) error {
	for {
		entries, total, err := backlog.Read(ctx, st.db, sqltext.Conditions{backlog.IsWaiting})
		if err != nil {
			return err
		}
		st.note(func(s *Status) { s.Waiting = int64(total) })
		if len(entries) == 0 {
			return nil
		}
		began := time.Now()
		if err := st.judgeWaiting(ctx, entries); err != nil {
			return err
		}
		// A trace that never stops growing takes at most half of the time.
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(max(time.Since(began), Interval/4)):
		}
		if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) < settleTimeout/2 {
			return nil
		}
	}
}

// judgeWaiting gives a round to each scope that has entries. One that fails keeps no other waiting.
func (st *Settler) judgeWaiting(ctx context.Context, entries []backlog.Entry) (failure error) {
	byScope := map[ledger.Scope][]backlog.Entry{}
	for _, entry := range entries {
		byScope[entry.Scope] = append(byScope[entry.Scope], entry)
	}
	var heavy [][]backlog.Entry
	for _, own := range byScope {
		judged, err := st.round(ctx, own, lightRound)
		if failure = cmp.Or(failure, err); err == nil && judged < len(own) {
			heavy = append(heavy, own[judged:])
		}
	}
	for _, own := range heavy {
		failure = cmp.Or(failure, st.heavyRound(ctx, own))
	}
	return failure
}

func (st *Settler) heavyRound(ctx context.Context, entries []backlog.Entry) error {
	release, err := acquire(ctx, st.heavy)
	if err != nil {
		return err
	}
	defer release()
	// The round before may have been of the same traces.
	current, _, err := backlog.Read(ctx, st.db, sqltext.Conditions{
		"organization_id = " + sqltext.Text(entries[0].OrganizationID), "scope = " + sqltext.Numbers([]ledger.Scope{entries[0].Scope}), backlog.IsWaiting,
	})
	wanted := map[related.Strand]int64{}
	for _, entry := range entries {
		wanted[entry.Strand] = entry.Due
	}
	current = slices.DeleteFunc(current, func(e backlog.Entry) bool { return e.Judged >= wanted[e.Strand] })
	for judged := 0; err == nil && judged == 0 && len(current) > 0; current = current[:len(current)/2] {
		judged, err = st.round(ctx, current, HeavyRound)
	}
	return err
}

// round judges as many entries of one scope as fit, and moves those to the front.
func (st *Settler) round(ctx context.Context, entries []backlog.Entry, allowance uint64) (judged int, err error) {
	request := related.Request{
		Index: related.Index{}, Allowance: related.Allowance{entries[0].Scope: allowance}, Force: allowance == HeavyRound && len(entries) == 1,
	}
	since := entries[0].Judged
	for _, entry := range entries {
		request.Seeds, request.Horizon, since = append(request.Seeds, entry.Strand), max(request.Horizon, entry.Due), min(since, entry.Judged)
	}
	if request.Crowded, err = backlog.Crowded(ctx, st.db); err != nil {
		return 0, err
	}
	var judge verdict.Judge
	if err := judge.Hear(ctx, st.db, request); err != nil {
		return 0, err
	}
	revised := related.Inserts{}
	if err := judge.Store(ctx, st.db, since, revised); err != nil {
		return 0, err
	}
	noticed, err := Reopen(ctx, st.db, revised)
	if err != nil {
		return 0, err
	}
	for i, seed := range judge.Seeds {
		if seed.Outcome == related.Deferred {
			continue
		}
		e := &entries[i]
		e.Judged, e.Noticed, e.Closed, e.Partners = request.Horizon, noticed, seed.Outcome == related.TooLarge, seed.Partners
		if seed.Outcome == related.Unpaired {
			e.Unpaired = e.Judged
		}
		entries[judged], entries[i] = entries[i], entries[judged]
		judged++
	}
	return judged, backlog.Write(ctx, st.db, entries[:judged])
}
