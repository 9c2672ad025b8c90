package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"
)

// Settlement gives their verdicts to the traces that came in more than one insert: retries,
// and parents apart from their children. Verdicts are a function of the rows up to a horizon,
// and are written with that horizon as their version. So any collector may settle at any
// time, or die half-way, and no lock is needed.

const (
	settleInterval = 2 * time.Second
	settleTimeout  = 5 * time.Minute
	// settleRows bounds one pass, for catching up after a pause.
	settleRows = 500_000
	// catchUpTime is how long a read waits for inserts that were under way when it began.
	catchUpTime = 3 * time.Second
)

type settler struct {
	// turn keeps one collector from doing the same pass twice at once.
	turn chan struct{}
	// seen is the stored horizon as of this collector's last pass.
	seen   int64
	policy slicePolicy
}

// progress is the outcome of a pass.
type progress struct {
	// before is the stored checkpoint that the pass began from.
	before checkpoint
	checkpoint
	// now is ClickHouse's time when the pass began.
	now int64
	// more is set where the pass left work that is ready.
	more bool
}

// purpose is why a pass is made.
type purpose int

const (
	// forRead does only what a read needs.
	forRead purpose = iota
	// upkeep also tends the summaries.
	upkeep
	// routine is upkeep that leaves the work to another collector that has just done some.
	routine
)

func (db *DB) keepSettling(ctx context.Context) {
	failing := false
	every(ctx, settleInterval, func() {
		ctx, cancel := context.WithTimeout(ctx, settleTimeout)
		defer cancel()
		done, err := db.settle(ctx, routine)
		for err == nil && done.more {
			done, err = db.settle(ctx, upkeep)
		}
		if err != nil && !failing && db.ready() == nil && ctx.Err() != context.Canceled {
			db.options.Logger.Warn("Settlement failed and will be tried again", zap.Error(err))
		}
		failing = err != nil
	})
}

// catchUp settles all that was acknowledged before the call. It reports how far it came, and whether that is all.
func (db *DB) catchUp(ctx context.Context) (caught checkpoint, complete bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, catchUpTime)
	defer cancel()
	var first progress
	for {
		done, err := db.settle(ctx, forRead)
		if err != nil {
			return caught, false, err
		}
		if first.now == 0 {
			first = done
		}
		// A summary that was written since the call may not be on every replica yet.
		caught = checkpoint{done.horizon, first.before.intersect(done.slicing)}
		if caught.horizon >= first.now {
			return caught, true, nil
		}
		select {
		case <-ctx.Done():
			return caught, false, nil
		case <-time.After(25 * time.Millisecond):
		}
	}
}

// settle makes one pass.
func (db *DB) settle(ctx context.Context, why purpose) (progress, error) {
	select {
	case db.settler.turn <- struct{}{}:
		defer func() { <-db.settler.turn }()
	case <-ctx.Done():
		return progress{}, unavailable(ctx.Err())
	}
	stored, err := db.readCheckpoint(ctx)
	if err != nil {
		return progress{}, err
	}
	horizon, now, err := db.horizon(ctx)
	if err != nil {
		return progress{}, err
	}
	done := progress{before: stored, checkpoint: stored, now: now}
	busyElsewhere := stored.horizon != db.settler.seen && now-stored.horizon < int64(settleInterval)
	db.settler.seen = stored.horizon
	if horizon <= stored.horizon || why == routine && busyElsewhere {
		return done, nil
	}
	if err := db.advance(ctx, &done, horizon, why); err != nil {
		return progress{}, err
	}
	return done, nil
}

// advance stores the new checkpoint last, so that a pass which is cut short is made again.
func (db *DB) advance(ctx context.Context, done *progress, horizon int64, why purpose) error {
	after := done.horizon
	var count uint64
	var last int64
	err := db.queryRow(ctx, fmt.Sprintf(`SELECT count(), toUnixTimestamp64Nano(max(received_at))
		FROM (SELECT received_at FROM %s WHERE %s ORDER BY received_at LIMIT %d)`,
		db.target.Table("event_store"), receivedBetween(after, horizon), settleRows), nil, &count, &last)
	if err != nil {
		return err
	}
	if done.more = count == settleRows; done.more {
		horizon = last
	}
	done.horizon, done.pending = horizon, slices.Clone(done.pending)
	done.firstVersion = cmp.Or(done.firstVersion, done.now)
	changed := count > 0
	if changed {
		revised, err := db.judgeRevisited(ctx, after, horizon)
		if err != nil {
			return err
		}
		if err := db.reopenSlices(ctx, &done.slicing, revised, done.now); err != nil {
			return err
		}
	}
	if why != forRead {
		// Where this fails, the verdicts still stand.
		var tended, more bool
		tended, more, err = db.tendSlices(ctx, &done.checkpoint, done.now)
		changed, done.more = changed || tended, done.more || more
	}
	if !changed {
		return err
	}
	db.settler.seen = horizon
	return cmp.Or(db.writeCheckpoint(ctx, done.checkpoint), err)
}

func receivedBetween(after, upTo int64) string {
	return "received_at > " + instant(after) + " AND received_at <= " + instant(upTo)
}
