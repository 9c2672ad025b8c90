package service

import (
	"context"
	"crypto/rand"
	"sync"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

const (
	// Of each cause, this many refusals in a window get a record each. The rest share one.
	refusalsPerWindow = 10
	refusalWindow     = time.Minute
)

// Refusal is a sign-in that did not succeed.
type Refusal struct {
	// Cause is one of a few codes, and Detail holds no secret.
	Cause, Detail string
	// Actor is set where the identity provider has vouched for the person.
	Actor   string
	Account ledger.Account
}

// refusalLimiter keeps strangers from filling the trail. It counts by cause, so that a flood of one hides no other. The zero value is ready.
type refusalLimiter struct {
	mu      sync.Mutex
	windows map[string]*refusalCount
}

type refusalCount struct {
	recorded int
	// rest sums up those that got no record.
	rest ledger.SignIn
}

// RefuseSignIn records a refusal in the operator's trail, as it belongs to no organization.
func (s *Service) RefuseSignIn(ctx context.Context, refusal Refusal) {
	account := refusal.Account
	account.Subject, account.UnverifiedAddress = clipped(account.Subject), clipped(account.UnverifiedAddress)
	body := ledger.SignIn{Visit: Principal{}.visit(ctx), Account: account, Cause: refusal.Cause, Detail: clipped(refusal.Detail)}
	if s.countRefusal(body) {
		s.storeOrOwe(newRecord("", ledger.SignInRefused, rand.Text(), clipped(refusal.Actor), body))
	}
}

// countRefusal reports whether a refusal gets a record of its own.
func (s *Service) countRefusal(refusal ledger.SignIn) bool {
	l := &s.refusals
	l.mu.Lock()
	defer l.mu.Unlock()
	window := l.windows[refusal.Cause]
	if window == nil {
		if l.windows == nil {
			l.windows = map[string]*refusalCount{}
		}
		window = &refusalCount{}
		l.windows[refusal.Cause] = window
		s.retries.Go(func() { s.closeRefusalWindow(refusal.Cause) })
	}
	if window.recorded < refusalsPerWindow {
		window.recorded++
		return true
	}
	if window.rest.Count == 0 {
		window.rest = ledger.SignIn{
			Visit: ledger.Visit{At: refusal.At}, Account: ledger.Account{Issuer: refusal.Issuer},
			Cause: refusal.Cause, Detail: "These refusals were too many to record one by one.",
		}
	}
	window.rest.Count++
	window.rest.Until = refusal.At
	return false
}

func (s *Service) closeRefusalWindow(cause string) {
	select {
	case <-s.running.Done():
	case <-time.After(refusalWindow):
	}
	s.refusals.mu.Lock()
	rest := s.refusals.windows[cause].rest
	delete(s.refusals.windows, cause)
	s.refusals.mu.Unlock()
	if rest.Count > 0 {
		s.storeOrOwe(newRecord("", ledger.SignInRefused, rand.Text(), "", rest))
	}
}
