package settle

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/store/horizon"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/verdict"
)

// passRows bounds one pass, for catching up after a pause.
const passRows = 250_000

// progress is the outcome of a pass.
type progress struct {
	// before is the stored checkpoint that the pass began from.
	before Checkpoint
	Checkpoint
	reading horizon.Reading
	// more is set where the pass left work that is ready.
	more bool
}

// finished reports whether the pass left nothing to do.
func (p progress) finished() bool {
	return p.Horizon >= p.reading.Latest && len(p.Pending) == 0 && !p.more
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

// pass stores the new checkpoint last, so that one which is cut short is made again.
func (st *Settler) pass(ctx context.Context, why purpose) (progress, error) {
	release, err := acquire(ctx, st.turn)
	if err != nil {
		return progress{}, err
	}
	defer release()
	began := time.Now()
	stored, reading, err := st.look(ctx)
	if err != nil {
		return progress{}, err
	}
	st.logClock(reading)
	done := progress{before: stored, Checkpoint: stored, reading: reading}
	done.Pending = slices.Clone(stored.Pending)
	age := time.Duration(reading.Now - stored.Horizon)
	busyElsewhere := stored.place() != st.seen && age >= 0 && age < Interval
	st.seen = stored.place()
	if why != routine || !busyElsewhere {
		err = st.advance(ctx, &done, why)
	}
	if err != nil {
		return progress{}, err
	}
	if done.Horizon < reading.Latest {
		// While the clock is behind, only a horizon that moves shows that all is well.
		if done.Horizon > reading.Now && done.Horizon == stored.Horizon {
			return done, nil
		}
		began = began.Add(-max(time.Duration(reading.Now-done.Horizon), 0))
	}
	st.note(func(s *Status) {
		if began.After(s.SettledAt) {
			s.SettledAt = began
		}
	})
	return done, nil
}

// look asks for both at once. Either may be the later: a pass only ever moves the checkpoint forward.
func (st *Settler) look(ctx context.Context) (stored Checkpoint, reading horizon.Reading, err error) {
	var queries errgroup.Group
	queries.Go(func() (err error) {
		stored, err = ReadCheckpoint(ctx, st.db)
		return err
	})
	reading, err = st.finder.Read(ctx)
	err = cmp.Or(queries.Wait(), err)
	return stored, reading, err
}

func (st *Settler) logClock(reading horizon.Reading) {
	const noticeable = 5 * time.Second
	if behind := time.Duration(reading.Latest - reading.Now); behind > noticeable && time.Since(st.clockLogged) > time.Hour {
		st.clockLogged = time.Now()
		st.logger.Warn("ClickHouse's clock is behind the stored spans. Nothing is lost: until it catches up, new spans take the last one's time of receipt",
			zap.Duration("behind", behind.Round(time.Second)))
	}
}

func (st *Settler) advance(ctx context.Context, done *progress, why purpose) (err error) {
	changed := done.reading.Horizon > done.Horizon
	if done.firstVersion == 0 && (changed || done.Horizon != 0) {
		if done.Slicing, err = st.freshSlicing(ctx); err != nil {
			return err
		}
		changed = true
	}
	if done.reading.Horizon > done.Horizon {
		if err := st.judgeNew(ctx, done); err != nil {
			return err
		}
	}
	// Where this fails, the verdicts still stand.
	var tendErr error
	if why != forRead && (changed || done.place() != st.tended) {
		var tended, more bool
		tended, more, tendErr = st.tendSlices(ctx, &done.Checkpoint, done.reading.Now)
		changed, done.more = changed || tended, done.more || more
		defer func() {
			if err == nil && !more && len(done.Pending) == 0 {
				st.tended = done.place()
			}
		}()
	}
	if !changed {
		return tendErr
	}
	done.step++
	st.seen = done.place()
	return cmp.Or(writeCheckpoint(ctx, st.db, done.Checkpoint), tendErr)
}

// judgeNew moves the checkpoint to the new horizon, or as far towards it as one pass goes.
func (st *Settler) judgeNew(ctx context.Context, done *progress) error {
	after, upTo := done.Horizon, done.reading.Horizon
	var events, veryLate, revisions, backlog uint64
	var last int64
	err := st.db.QueryRow(ctx, fmt.Sprintf(`SELECT count(), countIf(%[6]s), toUnixTimestamp64Nano(max(received_at)),
			assumeNotNull((SELECT count() FROM %[1]s WHERE %[4]s)), assumeNotNull((SELECT count() FROM %[2]s))
		FROM (SELECT received_at, event_time FROM %[3]s WHERE %[4]s ORDER BY received_at LIMIT %[5]d)`,
		st.db.Table("revisions"), st.db.Table("backlog"), st.db.Table("event_store"), sqltext.ReceivedBetween(after, upTo), passRows, verdict.IsVeryLate),
		nil, &events, &veryLate, &last, &revisions, &backlog)
	if err != nil {
		return err
	}
	if done.more = events == passRows; done.more {
		upTo = last
	}
	if veryLate > 0 {
		if err := verdict.MarkVeryLate(ctx, st.db, after, upTo); err != nil {
			return err
		}
	}
	revised := related.Inserts{}
	if events > 0 {
		if err := verdict.Revise(ctx, st.db, after, upTo, backlog > 0, revised); err != nil {
			return err
		}
	}
	everything := false
	if revisions > 0 {
		if everything, err = readRevisions(ctx, st.db, after, upTo, revised); err != nil {
			return err
		}
	}
	done.Horizon = upTo
	reopened, err := st.reopenSlices(ctx, &done.Slicing, revised, done.reading.Now)
	if err == nil && (everything || !reopened) {
		// A summary is wrong, or missing, or has not reached this replica. Starting again is slow, and never wrong.
		done.Slicing, err = st.freshSlicing(ctx)
	}
	return err
}
