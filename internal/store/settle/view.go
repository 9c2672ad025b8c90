package settle

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/backlog"
	"github.com/spanledger/spanledger/internal/store/horizon"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

const (
	// patience is how long a read waits for settlement, before it gives a provisional answer.
	patience = 3 * time.Second
	poll     = 25 * time.Millisecond
)

// View is what a read may rely on.
type View struct {
	Checkpoint
	// Now is ClickHouse's time, and Clear a time of receipt up to which no insert is under way.
	Now, Clear int64
	// Behind is set where the organization has rows past the horizon that were acknowledged before the read began.
	Behind bool
	ledger.Standing
}

// CatchUp settles all that was acknowledged before the call, but for the backlog, whose repeats are known all the same.
func (st *Settler) CatchUp(ctx context.Context, organizationID string) (View, error) {
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return st.view(ctx, limited, organizationID)
}

// view settles for as long as limited lasts.
func (st *Settler) view(ctx, limited context.Context, organizationID string) (View, error) {
	if view, ok := st.reach(limited); ok {
		return view, nil
	}
	// What was settled before can still be read where settlement cannot write.
	stored, err := ReadCheckpoint(ctx, st.db)
	if err != nil {
		return View{}, err
	}
	view := View{Checkpoint: stored, Clear: stored.Horizon}
	later := fmt.Sprintf("organization_id = %s AND received_at > %s", sqltext.Text(organizationID), sqltext.Instant(stored.Horizon))
	err = st.db.QueryRow(ctx, fmt.Sprintf(`SELECT toUnixTimestamp64Nano(now64(9)), toBool(count() > 0)
		FROM ((SELECT 1 FROM %s WHERE %[3]s LIMIT 1) UNION ALL (SELECT 1 FROM %[2]s WHERE %[3]s LIMIT 1)
			UNION ALL (SELECT 1 FROM %[4]s WHERE %[3]s LIMIT 1) UNION ALL (SELECT 1 FROM %[5]s WHERE %[3]s LIMIT 1))`,
		st.db.Table("event_store"), st.db.Table("registry_log"), later, st.db.Table("trail_log"), st.db.Table("alerts")), nil, &view.Now, &view.Behind)
	// The replica that answered may be the one that lags.
	if view.Behind = view.Behind || st.db.Replicates(); view.Behind {
		view.Standing = ledger.Standing{SettledThrough: time.Unix(0, stored.Horizon), Caveats: []ledger.Caveat{{Cause: ledger.Behind}}}
	} else {
		view.SettledThrough = time.Unix(0, max(view.Now, stored.Horizon))
	}
	return view, err
}

// reach makes passes until one covers all that was acknowledged before the call.
func (st *Settler) reach(ctx context.Context) (View, bool) {
	var first progress
	for {
		done, err := st.pass(ctx, forRead)
		if err != nil {
			return View{}, false
		}
		if first.reading == (horizon.Reading{}) {
			first = done
		}
		if done.reading.Covers(first.reading, done.Horizon) {
			view := View{Checkpoint: done.Checkpoint, Now: done.reading.Now, Clear: max(done.reading.Clear, done.Horizon)}
			// A summary that was written since the call may not be on every replica yet.
			view.Slicing, view.SettledThrough = first.before.intersect(done.Slicing), time.Unix(0, max(first.reading.Now, first.reading.Latest))
			return view, true
		}
		if !done.more {
			select {
			case <-ctx.Done():
				return View{}, false
			case <-time.After(poll):
			}
		}
	}
}

// Settle is CatchUp for a report. It also judges the traces in the backlog that bear on the filter, and names those that it could not.
func (st *Settler) Settle(ctx context.Context, filter ledger.Filter) (View, error) {
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	view, err := st.view(ctx, limited, filter.OrganizationID)
	if err != nil {
		return View{}, err
	}
	for {
		entries, total, err := backlog.Read(ctx, st.db, backlog.BearingOn(filter, view.Horizon))
		if err != nil {
			return View{}, err
		}
		waiting := slices.DeleteFunc(slices.Clone(entries), func(e backlog.Entry) bool { return !e.Waiting(view.Horizon) })
		if len(waiting) > 0 && limited.Err() == nil && st.judgeWaiting(limited, waiting) == nil {
			continue
		}
		if slices.ContainsFunc(entries, func(e backlog.Entry) bool { return e.Noticed > view.Horizon }) {
			// Without a later checkpoint it is not known which summaries still hold.
			later, _ := st.reach(limited)
			view.Slicing = view.intersect(later.Slicing)
		}
		view.MoreCaveats = total - uint64(len(entries))
		for _, entry := range entries {
			switch caveat, ok := entry.CaveatFor(filter, view.Horizon); {
			case !ok:
			case len(view.Caveats) < ledger.MaxCaveats:
				view.Caveats = append(view.Caveats, caveat)
			default:
				view.MoreCaveats++
			}
		}
		return view, nil
	}
}
