// Package settle keeps verdicts and summaries in step with what has been stored. Verdicts are a
// function of the rows up to a horizon, and are written with that horizon as their version.
// So any collector may settle at any time, or die half-way, and no lock is needed.
package settle

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/horizon"
)

const (
	// Interval is the pause between the passes that no read asks for.
	Interval      = 2 * time.Second
	settleTimeout = 5 * time.Minute
	// logInterval is the least time between two lines about the same trouble.
	logInterval = time.Minute
)

// Settler settles one store.
type Settler struct {
	db     *conn.Conn
	logger *zap.Logger

	// turn keeps one collector from doing the same pass twice at once, and guards the fields below it.
	turn   chan struct{}
	finder *horizon.Finder
	policy SlicePolicy
	// seen is the stored checkpoint's place as of this collector's last pass, and tended that of the last upkeep that left nothing to do.
	seen, tended place
	// clockLogged is when the log last said that the clock is behind.
	clockLogged time.Time

	// heavy lets one large trace be in memory at a time.
	heavy chan struct{}
	// finished is set while the last routine pass has left nothing to do.
	finished atomic.Bool

	mu       sync.Mutex
	status   Status
	loggedAt time.Time
}

// Status is how settlement fares, as one collector sees it.
type Status struct {
	// SettledAt is the last moment by which all that had been stored is known to be settled, but for the backlog.
	SettledAt time.Time
	Failures  int64
	// Waiting counts the traces in the backlog.
	Waiting int64
}

// New returns a Settler.
func New(db *conn.Conn, logger *zap.Logger) *Settler {
	return &Settler{
		db: db, logger: logger, turn: make(chan struct{}, 1), finder: horizon.NewFinder(db), policy: defaultSlicePolicy,
		heavy: make(chan struct{}, 1), status: Status{SettledAt: time.Now()},
	}
}

// SetPolicy changes how slices are cut from now on.
func (st *Settler) SetPolicy(policy SlicePolicy) {
	st.turn <- struct{}{}
	st.policy, st.tended = policy, place{}
	<-st.turn
}

// Status may be called at any time.
func (st *Settler) Status() Status {
	st.mu.Lock()
	defer st.mu.Unlock()
	if asOf, resting := st.db.Resting(); resting && st.finished.Load() && asOf.After(st.status.SettledAt) {
		st.status.SettledAt = asOf
	}
	return st.status
}

func (st *Settler) note(change func(*Status)) {
	st.mu.Lock()
	defer st.mu.Unlock()
	change(&st.status)
}

// Tend makes one pass of upkeep, and reports whether it left nothing to do.
func (st *Settler) Tend(ctx context.Context) (finished bool, err error) {
	done, err := st.pass(ctx, upkeep)
	return done.finished(), err
}

// Run makes passes, and beside them works through the backlog, until ctx ends.
func (st *Settler) Run(ctx context.Context) {
	var loops sync.WaitGroup
	defer loops.Wait()
	keep := func(work func(context.Context) (finished bool, err error)) {
		st.db.EveryUnlessResting(ctx, Interval, func() bool {
			ctx, cancel := context.WithTimeout(ctx, settleTimeout)
			defer cancel()
			finished, err := work(ctx)
			if err != nil && !errors.Is(ctx.Err(), context.Canceled) {
				st.fail(err)
			}
			return finished && err == nil
		})
	}
	loops.Go(func() {
		beside := newLane(ctx)
		defer beside.running.Wait()
		keep(func(ctx context.Context) (bool, error) {
			err := st.workBacklog(ctx, beside)
			return st.Status().Waiting == 0, err
		})
	})
	keep(func(ctx context.Context) (bool, error) {
		done, err := st.pass(ctx, routine)
		for err == nil && done.more && ctx.Err() == nil {
			done, err = st.pass(ctx, upkeep)
		}
		st.finished.Store(err == nil && done.finished())
		return st.finished.Load(), err
	})
}

func (st *Settler) fail(err error) {
	st.mu.Lock()
	defer st.mu.Unlock()
	st.status.Failures++
	// The health check logs an outage.
	if st.db.Ready() == nil && time.Since(st.loggedAt) >= logInterval {
		st.loggedAt = time.Now()
		st.logger.Warn("Settlement failed and will be tried again; meanwhile reports are provisional", zap.Error(err))
	}
}

// acquire waits for a channel's one place, which release gives back.
func acquire(ctx context.Context, slot chan struct{}) (release func(), err error) {
	select {
	case slot <- struct{}{}:
		return func() { <-slot }, nil
	case <-ctx.Done():
		return nil, conn.Unavailable(ctx.Err())
	}
}
