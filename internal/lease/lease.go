// Package lease keeps one collector's turn at a job that others could do too.
package lease

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

const releaseTimeout = 2 * time.Second

// Lease is not safe for concurrent use.
type Lease struct {
	storage  ledger.Leases
	claim    ledger.Lease
	duration time.Duration
	until    time.Time
	// asked is set while storage may have the claim.
	asked bool
}

// New returns a lease that is not held yet. Once its holder has crashed, it stays taken for at most duration.
func New(storage ledger.Leases, organizationID, job string, duration time.Duration) *Lease {
	return &Lease{storage: storage, claim: ledger.Lease{OrganizationID: organizationID, Job: job, Holder: rand.Text()}, duration: duration}
}

// Hold takes the lease, or renews it if less than need is left of it. It reports whether the turn is this collector's.
func (l *Lease) Hold(ctx context.Context, need time.Duration) (bool, error) {
	if time.Until(l.until) > need {
		return true, nil
	}
	until := time.Now().Add(l.duration)
	held, err := l.storage.HoldLease(ctx, l.claim, l.duration)
	switch l.asked = true; {
	case held:
		l.until = until
	case err == nil && !l.until.IsZero():
		// What is left of it would keep the rival waiting.
		l.Release(ctx)
	case err == nil:
		l.reset()
	}
	return held, err
}

// Release gives up the turn, also after ctx has ended. Where that fails, the lease runs out by itself.
func (l *Lease) Release(ctx context.Context) {
	if !l.asked {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), releaseTimeout)
	defer cancel()
	_ = l.storage.ReleaseLease(ctx, l.claim)
	l.reset()
}

func (l *Lease) reset() {
	l.claim.Holder, l.until, l.asked = rand.Text(), time.Time{}, false
}
