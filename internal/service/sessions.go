package service

import (
	"context"
	"crypto/pbkdf2"
	"crypto/sha256"
	"errors"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// Session is a stay on the pages, as the audit trail knows it. Its JSON is in the cookie.
type Session struct {
	ID      string    `json:"id"`
	Began   time.Time `json:"began"`
	Expires time.Time `json:"expires"`
	Actor   string    `json:"actor"`
	// TokenName is set where Actor is a token's id.
	TokenName string         `json:"tokenName,omitempty"`
	Account   ledger.Account `json:"account,omitzero"`
	// OrganizationIDs are those whose trails have it. There is at least one, which for the operator is empty.
	OrganizationIDs []string `json:"organizations"`
}

const (
	// signingRounds makes a ticket a poor means of guessing an admin token that a person chose.
	signingRounds = 600_000
	// clockDoubt is how far ClickHouse's clock may be behind the one that began a session.
	clockDoubt = 7 * 24 * time.Hour
)

// SigningKey is the same on all collectors that have the same admin token, and changes with it. It is slow to work out.
func (s *Service) SigningKey() ([]byte, error) {
	return pbkdf2.Key(sha256.New, string(s.adminHash[:]), []byte("spanledger console tickets"), signingRounds, sha256.Size)
}

// InSession returns the caller with the id of their session, for the audit trail.
func (p Principal) InSession(id string) Principal {
	p.sessionID = id
	return p
}

// SignIn records the beginning of a session for one caller, who is a principal of each organization that it opens.
// It works during an outage, so that the operator can come and look.
func (s *Service) SignIn(ctx context.Context, id string, length time.Duration, account ledger.Account, callers ...Principal) Session {
	now, first := time.Now().UTC().Truncate(time.Millisecond), callers[0]
	session := Session{ID: id, Began: now, Expires: now.Add(length), Actor: first.actor, TokenName: first.token.Name, Account: account}
	if ends := first.token.ExpiresAt; !ends.IsZero() && ends.Before(session.Expires) {
		session.Expires = ends
	}
	// Only the operator can be admitted before there is one, and has no scope to name.
	snapshot, _ := s.registry.Snapshot()
	var records []ledger.TrailRecord
	for _, caller := range callers {
		organizationID := caller.organization.ID
		session.OrganizationIDs = append(session.OrganizationIDs, organizationID)
		body := session.body(ctx)
		body.Access = grantedAccess(snapshot, organizationID, caller.access)
		records = append(records, newRecord(organizationID, ledger.SignedIn, session.recordID(ledger.SignedIn, organizationID), session.Actor, body))
	}
	s.storeOrOwe(records...)
	return session
}

// SignOut ends a session. During an outage it ends here at once, and on the other collectors when storage is back.
func (s *Service) SignOut(ctx context.Context, session Session) {
	s.storeOrOwe(convert(session.OrganizationIDs, func(organizationID string) ledger.TrailRecord {
		return newRecord(organizationID, ledger.SignedOut, session.recordID(ledger.SignedOut, organizationID), session.Actor, session.body(ctx))
	})...)
}

// CheckSession fails with tenancy.ErrUnauthorized after a sign-out on any collector. It asks storage each time, so there is no delay.
func (s *Service) CheckSession(ctx context.Context, session Session) error {
	home := session.OrganizationIDs[0]
	id := session.recordID(ledger.SignedOut, home)
	if s.owesRecord(id) {
		return tenancy.ErrUnauthorized
	}
	ended, err := s.storage.HasRecord(ctx, home, id, session.Began.Add(-clockDoubt))
	if ended {
		return tenancy.ErrUnauthorized
	}
	return err
}

// ResumeToken is AdmitToken for a session, which may have begun on a collector that knew of the token sooner.
func (s *Service) ResumeToken(ctx context.Context, organizationID, id string) (Principal, error) {
	caller, err := s.AdmitToken(organizationID, id)
	if !errors.Is(err, tenancy.ErrUnauthorized) {
		return caller, err
	}
	if _, err := s.registry.Refresh(ctx); err != nil {
		return Principal{}, err
	}
	return s.AdmitToken(organizationID, id)
}

func (s Session) recordID(kind ledger.TrailKind, organizationID string) string {
	return string(kind) + "/" + organizationID + "/" + s.ID
}

func (s Session) body(ctx context.Context) ledger.SignIn {
	visit := ledger.Visit{At: time.Now().UTC(), Client: clientOf(ctx), TokenName: s.TokenName, SessionID: s.ID}
	return ledger.SignIn{Visit: visit, Account: s.Account, Expires: s.Expires}
}
