package session

import (
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"slices"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/sso"
	"github.com/spanledger/spanledger/internal/service"
)

// attemptLength is how long a person may take at the provider.
const attemptLength = 15 * time.Minute

// attempt is kept by the browser while it is at the provider, so that it may come back to any collector.
type attempt struct {
	sso.Attempt
	Next    string    `json:"next"`
	Expires time.Time `json:"expires"`
}

// Departure sends a browser to the provider.
type Departure struct {
	// Ticket is for the browser to bring back, with the provider's answer that has State.
	Ticket
	State, Address string
}

// LeaveForProvider begins a single sign-on that leads to the page next. It fails with an sso.Refusal if the provider is down.
func (m *Manager) LeaveForProvider(ctx context.Context, next string, afresh bool) (Departure, error) {
	begun, address, err := m.Provider.Begin(ctx, afresh)
	if err != nil {
		return Departure{}, m.noteRefusal(ctx, err)
	}
	expires := time.Now().Add(attemptLength)
	sealed, err := m.seal(forSignIn, attempt{begun, next, expires})
	return Departure{Ticket{sealed, expires}, begun.State, address}, err
}

// ReturnFromProvider ends a single sign-on, with a ticket or an sso.Refusal. Either way it gives the page that was asked for, if known.
func (m *Manager) ReturnFromProvider(ctx context.Context, sealedAttempt string, answer url.Values) (_ Ticket, next string, err error) {
	var begun attempt
	if m.unseal(forSignIn, sealedAttempt, &begun) != nil || time.Now().After(begun.Expires) {
		begun.Attempt = sso.Attempt{}
	}
	person, err := m.Provider.Finish(ctx, begun.Attempt, answer)
	if err != nil {
		return Ticket{}, begun.Next, m.noteRefusal(ctx, err)
	}
	issued, err := m.beginAsPerson(ctx, person)
	return issued, begun.Next, m.noteRefusal(ctx, err)
}

func (m *Manager) beginAsPerson(ctx context.Context, person sso.Person) (Ticket, error) {
	rules := m.Provider.Rules()
	grants := rules.Grants(person, func(name string) bool { return slices.Contains(person.Groups, name) })
	callers, missing, err := m.admit(grants)
	switch {
	case err != nil:
		return Ticket{}, err
	case len(grants) == 0:
		return Ticket{}, sso.Unmatched(person)
	case len(callers) == 0:
		return Ticket{}, &sso.Refusal{Cause: sso.NoAccess, Person: person, Detail: missing,
			Message: "The rule that gives you access names an organization, project or source that does not exist. Tell an admin."}
	case missing != nil:
		m.Logger.Warn("A rule of single sign-on names something that does not exist", zap.Error(missing))
	}
	session := m.service.SignIn(ctx, rand.Text(), m.Length, person.Account, callers...)
	return m.issue(ticket{Session: session, Person: newPersonTicket(person, rules, grants)})
}

// noteRefusal records err if it is a refusal, and returns it.
func (m *Manager) noteRefusal(ctx context.Context, err error) error {
	refusal, ok := errors.AsType[*sso.Refusal](err)
	if !ok {
		return err
	}
	if refusal.Detail != nil {
		m.Logger.Warn("A single sign-on failed", zap.String("cause", string(refusal.Cause)), zap.Error(refusal.Detail))
	}
	account := refusal.Person.Account
	account.Issuer = m.Provider.Issuer()
	m.service.RefuseSignIn(ctx, service.Refusal{Cause: string(refusal.Cause), Detail: refusal.Message, Actor: refusal.Person.Actor(), Account: account})
	return err
}

// sampled lets through ten lines of each message a minute.
func sampled(logger *zap.Logger) *zap.Logger {
	return logger.WithOptions(zap.WrapCore(func(core zapcore.Core) zapcore.Core { return zapcore.NewSamplerWithOptions(core, time.Minute, 10, 0) }))
}
