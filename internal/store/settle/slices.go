package settle

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// Settled events are cut into slices by their time of receipt, and each slice gets a summary. A slice is pending
// from when it is cut, or a verdict in it changes, until it has been summarized. Meanwhile readers take its events.

// SlicePolicy is how slices are cut and summarized.
type SlicePolicy struct {
	// Events ends a slice. So does the end of an hour, so that only an hour of each class is ever half expired.
	Events uint64
	// Quiet is how long a slice stays pending. Late parents come meanwhile, and new verdicts reach every replica.
	Quiet time.Duration
}

var defaultSlicePolicy = SlicePolicy{Events: 100_000, Quiet: 4 * time.Second}

const (
	// summariesPerPass bounds the time for which a read waits on a pass.
	summariesPerPass = 1
	// cuttingLimit is the number of pending slices at which cutting waits. Every report names them all.
	cuttingLimit = 128
)

// PendingSlice is a slice whose summary is missing or out of date.
type PendingSlice struct {
	summary.Slice
	// since is when the slice was cut, or last had a verdict changed.
	since int64
}

// Slicing says which summaries hold: those of the slices up to slicedTo that are not pending.
type Slicing struct {
	// firstVersion disowns the summaries from before a fresh start, whose slices may have been cut elsewhere.
	firstVersion int64
	SlicedTo     int64
	Pending      []PendingSlice
}

// intersect keeps the summaries that hold by both s and a later slicing.
func (s Slicing) intersect(later Slicing) Slicing {
	if s.firstVersion != later.firstVersion {
		return Slicing{}
	}
	s.SlicedTo = min(s.SlicedTo, later.SlicedTo)
	s.Pending = slices.Clone(s.Pending)
	for _, p := range later.Pending {
		if !slices.ContainsFunc(s.Pending, func(known PendingSlice) bool { return known.Slice == p.Slice }) {
			s.Pending = append(s.Pending, p)
		}
	}
	return s
}

// reopenSlices makes pending the slices that hold some inserts, and reports whether it found them all.
func (st *Settler) reopenSlices(ctx context.Context, s *Slicing, inserts related.Inserts, now int64) (bool, error) {
	receipts := slices.DeleteFunc(slices.Sorted(maps.Keys(inserts)), func(receivedAt int64) bool { return receivedAt > s.SlicedTo })
	for i, p := range s.Pending {
		if p.HoldsAny(receipts) {
			s.Pending[i].since, receipts = now, slices.DeleteFunc(receipts, p.Holds)
		}
	}
	if len(receipts) == 0 {
		return true, nil
	}
	summarized, err := summary.Slices(ctx, st.db, sqltext.Conditions{
		s.Owned(), "received_at >= " + sqltext.Instant(receipts[0]), "received_after < " + sqltext.Instant(receipts[len(receipts)-1]),
	})
	if err != nil {
		return false, err
	}
	for _, found := range summarized {
		if found.HoldsAny(receipts) {
			s.Pending, receipts = append(s.Pending, PendingSlice{found, now}), slices.DeleteFunc(receipts, found.Holds)
		}
	}
	return len(receipts) == 0, nil
}

// freshSlicing disowns every summary that is stored.
func (st *Settler) freshSlicing(ctx context.Context) (fresh Slicing, err error) {
	err = st.db.QueryRow(ctx, "SELECT toInt64(least(max(version), 0x7FFFFFFFFFFFFFFE)) + 1 FROM "+st.db.Table("summaries"), nil, &fresh.firstVersion)
	return fresh, err
}

// Version is that of a summary which is written now. Of two with one version, the later stands.
func (c Checkpoint) Version() int64 { return max(c.Horizon, c.firstVersion) }

// Owned is the condition on summaries that leaves out the disowned ones.
func (s Slicing) Owned() string { return fmt.Sprint("version >= ", s.firstVersion) }

// Unsummarized is the condition on the events that no summary stands for at a time, and on the summaries that stand for none.
func (s Slicing) Unsummarized(now int64) string {
	ranges := []string{"received_at > " + sqltext.Instant(s.SlicedTo)}
	for _, p := range s.Pending {
		ranges = append(ranges, p.Condition())
	}
	for _, class := range tenancy.RetentionClasses {
		// Summaries expire by themselves, and events only once they are in the history.
		expiring := summary.HourOfReceipt(now - int64(class.Days())*int64(24*time.Hour))
		ranges = append(ranges, fmt.Sprintf("retention_days = %d AND received_at <= %s", class.Days(), sqltext.Instant(expiring.UpTo)))
	}
	return "(" + strings.Join(ranges, " OR ") + ")"
}

// tendSlices summarizes the slices that have gone quiet, and cuts new ones.
// It reports whether it changed the checkpoint, and whether more slices are ready. An error leaves the checkpoint true.
func (st *Settler) tendSlices(ctx context.Context, next *Checkpoint, now int64) (changed, more bool, err error) {
	var waiting []PendingSlice
	for i, p := range next.Pending {
		quiet := time.Duration(now-p.since).Abs() >= st.policy.Quiet
		if summarized := i - len(waiting); !quiet || summarized == summariesPerPass {
			waiting, more = append(waiting, p), more || quiet
			continue
		}
		if err := summary.Write(ctx, st.db, p.Slice, next.Version(), sqltext.Conditions{}); err != nil {
			return false, false, err
		}
		changed = true
	}
	next.Pending = waiting
	for !more && len(next.Pending) < cuttingLimit {
		cut, complete, err := st.nextSlice(ctx, next.SlicedTo, next.Horizon)
		if err != nil || !complete {
			return changed, false, err
		}
		next.SlicedTo, next.Pending, changed = cut.UpTo, append(next.Pending, PendingSlice{cut, now}), true
	}
	return changed, more, nil
}

// nextSlice depends on the stored events alone, so all collectors cut alike.
func (st *Settler) nextSlice(ctx context.Context, after, horizon int64) (next summary.Slice, complete bool, err error) {
	var count uint64
	var first, last int64
	err = st.db.QueryRow(ctx, fmt.Sprintf(`SELECT count(), toUnixTimestamp64Nano(min(received_at)), toUnixTimestamp64Nano(max(received_at))
		FROM (SELECT received_at FROM %s FINAL WHERE %s ORDER BY received_at LIMIT %d)`,
		st.db.Table("event_store"), sqltext.ReceivedBetween(after, horizon), st.policy.Events), nil, &count, &first, &last)
	if err != nil || count == 0 {
		return summary.Slice{}, false, err
	}
	next = summary.Slice{After: after, UpTo: summary.HourOfReceipt(first).UpTo}
	if count == st.policy.Events {
		next.UpTo = min(next.UpTo, last)
	}
	return next, next.UpTo <= horizon, nil
}
