package reprice

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/backlog"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
	"github.com/spanledger/spanledger/internal/store/verdict"
	"github.com/spanledger/spanledger/internal/totals"
)

// A price is not a function of the rows, as a verdict is, so a pass of settlement that read a row before it was repriced
// may write the old price back. The second round therefore writes the same rows again, at a horizon past that of any
// such pass, and rounds go on until one finds nothing to change.

// round is one visit to some traces.
type round struct {
	*step
	// pin has the rows of the round before written again, changed or not.
	pin bool
	// again has the traces for the next round.
	again    map[related.Strand]struct{}
	judge    verdict.Judge
	resolver totals.Resolver
}

// revise reprices the step's events in some traces, and returns those that need another round.
func (s *step) revise(ctx context.Context, seeds []related.Strand, pin bool) ([]related.Strand, error) {
	r := round{step: s, pin: pin && !s.DryRun, again: map[related.Strand]struct{}{}}
	crowded, err := backlog.Crowded(ctx, s.db)
	if err != nil {
		return nil, err
	}
	for most := len(seeds); len(seeds) > 0; {
		view, err := s.settled(ctx)
		if err != nil {
			return nil, err
		}
		some := seeds[:min(most, len(seeds))]
		request := related.Request{Seeds: some, Horizon: view.Horizon, Index: related.Index{}, Allowance: related.Allowance{}, Force: len(some) == 1, Crowded: crowded}
		for _, seed := range some {
			request.Allowance[seed.Scope] = settle.HeavyRound
		}
		if err := r.judge.Load(ctx, s.db, request); err != nil {
			return nil, err
		}
		if err := r.reviseLoaded(ctx); err != nil {
			return nil, err
		}
		var deferred []related.Strand
		for _, seed := range r.judge.Seeds {
			if seed.Outcome == related.Deferred {
				deferred = append(deferred, seed.Strand)
			}
		}
		if len(deferred) == len(some) {
			most = len(some) / 2
		}
		seeds = append(deferred, seeds[len(some):]...)
	}
	return slices.Collect(maps.Keys(r.again)), nil
}

func (r *round) reviseLoaded(ctx context.Context) error {
	events := r.judge.Events
	before := slices.Clone(events)
	if err := r.recoverBilling(ctx, events, summary.Slice{UpTo: r.UpTo}); err != nil {
		return err
	}
	r.resolver.Resolve(events)
	held, ownNames := r.holdBack(before), r.namesToKeep(before)
	if r.DryRun {
		// A real run would have stored the steps before this one.
		r.priceWithin(summary.Slice{UpTo: r.After})
		copy(before, events)
	}
	r.priceWithin(r.Slice)

	var changed []int
	for i := range events {
		e, was := &events[i], &before[i]
		if held[e.Position] || e.Repeat || !r.judge.Decides(e, r.resolver.PairKey(i)) {
			continue
		}
		if stored, keep := ownNames[e.Position]; keep {
			e.Verdict, was.Verdict = verdict.WithNames(e.Verdict, stored), verdict.WithNames(was.Verdict, stored)
		}
		delete(r.due, e.Position)
		if !samePrice(e, was) || e.Verdict != was.Verdict || r.pin && r.changes[e.Position] != nil {
			changed = append(changed, i)
		}
	}
	return r.store(ctx, changed, before)
}

// priceWithin reprices the events received in a stretch, and judges all again.
func (r *round) priceWithin(stretch summary.Slice) {
	for i := range r.judge.Events {
		if e := &r.judge.Events[i]; stretch.Holds(e.Position.ReceivedAt) && r.reaches(e) && !e.Repeat {
			r.price(e)
		}
	}
	r.resolver.Resolve(r.judge.Events)
}

// holdBack takes the events as they were stored, once they have been judged at their old prices. It gives those
// whose verdict rests on spans that were not read, with their copies: judging them again could change reported cost.
func (r *round) holdBack(stored []ledger.Event) (held map[ledger.Position]bool) {
	events := r.judge.Events
	callOf := func(e *ledger.Event) ledger.Position {
		if e.CopyOf != nil {
			return e.CopyOf.Position
		}
		return e.Position
	}
	calls := map[ledger.Position]bool{}
	for i := range events {
		switch e := &events[i]; {
		case !r.judge.Decides(e, r.resolver.PairKey(i)):
		case r.judge.Rows[i].Version > uint64(r.judge.Horizon)+1:
			// Settlement has just judged it with later spans.
			calls[callOf(e)], r.again[strandOf(e)] = true, struct{}{}
		case r.trusted[e.Position] || countsAlike(e, &stored[i]) && (r.judge.Rows[i].Rules < rows.Rules || sameCalls(e, &stored[i])):
			r.trusted[e.Position] = true
		default:
			calls[callOf(e)] = true
		}
	}
	held = map[ledger.Position]bool{}
	for i := range events {
		if calls[callOf(&events[i])] {
			held[events[i].Position] = true
		}
	}
	return held
}

func countsAlike(a, b *ledger.Event) bool {
	x, y := a.Counted(), b.Counted()
	return a.Repeat && b.Repeat || a.Repeat == b.Repeat && a.Booking == b.Booking && a.Target == b.Target &&
		x.CostNanos == y.CostNanos && x.Input == y.Input && x.Output == y.Output && (a.Covered == b.Covered || a.TokensLeftOut)
}

func sameCalls(a, b *ledger.Event) bool {
	return a.Repeat || a.CountsAs == b.CountsAs && a.ErrorLeftOut == b.ErrorLeftOut
}

// namesToKeep is as holdBack, and gives the stored verdicts whose names came from spans that have been erased or have expired since.
func (r *round) namesToKeep(stored []ledger.Event) map[ledger.Position]ledger.Verdict {
	forgetful := map[pcommon.TraceID]bool{}
	for i := range stored {
		if stored[i].Erased {
			forgetful[stored[i].TraceID] = true
		}
	}
	kept := map[ledger.Position]ledger.Verdict{}
	for i := range stored {
		was, is := &stored[i], r.judge.Events[i].Verdict
		if verdict.WithNames(is, was.Verdict) != is && (forgetful[was.TraceID] || r.judge.Rows[i].Rules == rows.Rules) {
			kept[was.Position] = was.Verdict
		}
	}
	return kept
}

func (r *round) store(ctx context.Context, changed []int, before []ledger.Event) error {
	events, revised := r.judge.Events, related.Inserts{}
	for _, i := range changed {
		revised.Add(events[i].Position.ReceivedAt)
	}
	if !r.DryRun && len(changed) > 0 {
		if erased, err := r.erasedSince(ctx, revised); err != nil || erased {
			for _, i := range changed {
				r.due[events[i].Position], r.again[strandOf(&events[i])] = struct{}{}, struct{}{}
			}
			return err
		}
		for _, i := range changed {
			row := &r.judge.Rows[i]
			row.Version = max(row.Version, uint64(r.judge.Horizon)) + 1
			if e := &events[i]; !samePrice(e, &before[i]) || e.Verdict != before[i].Verdict {
				r.again[strandOf(e)] = struct{}{}
			}
		}
		r.Stored = true
		if err := r.judge.Write(ctx, r.db, changed); err != nil {
			return err
		}
	}
	for _, i := range changed {
		e := &events[i]
		if r.changes[e.Position] == nil {
			r.changes[e.Position] = &change{model: e.Target, before: before[i].Counted()}
		}
		r.changes[e.Position].after = e.Counted()
	}
	if r.DryRun {
		return nil
	}
	_, err := settle.Reopen(ctx, r.db, revised)
	return err
}

// erasedSince reports whether an erasure has reached the loaded events. Writing them would bring the person back.
func (r *round) erasedSince(ctx context.Context, inserts related.Inserts) (found bool, err error) {
	var at ledger.Position
	query := fmt.Sprintf("SELECT %s FROM %s WHERE %s AND organization_id = %s AND erased",
		sqltext.PositionColumns, r.db.Table("event_store"), sqltext.ReceivedAtAny(inserts), sqltext.Text(r.OrganizationID))
	err = r.db.Each(ctx, query, nil, []any{&at.ReceivedAt, &at.Entry}, func() error {
		i, loaded := r.judge.Find(at)
		found = found || loaded && !r.judge.Events[i].Erased
		return nil
	})
	return found, err
}
