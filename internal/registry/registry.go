package registry

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/semaphore"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Storage is what the registry keeps its records in.
type Storage interface {
	ledger.RegistryLog
	ledger.ActivityLog
	// Resting reports whether nothing had been stored for some seconds as of a moment ago, and when that was.
	Resting() (asOf time.Time, resting bool)
	// After is ledger.Reader's. The position that it returns is one before which no change can still appear.
	After(ctx context.Context, filter ledger.Filter, after ledger.Position, limit int) (ledger.TrailPage, error)
}

// Provider is the registry extension as the console sees it.
type Provider interface {
	Registry() *Registry
}

// Registry keeps a snapshot of the log and appends to it. It implements tenancy.Directory.
type Registry struct {
	Configured ConfiguredPrices

	storage  Storage
	declared []DeclaredOrganization
	logger   *zap.Logger
	activity activity

	// snapshot is nil until the log is read and the declarations are in it.
	snapshot atomic.Pointer[Snapshot]
	// freshAt is the time of the last refresh, or nil if it failed.
	freshAt atomic.Pointer[time.Time]

	// turn orders refreshes and changes, and guards the fields below it.
	turn   *semaphore.Weighted
	latest *Snapshot
	count  uint64
	// wholeAt is when storage last showed every change that latest holds.
	wholeAt      time.Time
	bootstrapped bool

	stop func()
}

// staleAfter is how long a refresh may hang before an unknown secret is no longer called wrong.
const staleAfter = 3 * time.Second

// New returns a registry that has not yet read storage. The declarations must have passed Validate.
func New(storage Storage, declared []DeclaredOrganization, logger *zap.Logger) *Registry {
	return &Registry{
		storage:  storage,
		declared: declared,
		logger:   logger,
		activity: activity{flushing: semaphore.NewWeighted(1), credentials: map[string]*credentialActivity{}},
		turn:     semaphore.NewWeighted(1),
	}
}

// Snapshot returns the state in memory, which may be a poll behind another collector's change.
func (r *Registry) Snapshot() (*Snapshot, error) {
	if snapshot := r.snapshot.Load(); snapshot != nil {
		return snapshot, nil
	}
	return nil, fmt.Errorf("the registry has not been read yet: %w", ledger.ErrUnavailable)
}

// Refresh returns a snapshot that holds every change stored before the call.
func (r *Registry) Refresh(ctx context.Context) (*Snapshot, error) {
	return r.edit(ctx, func() error { return nil })
}

// edit runs changes against the newest state, and returns the state after them.
func (r *Registry) edit(ctx context.Context, changes func() error) (*Snapshot, error) {
	if err := r.turn.Acquire(ctx, 1); err != nil {
		return nil, fmt.Errorf("waiting for the registry: %w: %w", ledger.ErrUnavailable, err)
	}
	defer r.turn.Release(1)
	if err := r.catchUp(ctx); err != nil {
		// A caller that went away says nothing about storage.
		if !errors.Is(ctx.Err(), context.Canceled) {
			r.freshAt.Store(nil)
		}
		return nil, err
	}
	r.freshAt.Store(new(time.Now()))
	err := changes()
	return r.latest, err
}

func (r *Registry) stale() bool {
	at := r.freshAt.Load()
	return at == nil || time.Since(*at) > staleAfter
}

func (r *Registry) catchUp(ctx context.Context) error {
	if err := r.loadIfGrown(ctx); err != nil {
		return fmt.Errorf("reading the registry: %w", err)
	}
	if r.bootstrapped {
		return nil
	}
	if err := r.bootstrap(ctx); err != nil {
		return fmt.Errorf("storing the declared organizations: %w", err)
	}
	r.bootstrapped = true
	r.snapshot.Store(r.latest)
	return nil
}

func (r *Registry) loadIfGrown(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, storageTimeout)
	defer cancel()
	count, err := r.storage.CountChanges(ctx)
	switch {
	case err != nil:
		return err
	case r.latest == nil || count > r.count:
		err = r.load(ctx)
	case count < r.count:
		err = errWentBack
	default:
		r.wholeAt = time.Now()
	}
	// A replica that is a moment behind is no outage.
	if errors.Is(err, errWentBack) && time.Since(r.wholeAt) < staleAfter {
		return nil
	}
	return err
}

var errWentBack = fmt.Errorf("%w: the log lacks changes that it had before, so the newer state is kept; "+
	"either a replica lags, or the database was restored and the collector must be restarted", ledger.ErrUnavailable)

// load never goes back: that would let a revoked key work again, and refuse a new one.
func (r *Registry) load(ctx context.Context) error {
	log, err := r.storage.Changes(ctx)
	if err != nil {
		return err
	}
	next := fold(log, r.declared)
	if r.latest != nil && !holdsAll(next, r.latest) {
		return errWentBack
	}
	r.latest, r.count, r.wholeAt = next, uint64(len(log)), time.Now()
	if r.bootstrapped {
		r.snapshot.Store(r.latest)
	}
	return nil
}

// holdsAll does not go by length, since one shard may be ahead while another lags.
func holdsAll(next, earlier *Snapshot) bool {
	for nonce := range earlier.outcomes {
		if _, ok := next.outcomes[nonce]; !ok {
			return false
		}
	}
	return true
}

// commit appends a change and reads the log back, as only the fold can tell
// whether another collector got there first. The caller holds the turn.
func (r *Registry) commit(ctx context.Context, c change) error {
	if _, err := r.latest.plan(&c); err != nil {
		return unlessNoEffect(err)
	}
	record, err := c.encode()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, 2*storageTimeout)
	defer cancel()
	if err := r.storage.AppendChange(ctx, record); err != nil {
		return fmt.Errorf("storing the change: %w", err)
	}
	if err := r.load(ctx); err != nil {
		return fmt.Errorf("the change is stored, but reading it back failed: %w", err)
	}
	outcome, seen := r.latest.outcomes[c.Nonce]
	if !seen {
		return fmt.Errorf("the change is stored, but not yet readable: %w", ledger.ErrUnavailable)
	}
	return unlessNoEffect(outcome.err)
}

func unlessNoEffect(err error) error {
	if errors.Is(err, errNoEffect) {
		return nil
	}
	return err
}
