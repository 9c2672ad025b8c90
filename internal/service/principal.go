package service

import (
	"crypto/sha256"
	"crypto/subtle"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/internal/version"
)

// Principal is an authenticated caller. The zero value may do nothing.
type Principal struct {
	// operator is the holder of the admin token, who is an admin of every organization.
	operator bool
	// organization is the one that anybody else is confined to.
	organization registry.Organization
	access       registry.Access
	// actor is who the audit trail says it was. For a token it is the id.
	actor string
	token registry.Token
	// sessionID is set on the pages.
	sessionID string
}

// The actors that are neither a token of an organization nor a person.
const (
	operatorActor = "admin"
	systemActor   = "system"
)

// Operator is the holder of the admin token.
func Operator() Principal {
	return Principal{operator: true, access: registry.Access{Role: registry.Admin}, actor: operatorActor}
}

// IsAdmin reports whether the caller may make changes in the organizations that it can open.
func (p Principal) IsAdmin() bool { return p.access.Role == registry.Admin }

// IsOperator reports whether the caller holds the admin token.
func (p Principal) IsOperator() bool { return p.operator }

// SeesContent reports whether the caller may read prompts, attributes, metadata and error text.
func (p Principal) SeesContent() bool { return p.IsAdmin() || p.access.Role == registry.Viewer }

// SeesAll reports whether the caller may read everything in the organization, its credentials and the record of who did what too.
func (p Principal) SeesAll() bool { return p.access.SeesAll() }

// TokenID is empty for the operator and for a person.
func (p Principal) TokenID() string { return p.token.ID }

func (p Principal) reaches(organizationID string) bool {
	return p.operator || p.organization.ID == organizationID
}

// Identity describes the caller.
func (p Principal) Identity() api.Identity {
	return api.Identity{Role: string(p.access.Role), Organization: p.organization.Slug, Narrowed: p.access.Narrowed(), Version: version.Version}
}

// Authenticate resolves a token from memory. It fails with tenancy.ErrUnauthorized or tenancy.ErrUnavailable.
func (s *Service) Authenticate(secret string) (Principal, error) {
	secret = strings.TrimSpace(secret)
	if hash := sha256.Sum256([]byte(secret)); secret != "" && subtle.ConstantTimeCompare(hash[:], s.adminHash[:]) == 1 {
		return Operator(), nil
	}
	token, err := s.registry.Viewer(secret)
	if err != nil {
		return Principal{}, err
	}
	return s.AdmitToken(token.OrganizationID, token.ID)
}

// AdmitToken is for a caller who has shown a token's secret before. It fails once the token is revoked or has expired.
func (s *Service) AdmitToken(organizationID, id string) (Principal, error) {
	snapshot, err := s.registry.Snapshot()
	if err != nil {
		return Principal{}, err
	}
	token, err := snapshot.Token(organizationID, id)
	if err != nil || token.StatusAt(time.Now()) != registry.Active {
		return Principal{}, tenancy.ErrUnauthorized
	}
	return Principal{organization: snapshot.OrganizationOf(token.Record), access: token.Access, actor: token.ID, token: token}, nil
}

// Grant is what the configuration gives a person who has signed in.
type Grant struct {
	// Organization and Project are slugs, and Source is an id. User confines the person to their own spend and traces.
	Organization, Role          string
	Project, Source, Team, User string
	// Actor is the person's name in the audit trail.
	Actor string
}

// Check finds what is wrong with a grant whatever the registry holds.
func (g Grant) Check() error { return g.access().Check() }

func (g Grant) access() registry.Access {
	return registry.Access{Role: registry.Role(g.Role), ProjectID: g.Project, SourceID: g.Source, Team: g.Team, User: ledger.Person(g.User)}
}

// Admit fails with registry.ErrNotFound where the grant names something that does not exist.
func (s *Service) Admit(grant Grant) (Principal, error) {
	if err := grant.Check(); err != nil {
		return Principal{}, err
	}
	snapshot, err := s.registry.Snapshot()
	if err != nil {
		return Principal{}, err
	}
	person := Principal{access: grant.access(), actor: grant.Actor}
	if person.organization, err = snapshot.Organization(grant.Organization); err != nil {
		return Principal{}, err
	}
	if grant.Project != "" {
		var project registry.Project
		project, err = snapshot.Project(person.organization.ID, grant.Project)
		person.access.ProjectID = project.ID
	} else if grant.Source != "" {
		_, err = snapshot.Source(person.organization.ID, grant.Source)
	}
	if err != nil {
		return Principal{}, err
	}
	return person, nil
}

// noun names the caller in an error, as in "viewer token".
func (p Principal) noun() string {
	if p.token.ID == "" {
		return string(p.access.Role)
	}
	return string(p.access.Role) + " token"
}
