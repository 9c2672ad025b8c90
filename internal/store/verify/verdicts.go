package verify

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/backlog"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/verdict"
	"github.com/spanledger/spanledger/internal/tenancy"
)

func (s *step) inStep() string { return s.own + " AND " + s.Condition() + " AND " + sqltext.Unexpired }

func (s *step) checkVerdicts(ctx context.Context) error {
	sizes := map[related.Strand]uint64{}
	var strand related.Strand
	var events uint64
	err := s.db.Each(ctx, fmt.Sprintf("SELECT %s AS key, %s AS scope, count() FROM %s FINAL WHERE %s GROUP BY key, scope",
		sqltext.TraceKey, sqltext.Scope, s.db.Table("event_store"), s.inStep()), nil, []any{&strand.Key, (*uint64)(&strand.Scope), &events}, func() error {
		sizes[strand], s.Checked = events, s.Checked+events
		return nil
	})
	if err != nil || len(sizes) == 0 {
		return err
	}
	if err := s.checkIndex(ctx); err != nil {
		return err
	}
	entries, _, err := backlog.Read(ctx, s.db, sqltext.Conditions{s.own, "(" + backlog.IsWaiting + " OR " + backlog.IsFlawed + ")"})
	if err != nil {
		return err
	}
	var unjudged []related.Strand
	crowded := map[related.Strand]bool{}
	for _, entry := range entries {
		if crowded[entry.Strand] = entry.IsCall; sizes[entry.Strand] > 0 {
			unjudged, s.Unjudged = append(unjudged, entry.Strand), s.Unjudged+sizes[entry.Strand]
			delete(sizes, entry.Strand)
		}
	}

	seeds, index := slices.Collect(maps.Keys(sizes)), related.Index{}
	var judge verdict.Judge
	for most := len(seeds); len(seeds) > 0; {
		round := seeds[:min(most, len(seeds))]
		request := related.Request{Seeds: round, Horizon: s.view.Horizon, Index: index, Allowance: related.Allowance{}, Force: len(round) == 1, Crowded: crowded}
		for _, seed := range round {
			request.Allowance[seed.Scope] = settle.HeavyRound
		}
		if err := judge.Hear(ctx, s.db, request); err != nil {
			return err
		}
		sound := map[related.Strand]bool{}
		var deferred []related.Strand
		for _, seed := range judge.Seeds {
			switch {
			case seed.Outcome == related.Deferred:
				deferred = append(deferred, seed.Strand)
			case seed.Outcome == related.Complete && !seed.Expired && !seed.Crowded:
				sound[seed.Strand] = true
			default:
				unjudged, s.Unjudged = append(unjudged, seed.Strand), s.Unjudged+sizes[seed.Strand]
			}
		}
		if err := s.compare(ctx, &judge, sound); err != nil {
			return err
		}
		if len(deferred) == len(round) {
			most = len(round) / 2
		}
		seeds = append(deferred, seeds[len(round):]...)
	}
	return s.checkRepeats(ctx, unjudged)
}

// compare holds the verdicts of the step's events in some strands against those just worked out.
func (s *step) compare(ctx context.Context, judge *verdict.Judge, sound map[related.Strand]bool) error {
	// Settlement goes on meanwhile. What it has rewritten since the step began rests on later spans.
	since, err := s.settler.CatchUp(ctx, s.OrganizationID)
	if err != nil {
		return err
	}
	forgetful := map[[16]byte]bool{}
	for i := range judge.Events {
		if event := &judge.Events[i]; event.Erased {
			forgetful[event.TraceID] = true
		}
	}
	var mended []int
	revised := related.Inserts{}
	for i := range judge.Events {
		event, row, stored := &judge.Events[i], &judge.Rows[i], judge.Stored[i]
		if !judge.Differs(i) || !s.Holds(event.Position.ReceivedAt) || !sound[related.Strand{Key: ledger.TraceKey(event.TraceID), Scope: event.Scope()}] ||
			row.Version > uint64(s.view.Horizon) && row.Version <= uint64(since.Horizon) {
			continue
		}
		switch {
		case forgetful[event.TraceID] && withoutNames(stored) == withoutNames(event.Verdict):
			continue
		case stored.Booking != ledger.NotShared && event.Booking == ledger.NotShared && s.mayHaveExpired(event.Position):
			// Its copy may have had a shorter retention.
			s.Unjudged++
			continue
		case row.Rules < rows.Rules && stored.Repeat == event.Repeat && sameFigures(stored, event.Verdict):
			s.Outdated++
		default:
			was, is := describe(stored, event.Verdict)
			s.Differences = append(s.Differences, ledger.Difference{Kind: ledger.WrongVerdict, Subject: event.ID(), Stored: was, Expected: is})
		}
		row.Version, mended = max(row.Version+1, uint64(s.view.Horizon)), append(mended, i)
		revised.Add(event.Position.ReceivedAt)
	}
	if !s.Repair {
		return nil
	}
	if err := judge.Write(ctx, s.db, mended); err != nil {
		return err
	}
	_, err = settle.Reopen(ctx, s.db, revised)
	return err
}

func (s *step) mayHaveExpired(at ledger.Position) bool {
	return time.Duration(s.view.Now-at.ReceivedAt) > time.Duration(tenancy.ThirtyDays.Days()-1)*24*time.Hour
}

// withoutNames is for traces from which a person was erased: what their spans would inherit now is not what they were left with.
func withoutNames(v ledger.Verdict) ledger.Verdict {
	v.AttributedActor, v.AttributedThread, v.AttributedCustomer, v.AttributedTraceGroup, v.AttributedTags = "", "", "", "", ""
	return v
}

func sameFigures(a, b ledger.Verdict) bool {
	return a.TokensLeftOut == b.TokensLeftOut && a.CostLeftOut == b.CostLeftOut && (a.Covered == b.Covered || a.TokensLeftOut)
}

// checkRepeats serves the strands that cannot be judged.
func (s *step) checkRepeats(ctx context.Context, strands []related.Strand) error {
	if len(strands) == 0 {
		return nil
	}
	among := s.inStep() + " AND " + related.StrandID + " IN (" + sqltext.Numbers(related.IDs(strands)) + ")"
	missed := verdict.MissedRepeats(s.db, among, sqltext.TraceKey)
	revised := related.Inserts{}
	err := related.EachEvent(ctx, s.db, fmt.Sprintf("SELECT %s FROM %s FINAL WHERE %s", rows.EventColumns, s.db.Table("event_store"), missed), func(row *rows.StoredEvent) error {
		s.Differences = append(s.Differences, ledger.Difference{Kind: ledger.WrongVerdict, Subject: row.ID(), Stored: "Repeat=false", Expected: "Repeat=true"})
		revised.Add(row.Position.ReceivedAt)
		return nil
	})
	if err != nil || !s.Repair || len(revised) == 0 {
		return err
	}
	if err := verdict.MarkRepeats(ctx, s.db, missed, s.view.Horizon); err != nil {
		return err
	}
	_, err = settle.Reopen(ctx, s.db, revised)
	return err
}
