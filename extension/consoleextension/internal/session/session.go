// Package session issues and checks the signed tickets that the pages' cookie holds.
// A ticket says who signed in. What they may do is worked out again for each request.
package session

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/sso"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/service"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// DefaultLength is how long a session lasts unless the configuration says otherwise.
const DefaultLength = 12 * time.Hour

// Options may all be left out.
type Options struct {
	Length time.Duration
	// Provider turns single sign-on on.
	Provider *sso.Provider
	Logger   *zap.Logger
}

// Manager begins, resumes and ends sessions. It keeps none in memory, so any collector can serve any of them.
type Manager struct {
	Options
	service *service.Service
	key     func() ([]byte, error)
}

// New returns a Manager.
func New(s *service.Service, options Options) *Manager {
	options.Length = cmp.Or(options.Length, DefaultLength)
	// Strangers can cause its lines.
	options.Logger = sampled(cmp.Or(options.Logger, zap.NewNop()))
	return &Manager{Options: options, service: s, key: sync.OnceValues(s.SigningKey)}
}

// ticket is the operator's if it has neither a token nor a person.
type ticket struct {
	service.Session
	TokenID string        `json:"token,omitempty"`
	Person  *personTicket `json:"person,omitempty"`
}

// Ticket is the value of a cookie.
type Ticket struct {
	Sealed  string
	Expires time.Time
}

// Visitor is whoever holds a ticket.
type Visitor struct {
	service.Session
	// Callers has one for each organization that a person may open, and else just one.
	Callers []service.Principal
}

// BeginWithToken fails with tenancy.ErrUnauthorized for what is no current token.
func (m *Manager) BeginWithToken(ctx context.Context, secret string) (Ticket, error) {
	caller, err := m.service.Authenticate(secret)
	if errors.Is(err, tenancy.ErrUnauthorized) {
		m.service.RefuseSignIn(ctx, service.Refusal{Cause: "bad_token", Detail: "The token is unknown, revoked or expired."})
	}
	if err != nil {
		return Ticket{}, err
	}
	return m.issue(ticket{Session: m.service.SignIn(ctx, rand.Text(), m.Length, ledger.Account{}, caller), TokenID: caller.TokenID()})
}

func (m *Manager) issue(t ticket) (Ticket, error) {
	sealed, err := m.seal(forPages, t)
	return Ticket{Sealed: sealed, Expires: t.Expires}, err
}

// open also holds a ticket to a length that has been shortened since.
func (m *Manager) open(sealed string) (t ticket, err error) {
	if err := m.unseal(forPages, sealed, &t); err != nil {
		return t, err
	}
	if !time.Now().Before(t.Expires) || time.Since(t.Began) >= m.Length {
		return t, tenancy.ErrUnauthorized
	}
	return t, nil
}

// Resume fails with tenancy.ErrUnauthorized once a session has ended, for any reason.
func (m *Manager) Resume(ctx context.Context, sealed string) (Visitor, error) {
	t, err := m.open(sealed)
	if err != nil {
		return Visitor{}, err
	}
	callers := []service.Principal{service.Operator()}
	if t.Person != nil {
		callers, err = m.resumePerson(t)
	} else if t.TokenID != "" {
		callers[0], err = m.service.ResumeToken(ctx, t.OrganizationIDs[0], t.TokenID)
	}
	if err == nil {
		err = m.service.CheckSession(ctx, t.Session)
	}
	if err != nil {
		return Visitor{}, err
	}
	for i := range callers {
		callers[i] = callers[i].InSession(t.ID)
	}
	return Visitor{t.Session, callers}, nil
}

// End makes a ticket worthless, wherever a copy of it is.
func (m *Manager) End(ctx context.Context, sealed string) {
	if t, err := m.open(sealed); err == nil && !errors.Is(m.service.CheckSession(ctx, t.Session), tenancy.ErrUnauthorized) {
		m.service.SignOut(ctx, t.Session)
	}
}
