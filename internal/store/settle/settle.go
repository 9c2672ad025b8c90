// Package settle gives their verdicts to the traces that came in more than one insert: retries,
// and parents apart from their children. Verdicts are a function of the rows up to a horizon,
// and are written with that horizon as their version. So any collector may settle at any
// time, or die half-way, and no lock is needed.
package settle

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/horizon"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/verdict"
)

const (
	Interval      = 2 * time.Second
	settleTimeout = 5 * time.Minute
	// settleRows bounds one pass, for catching up after a pause.
	settleRows = 500_000
	// catchUpTime is how long a read waits for inserts that were under way when it began.
	catchUpTime = 3 * time.Second
)

// Settler settles one store.
type Settler struct {
	db     *conn.Conn
	logger *zap.Logger
	// turn keeps one collector from doing the same pass twice at once.
	turn chan struct{}
	// seen is the stored horizon as of this collector's last pass.
	seen   int64
	policy SlicePolicy
}

// New returns a Settler.
func New(db *conn.Conn, logger *zap.Logger) *Settler {
	return &Settler{db: db, logger: logger, turn: make(chan struct{}, 1), policy: defaultSlicePolicy}
}

// SetPolicy changes how slices are cut from now on.
func (st *Settler) SetPolicy(policy SlicePolicy) {
	st.turn <- struct{}{}
	st.policy = policy
	<-st.turn
}

// Tend makes one pass of upkeep, and reports whether it left nothing to do.
func (st *Settler) Tend(ctx context.Context) (finished bool, err error) {
	done, err := st.settle(ctx, upkeep)
	return done.Horizon > done.before.Horizon && len(done.Pending) == 0, err
}

// progress is the outcome of a pass.
type progress struct {
	// before is the stored checkpoint that the pass began from.
	before Checkpoint
	Checkpoint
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

// Run settles until ctx ends.
func (st *Settler) Run(ctx context.Context) {
	failing := false
	conn.Every(ctx, Interval, func() {
		ctx, cancel := context.WithTimeout(ctx, settleTimeout)
		defer cancel()
		done, err := st.settle(ctx, routine)
		for err == nil && done.more {
			done, err = st.settle(ctx, upkeep)
		}
		if err != nil && !failing && st.db.Ready() == nil && ctx.Err() != context.Canceled {
			st.logger.Warn("Settlement failed and will be tried again", zap.Error(err))
		}
		failing = err != nil
	})
}

// CatchUp settles all that was acknowledged before the call. It reports how far it came, and whether that is all.
func (st *Settler) CatchUp(ctx context.Context) (caught Checkpoint, complete bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, catchUpTime)
	defer cancel()
	var first progress
	for {
		done, err := st.settle(ctx, forRead)
		if err != nil {
			return caught, false, err
		}
		if first.now == 0 {
			first = done
		}
		// A summary that was written since the call may not be on every replica yet.
		caught = Checkpoint{done.Horizon, first.before.intersect(done.Slicing)}
		if caught.Horizon >= first.now {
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
func (st *Settler) settle(ctx context.Context, why purpose) (progress, error) {
	select {
	case st.turn <- struct{}{}:
		defer func() { <-st.turn }()
	case <-ctx.Done():
		return progress{}, conn.Unavailable(ctx.Err())
	}
	stored, err := ReadCheckpoint(ctx, st.db)
	if err != nil {
		return progress{}, err
	}
	reached, now, err := horizon.Read(ctx, st.db)
	if err != nil {
		return progress{}, err
	}
	done := progress{before: stored, Checkpoint: stored, now: now}
	busyElsewhere := stored.Horizon != st.seen && now-stored.Horizon < int64(Interval)
	st.seen = stored.Horizon
	if reached <= stored.Horizon || why == routine && busyElsewhere {
		return done, nil
	}
	if err := st.advance(ctx, &done, reached, why); err != nil {
		return progress{}, err
	}
	return done, nil
}

// advance stores the new checkpoint last, so that a pass which is cut short is made again.
func (st *Settler) advance(ctx context.Context, done *progress, horizon int64, why purpose) error {
	after := done.Horizon
	var count uint64
	var last int64
	err := st.db.QueryRow(ctx, fmt.Sprintf(`SELECT count(), toUnixTimestamp64Nano(max(received_at))
		FROM (SELECT received_at FROM %s WHERE %s ORDER BY received_at LIMIT %d)`,
		st.db.Table("event_store"), sqltext.ReceivedBetween(after, horizon), settleRows), nil, &count, &last)
	if err != nil {
		return err
	}
	if done.more = count == settleRows; done.more {
		horizon = last
	}
	done.Horizon, done.Pending = horizon, slices.Clone(done.Pending)
	done.firstVersion = cmp.Or(done.firstVersion, done.now)
	changed := count > 0
	if changed {
		revised, err := verdict.Revise(ctx, st.db, after, horizon)
		if err != nil {
			return err
		}
		if err := st.reopenSlices(ctx, &done.Slicing, revised, done.now); err != nil {
			return err
		}
	}
	if why != forRead {
		// Where this fails, the verdicts still stand.
		var tended, more bool
		tended, more, err = st.tendSlices(ctx, &done.Checkpoint, done.now)
		changed, done.more = changed || tended, done.more || more
	}
	if !changed {
		return err
	}
	st.seen = horizon
	return cmp.Or(writeCheckpoint(ctx, st.db, done.Checkpoint), err)
}
