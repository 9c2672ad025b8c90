package service

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/watch"
)

const (
	// recheck is how soon a figure that anything may have changed is read again, however far it was from its line.
	recheck = 5 * time.Minute
	// heldRounds is for how many rounds an alert waits for a provisional figure before a notice says so: five minutes, by default.
	heldRounds = 75
)

// A gauge knows when a figure is worth reading, and raises its alerts only from a reading that is final.
// The zero value is due.
type gauge struct {
	// room is how much the figure can still grow without crossing a line.
	room   float64
	grown  bool
	readAt time.Time
	// heldSince is set while a crossing rests on a provisional figure. It is looked at again at retryAt.
	heldSince, retryAt time.Time
	// told has the ids that need no alert any more.
	told map[string]bool
}

// due takes the most that the figure can have grown by since the last round.
func (g *gauge) due(r *round, growth float64) bool {
	const roundingSlack = 1.000001
	g.room, g.grown = g.room-growth*roundingSlack, g.grown || r.arrived
	return r.unsure || g.room <= 0 || g.grown && r.now.Sub(g.readAt) > recheck || !g.retryAt.IsZero() && !r.now.Before(g.retryAt)
}

// A reading is what one read of a figure shows.
type reading struct {
	findings []finding
	room     float64
	ledger.Standing
}

// check reads a figure, and raises what it shows. Where that is provisional, it goes by the spans that are fully judged.
func (g *gauge) check(ctx context.Context, r *round, from origin, read func(ledger.Firm) (reading, error)) error {
	firm := ledger.Firm{ReceivedBy: r.firmBy}
	readUntold := func() (reading, error) {
		result, err := read(firm)
		if err == nil {
			result.findings, err = g.untold(ctx, r, result.findings)
		}
		return result, err
	}
	result, err := readUntold()
	if err != nil {
		return err
	}
	seen, standing := result.findings, result.Standing
	if len(seen) > 0 && standing.Provisional() {
		for _, caveat := range standing.Caveats {
			firm.Except = append(firm.Except, caveat.TraceID)
		}
		if isFinal(standing, firm) {
			if result, err = readUntold(); err != nil {
				return err
			}
		}
		if !isFinal(result.Standing, firm) {
			result.findings, standing = nil, result.Standing
		}
	}
	if err := r.announce(ctx, from, result.findings, firm); err != nil {
		return err
	}
	for _, f := range result.findings {
		g.told[f.ID] = true
	}
	g.room, g.grown, g.readAt = result.room, false, r.now
	return g.hold(ctx, r, from, slices.ContainsFunc(seen, func(f finding) bool { return !g.told[f.ID] }), standing)
}

// isFinal holds where every reason to doubt a figure is a trace that it leaves out.
func isFinal(standing ledger.Standing, firm ledger.Firm) bool {
	return standing.MoreCaveats == 0 && !slices.ContainsFunc(standing.Caveats, func(caveat ledger.Caveat) bool {
		return caveat.Cause == ledger.Behind || !slices.Contains(firm.Except, caveat.TraceID)
	})
}

// untold leaves out the findings that any collector has raised, or that an earlier alert has outdone.
func (g *gauge) untold(ctx context.Context, r *round, findings []finding) ([]finding, error) {
	if g.told == nil {
		g.told = map[string]bool{}
	}
	var ids []string
	findings = slices.DeleteFunc(findings, func(f finding) bool { return g.told[f.ID] })
	for _, f := range findings {
		ids = append(append(ids, f.ID), f.outdoneBy...)
	}
	if len(ids) == 0 {
		return nil, nil
	}
	unraised, err := r.UnraisedAlerts(ctx, ids)
	if err != nil {
		return nil, err
	}
	slices.Sort(unraised)
	raised := func(id string) bool {
		_, found := slices.BinarySearch(unraised, id)
		return !found
	}
	return slices.DeleteFunc(findings, func(f finding) bool {
		g.told[f.ID] = raised(f.ID) || slices.ContainsFunc(f.outdoneBy, raised)
		return g.told[f.ID]
	}), nil
}

// hold keeps a crossing that is not confirmed in sight, and says so once a day if it lasts.
func (g *gauge) hold(ctx context.Context, r *round, from origin, held bool, standing ledger.Standing) error {
	if g.retryAt = (time.Time{}); !held {
		g.heldSince = time.Time{}
		return nil
	}
	if g.heldSince.IsZero() {
		g.heldSince = r.now
	}
	noticeAt := g.heldSince.Add(heldRounds * r.pause)
	passing := func(caveat ledger.Caveat) bool {
		return caveat.Cause == ledger.Behind || caveat.Cause == ledger.TraceWaiting
	}
	switch {
	case slices.ContainsFunc(standing.Caveats, passing):
		g.retryAt = r.now
	case r.now.Before(noticeAt):
		g.retryAt = noticeAt
	}
	if r.now.Before(noticeAt) {
		return nil
	}
	notice := from.alert(r, kindUnconfirmed, ledger.SeverityInfo, string(ledger.DateOf(r.now)))
	notice.Message = fmt.Sprintf("An alert has been held back for %s, as the figure that would raise it is provisional (%s) and may count calls twice.",
		watch.Duration(r.now.Sub(g.heldSince)), standing.Caveats[0].Cause)
	from.view.describe(&notice)
	_, err := r.RaiseAlerts(ctx, notice)
	return err
}
