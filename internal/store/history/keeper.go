// Package history lets totals outlive their spans.
//
// Once a class's events of one day of receipt have all expired and are settled, they are sealed: summed into the
// table history under a random number, which a last insert into seals makes count. Only then are they dropped.
// An attempt that dies or loses to another collector leaves rows that count for nothing, so no lock is needed.
package history

import (
	"context"
	"errors"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/seals"
)

const (
	interval = 2 * time.Second
	// sweepInterval is the longest pause between two looks for what may leave the disk.
	sweepInterval = 10 * time.Minute
	// retryInterval follows a failure, which may have cost much.
	retryInterval = 30 * time.Second
	// roundTimeout is well below abandonedAfter.
	roundTimeout = 30 * time.Minute
	logInterval  = 10 * time.Minute
)

// Keeper implements ledger.HistoryKeeper.
type Keeper struct {
	db       *conn.Conn
	logger   *zap.Logger
	policies atomic.Pointer[ledger.HistoryPolicies]

	// turn guards the fields below it.
	turn sync.Mutex
	// swept is what the last sweep went by.
	swept struct {
		at       time.Time
		upTo     map[uint16]int64
		settings map[string]setting
	}
	loggedAt time.Time
}

// New returns a Keeper, which does nothing until it has policies.
func New(db *conn.Conn, logger *zap.Logger) *Keeper { return &Keeper{db: db, logger: logger} }

// KeepHistory implements ledger.HistoryKeeper.
func (k *Keeper) KeepHistory(policies ledger.HistoryPolicies) { k.policies.Store(&policies) }

// Run makes rounds until ctx ends.
func (k *Keeper) Run(ctx context.Context) {
	var failedAt time.Time
	k.db.EveryUnlessResting(ctx, interval, func() bool {
		if k.db.Ready() != nil || time.Since(failedAt) < retryInterval {
			return false
		}
		limited, cancel := context.WithTimeout(ctx, roundTimeout)
		defer cancel()
		err := k.Round(limited)
		if err != nil && ctx.Err() == nil && k.db.Ready() == nil {
			failedAt = time.Now()
			k.log(err)
		}
		return err == nil
	})
}

func (k *Keeper) log(err error) {
	if time.Since(k.loggedAt) < logInterval {
		return
	}
	k.loggedAt = time.Now()
	if conn.HasCode(err, conn.ErrAccessDenied) {
		k.logger.Error("Expired events stay on the disk, as the ClickHouse user lacks a grant that docs/operating.md lists", zap.Error(err))
		return
	}
	k.logger.Warn("The history could not be brought up to date, and will be tried again; meanwhile expired events stay on the disk", zap.Error(err))
}

// Round seals all that is due, and takes off the disk what is no longer needed.
func (k *Keeper) Round(ctx context.Context) error {
	k.turn.Lock()
	defer k.turn.Unlock()
	if k.policies.Load() == nil {
		return nil
	}
	// What cannot be sealed keeps nothing else on the disk.
	return errors.Join(k.sealAll(ctx), k.sweepIfDue(ctx))
}

func (k *Keeper) currentPolicies(ctx context.Context) (policies, error) {
	return (*k.policies.Load())(ctx)
}

func (k *Keeper) sweepIfDue(ctx context.Context) error {
	current, err := k.currentPolicies(ctx)
	if err != nil {
		return err
	}
	ripe, err := seals.ReadRipe(ctx, k.db)
	settings := current.settings()
	if err != nil || time.Since(k.swept.at) < sweepInterval && maps.Equal(ripe.UpTo, k.swept.upTo) && maps.Equal(settings, k.swept.settings) {
		return err
	}
	err = errors.Join(current.publish(ctx, k.db), forgetOld(ctx, k.db, current, ripe.Now), dropSealed(ctx, k.db, ripe), dropAbandoned(ctx, k.db))
	if err == nil {
		k.swept.at, k.swept.upTo, k.swept.settings = time.Now(), ripe.UpTo, settings
	}
	return err
}
