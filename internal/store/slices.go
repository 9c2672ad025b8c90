package store

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"
)

// Settled events are cut into slices by their time of receipt, and each slice gets a summary. A slice is pending
// from when it is cut, or a verdict in it changes, until it has been summarized. Meanwhile readers take its events.

// slicePolicy is how slices are cut and summarized.
type slicePolicy struct {
	// events ends a slice. So does the end of an hour, so that only an hour of each class is ever half expired.
	events uint64
	// quiet is how long a slice stays pending. Late parents come meanwhile, and new verdicts reach every replica.
	quiet time.Duration
}

var defaultSlicePolicy = slicePolicy{events: 100_000, quiet: 4 * time.Second}

const (
	// summariesPerPass bounds the time for which a read waits on a pass.
	summariesPerPass = 4
	// cuttingLimit is the number of pending slices at which cutting waits. Every report names them all.
	cuttingLimit = 128
)

// slice is the times of receipt in (after, upTo].
type slice struct {
	after, upTo int64
}

func (s slice) condition() string { return receivedBetween(s.after, s.upTo) }

// holdsAny takes sorted times.
func (s slice) holdsAny(receipts []int64) bool {
	at, _ := slices.BinarySearch(receipts, s.after+1)
	return at < len(receipts) && receipts[at] <= s.upTo
}

func (s slice) holds(receivedAt int64) bool { return s.after < receivedAt && receivedAt <= s.upTo }

type pendingSlice struct {
	slice
	// since is when the slice was cut, or last had a verdict changed.
	since int64
}

// slicing says which summaries hold: those of the slices up to slicedTo that are not pending.
type slicing struct {
	// firstVersion disowns the summaries from before a fresh start, whose slices may have been cut elsewhere.
	firstVersion int64
	slicedTo     int64
	pending      []pendingSlice
}

// intersect keeps the summaries that hold by both s and a later slicing.
func (s slicing) intersect(later slicing) slicing {
	if s.firstVersion != later.firstVersion {
		return slicing{}
	}
	s.slicedTo = min(s.slicedTo, later.slicedTo)
	s.pending = slices.Clone(s.pending)
	for _, p := range later.pending {
		if !slices.ContainsFunc(s.pending, func(known pendingSlice) bool { return known.slice == p.slice }) {
			s.pending = append(s.pending, p)
		}
	}
	return s
}

// reopenSlices makes pending the slices that hold some inserts.
func (db *DB) reopenSlices(ctx context.Context, s *slicing, inserts map[int64]struct{}, now int64) error {
	receipts := slices.DeleteFunc(slices.Sorted(maps.Keys(inserts)), func(receivedAt int64) bool { return receivedAt > s.slicedTo })
	for i, p := range s.pending {
		if p.holdsAny(receipts) {
			s.pending[i].since, receipts = now, slices.DeleteFunc(receipts, p.holds)
		}
	}
	if len(receipts) == 0 {
		return nil
	}
	summarized, err := db.summarizedSlices(ctx, conditions{
		s.owned(), "received_at >= " + instant(receipts[0]), "received_after < " + instant(receipts[len(receipts)-1]),
	})
	if err != nil {
		return err
	}
	for _, found := range summarized {
		if found.holdsAny(receipts) {
			s.pending, receipts = append(s.pending, pendingSlice{found, now}), slices.DeleteFunc(receipts, found.holds)
		}
	}
	if len(receipts) > 0 {
		// A summary is missing, or has not reached this replica. Starting again is slow, and never wrong.
		*s = slicing{firstVersion: now}
	}
	return nil
}

// owned is the condition on summaries that leaves out the disowned ones.
func (s slicing) owned() string { return fmt.Sprint("version >= ", s.firstVersion) }

// tendSlices summarizes the slices that have gone quiet, and cuts new ones.
// It reports whether it changed the checkpoint, and whether more slices are ready. An error leaves the checkpoint true.
func (db *DB) tendSlices(ctx context.Context, next *checkpoint, now int64) (changed, more bool, err error) {
	var waiting []pendingSlice
	for i, p := range next.pending {
		quiet := next.horizon-p.since >= int64(db.settler.policy.quiet)
		if summarized := i - len(waiting); !quiet || summarized == summariesPerPass {
			waiting, more = append(waiting, p), more || quiet
			continue
		}
		if err := db.summarize(ctx, p.slice, next.horizon, conditions{}); err != nil {
			return false, false, err
		}
		changed = true
	}
	next.pending = waiting
	for !more && len(next.pending) < cuttingLimit {
		cut, complete, err := db.nextSlice(ctx, next.slicedTo, next.horizon)
		if err != nil || !complete {
			return changed, false, err
		}
		next.slicedTo, next.pending, changed = cut.upTo, append(next.pending, pendingSlice{cut, now}), true
	}
	return changed, more, nil
}

// nextSlice depends on the stored events alone, so all collectors cut alike.
func (db *DB) nextSlice(ctx context.Context, after, horizon int64) (next slice, complete bool, err error) {
	var count uint64
	var first, last int64
	err = db.queryRow(ctx, fmt.Sprintf(`SELECT count(), toUnixTimestamp64Nano(min(received_at)), toUnixTimestamp64Nano(max(received_at))
		FROM (SELECT received_at FROM %s FINAL WHERE %s ORDER BY received_at LIMIT %d)`,
		db.target.Table("event_store"), receivedBetween(after, horizon), db.settler.policy.events), nil, &count, &first, &last)
	if err != nil || count == 0 {
		return slice{}, false, err
	}
	next = slice{after, hourOfReceipt(first).upTo}
	if count == db.settler.policy.events {
		next.upTo = min(next.upTo, last)
	}
	return next, next.upTo <= horizon, nil
}

func hourOfReceipt(receivedAt int64) slice {
	start := receivedAt - receivedAt%int64(time.Hour)
	return slice{start - 1, start + int64(time.Hour) - 1}
}
