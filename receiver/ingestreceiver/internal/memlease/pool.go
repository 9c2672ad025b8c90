// Package memlease bounds the memory that requests in flight hold, and keeps one credential from taking it all.
package memlease

import (
	"errors"
	"sync"
)

var (
	// ErrBusy means that other requests hold the memory now, so a retry can succeed.
	ErrBusy = errors.New("other requests hold the memory that this one needs")
	// ErrNeverFits means that the request alone needs more than a credential may hold.
	ErrNeverFits = errors.New("the request alone needs more memory than all requests may hold")
)

// A credential's share is measured against what it leaves free, so some is left however many are greedy.
const (
	// heldPerFree is how many bytes a credential may hold for each that is free.
	heldPerFree = 8
	// freePerArriving is how many bytes must be free for each of a credential's unfinished uploads.
	// It is the stricter rule, since the sender decides how long those are held.
	freePerArriving = 2
)

// maxBudget is beyond any machine, and keeps the sums from overflowing.
const maxBudget = 1 << 56

// Pool is a number of bytes that requests share. Nobody waits for it:
// requests that each hold a part and wait for more would wait for ever.
type Pool struct {
	budget int64

	mutex    sync.Mutex
	free     int64
	accounts map[string]*account
}

// account is what the leases of one credential hold together.
type account struct {
	leases         int
	held, arriving int64
}

// New returns a pool of which a lone credential may hold budget bytes. An eighth more is there for the others.
func New(budget int64) *Pool {
	budget = min(budget, maxBudget)
	return &Pool{budget: budget, free: budget + (budget+heldPerFree-1)/heldPerFree, accounts: map[string]*account{}}
}

// Lease returns an empty share of the pool, for use by one goroutine.
func (p *Pool) Lease(credential string) *Lease {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	owner := p.accounts[credential]
	if owner == nil {
		owner = new(account)
		p.accounts[credential] = owner
	}
	owner.leases++
	return &Lease{pool: p, credential: credential, owner: owner}
}

// Lease is the share that one request holds.
type Lease struct {
	pool       *Pool
	credential string
	// owner is nil after Release.
	owner          *account
	held, arriving int64
}

// Grow takes more bytes, or takes none and says why.
func (l *Lease) Grow(bytes int64) error {
	l.pool.mutex.Lock()
	defer l.pool.mutex.Unlock()
	return l.grow(bytes)
}

func (l *Lease) grow(bytes int64) error {
	switch {
	case bytes > l.pool.budget-l.held:
		return ErrNeverFits
	case l.owner.held+bytes > min(l.pool.budget, heldPerFree*(l.pool.free-bytes)):
		return ErrBusy
	}
	l.add(bytes)
	return nil
}

// Await is Grow for bytes that the sender has yet to send. outstanding, the announced rest of the body, is not
// taken but must fit as well: under pressure, small and nearly finished uploads go on and the others stop early.
func (l *Lease) Await(bytes, outstanding int64) error {
	l.pool.mutex.Lock()
	defer l.pool.mutex.Unlock()
	if needed := max(bytes, outstanding); freePerArriving*(l.owner.arriving+needed) > l.pool.free-needed {
		return ErrBusy
	}
	if err := l.grow(bytes); err != nil {
		return err
	}
	l.arriving += bytes
	l.owner.arriving += bytes
	return nil
}

// Arrived ends the upload. What Await took stays held, as if Grow had taken it.
func (l *Lease) Arrived() {
	l.pool.mutex.Lock()
	defer l.pool.mutex.Unlock()
	l.owner.arriving -= l.arriving
	l.arriving = 0
}

// Shrink gives back bytes that Grow took.
func (l *Lease) Shrink(bytes int64) {
	l.pool.mutex.Lock()
	defer l.pool.mutex.Unlock()
	l.add(-bytes)
}

func (l *Lease) add(bytes int64) {
	l.held += bytes
	l.owner.held += bytes
	l.pool.free -= bytes
}

// Release gives back everything and ends the lease. It is safe to call twice.
func (l *Lease) Release() {
	l.pool.mutex.Lock()
	defer l.pool.mutex.Unlock()
	if l.owner == nil {
		return
	}
	l.add(-l.held)
	l.owner.arriving -= l.arriving
	if l.owner.leases--; l.owner.leases == 0 {
		delete(l.pool.accounts, l.credential)
	}
	l.owner = nil
}
