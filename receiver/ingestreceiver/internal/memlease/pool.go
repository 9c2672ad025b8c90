// Package memlease bounds the memory that all requests in flight hold together.
package memlease

import (
	"errors"
	"sync/atomic"
)

var (
	// ErrBusy means that other requests hold the memory now, so a retry can succeed.
	ErrBusy = errors.New("other requests hold the memory that this one needs")
	// ErrNeverFits means that the request alone needs more than the whole pool.
	ErrNeverFits = errors.New("the request alone needs more memory than all requests may hold")
)

// Pool is a number of bytes that requests share. Nobody waits for it:
// requests that each hold a part and wait for more would wait for ever.
type Pool struct {
	capacity int64
	used     atomic.Int64
}

// New returns a pool of capacity bytes.
func New(capacity int64) *Pool {
	return &Pool{capacity: capacity}
}

// Lease returns an empty share of the pool, for use by one goroutine.
func (p *Pool) Lease() *Lease {
	return &Lease{pool: p}
}

// Lease is the share that one request holds.
type Lease struct {
	pool *Pool
	held int64
}

// Grow takes more bytes, or takes none and says why.
func (l *Lease) Grow(bytes int64) error {
	if bytes > l.pool.capacity-l.held {
		return ErrNeverFits
	}
	for {
		used := l.pool.used.Load()
		if bytes > l.pool.capacity-used {
			return ErrBusy
		}
		if l.pool.used.CompareAndSwap(used, used+bytes) {
			l.held += bytes
			return nil
		}
	}
}

// Shrink gives back bytes that Grow took.
func (l *Lease) Shrink(bytes int64) {
	l.held -= bytes
	l.pool.used.Add(-bytes)
}

// Release gives back everything. It is safe to call twice.
func (l *Lease) Release() {
	l.Shrink(l.held)
}
