package verdict

import (
	"context"
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/seals"
	"github.com/spanledger/spanledger/internal/totals"
)

// A trace or call is bereft once some of its events have gone into the history. Judged without them, a retry would pass for
// a first delivery, and a wrapper's figures would count beside those of its children. So what rests on them is kept.

// bereftEvents lists the events of bereft traces and calls, and the copies of their calls.
func (j *Judge) bereftEvents() (found []int) {
	bereft := map[uint64]bool{}
	for i := range j.Events {
		for _, key := range [...]uint64{ledger.TraceKey(j.Events[i].TraceID), j.Events[i].PairKey} {
			if slices.ContainsFunc(j.Index[key], func(h related.Holding) bool { return h.Roles&rows.Bereft != 0 }) {
				bereft[key] = true
			}
		}
	}
	if len(bereft) == 0 {
		return nil
	}
	for i := range j.Events {
		if event := &j.Events[i]; event.PairKey != 0 && bereft[ledger.TraceKey(event.TraceID)] {
			bereft[event.PairKey] = true
		}
	}
	for i := range j.Events {
		if event := &j.Events[i]; bereft[ledger.TraceKey(event.TraceID)] || bereft[event.PairKey] {
			found = append(found, i)
		}
	}
	return found
}

// resolve sets the verdicts, but for the parts of them that rest on events which are gone. It finds those by judging
// the events of that time by themselves: where the result is not what is stored, something is missing.
func (j *Judge) resolve(ctx context.Context, db *conn.Conn) error {
	bereft := j.bereftEvents()
	if len(bereft) == 0 {
		j.resolver.Resolve(j.Events)
		return nil
	}
	marks, err := seals.ReadLatest(ctx, db)
	if err != nil {
		return err
	}
	stored := slices.Clone(j.Events)
	earlier := slices.DeleteFunc(slices.Clone(stored), func(e ledger.Event) bool { return e.Position.ReceivedAt > marks.Horizon })
	new(totals.Resolver).Resolve(earlier)
	alone := make(map[ledger.Position]*ledger.Verdict, len(earlier))
	for i := range earlier {
		alone[earlier[i].Position] = &earlier[i].Verdict
	}
	j.resolver.Resolve(j.Events)
	for _, i := range bereft {
		event, was := &j.Events[i], &stored[i]
		repeat := event.Repeat || was.Repeat
		if without := alone[was.Position]; without != nil {
			named := event.Verdict
			if WithNames(was.Verdict, *without) != *without {
				*event = *was
			}
			if WithNames(*without, was.Verdict) != *without {
				named = was.Verdict
			}
			event.Verdict = WithNames(event.Verdict, named)
		}
		event.Repeat = repeat
	}
	return nil
}

// WithNames is the figures of one verdict, attributed as in another.
func WithNames(v, named ledger.Verdict) ledger.Verdict {
	v.AttributedActor, v.AttributedThread, v.AttributedCustomer = named.AttributedActor, named.AttributedThread, named.AttributedCustomer
	v.AttributedTraceGroup, v.AttributedTags = named.AttributedTraceGroup, named.AttributedTags
	return v
}
