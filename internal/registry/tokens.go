package registry

import (
	"cmp"
	"context"
	"time"
)

// Role is what a token or a person may do in one organization.
type Role string

// The roles, from the one that may do most.
const (
	// Admin changes and reads everything in its organization.
	Admin Role = "admin"
	// Viewer reads everything in its scope.
	Viewer Role = "viewer"
	// Reporter reads figures and the shape of traces, and no content.
	Reporter Role = "reporter"
)

// Access is a role, and the part of an organization that it holds in. Its JSON is stored.
type Access struct {
	Role Role `json:"role,omitempty"`
	// Each of these narrows the scope. A person, but no token, can have User.
	ProjectID string `json:"projectId,omitempty"`
	SourceID  string `json:"sourceId,omitempty"`
	Team      string `json:"team,omitempty"`
	User      string `json:"-"`
}

// Narrowed reports whether the scope is less than the organization.
func (a Access) Narrowed() bool { return a != Access{Role: a.Role} }

// Check refuses what could not be enforced, or would hold nothing.
func (a Access) Check() error {
	switch {
	case a.Role != Admin && a.Role != Viewer && a.Role != Reporter:
		return Errorf(ErrInvalid, "unknown role %.80q: use admin, viewer or reporter", a.Role)
	case a.Role == Admin && a.Narrowed():
		return Errorf(ErrInvalid, "an admin cannot be narrowed, as it could widen itself: use viewer or reporter")
	case a.ProjectID != "" && a.SourceID != "":
		return Errorf(ErrInvalid, "give a project or a source, not both: no span comes by both")
	}
	return checkText("team", a.Team)
}

// Token is a credential for one organization's console.
type Token struct {
	Record
	Name string
	Access
	// ExpiresAt is zero for a token that lasts until it is revoked.
	ExpiresAt time.Time
	Status    Status

	hash string
}

// StatusAt is Expired for an active token that is past its time.
func (t Token) StatusAt(now time.Time) Status {
	if t.Status == Active && !t.ExpiresAt.IsZero() && !now.Before(t.ExpiresAt) {
		return Expired
	}
	return t.Status
}

// CreateToken makes a token and returns its secret, which is not kept.
func (r *Registry) CreateToken(ctx context.Context, by Author, name string, access Access, expiresAt time.Time) (Token, string, error) {
	if err := cmp.Or(checkName(name), access.Check()); err != nil {
		return Token{}, "", err
	}
	id, secret := randomID("tok"), NewSecret(tokenPrefixes[access.Role])
	snapshot, err := r.submit(ctx, by.change(kindToken, id, actionCreate, body{Name: name, Hash: hashSecret(secret), Access: access, ExpiresAt: expiresAt}))
	if err != nil {
		return Token{}, "", err
	}
	token, err := snapshot.Token(by.OrganizationID, id)
	return token, secret, err
}

// tokenPrefixes tell whoever finds a secret what it can do.
var tokenPrefixes = map[Role]string{Admin: "sl_org_", Viewer: viewerPrefix, Reporter: "sl_report_"}

// RevokeToken ends a token for good.
func (r *Registry) RevokeToken(ctx context.Context, by Author, id string) (Token, error) {
	snapshot, err := r.submit(ctx, by.change(kindToken, id, actionRevoke, body{}))
	if err != nil {
		return Token{}, err
	}
	return snapshot.Token(by.OrganizationID, id)
}

func (s *Snapshot) planToken(c *change) (func(), error) {
	token := s.tokens.find(c.OrganizationID, c.SubjectID)
	switch {
	case c.Action == actionCreate && token == nil:
		return func() {
			created := &Token{Record: c.newRecord(), Name: c.Name, Access: c.Access, ExpiresAt: c.ExpiresAt, Status: Active, hash: c.Hash}
			// A token from before there were roles has none.
			created.Role = cmp.Or(created.Role, Viewer)
			s.tokens.add(created)
		}, nil
	case token == nil:
		return nil, notFound(kindToken, c.SubjectID)
	case c.Action == actionRevoke && token.Status != Revoked:
		return func() { token.Status = Revoked }, nil
	}
	return nil, errNoEffect
}
