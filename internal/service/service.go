// Package service is the one layer of queries and admin actions. The JSON API
// and the pages both call it, so they share their figures and their access rules.
package service

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"strings"
	"sync"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/version"
)

// Storage is where spans are read, erased and verified.
type Storage interface {
	ledger.Reader
	ledger.Eraser
	ledger.Verifier
}

// Config is what a Service is made from.
type Config struct {
	Registry   *registry.Registry
	Storage    Storage
	AdminToken string
	// PublicURL is the base of the OTLP/HTTP address that senders use.
	PublicURL string
	Logger    *zap.Logger
}

// Service answers authenticated callers.
type Service struct {
	registry  *registry.Registry
	storage   Storage
	adminHash [sha256.Size]byte
	publicURL string
	logger    *zap.Logger

	// running and retries are of the audit records that are still to be stored.
	running context.Context
	stop    context.CancelFunc
	retries sync.WaitGroup
}

// New returns a Service, which must be closed.
func New(config Config) *Service {
	running, stop := context.WithCancel(context.Background())
	return &Service{
		registry:  config.Registry,
		storage:   config.Storage,
		adminHash: sha256.Sum256([]byte(config.AdminToken)),
		publicURL: strings.TrimRight(config.PublicURL, "/"),
		logger:    config.Logger,
		running:   running,
		stop:      stop,
	}
}

// TracesURL is where a key sends spans.
func (s *Service) TracesURL() string {
	return s.publicURL + "/v1/traces"
}

// Principal is an authenticated caller. The zero value may do nothing.
type Principal struct {
	admin bool
	// viewed is the one organization of a viewer.
	viewed registry.Organization
}

// adminActor is the actor of admin actions in the audit trail.
const adminActor = "admin"

// IsAdmin reports whether the caller may make changes and read every organization.
func (p Principal) IsAdmin() bool { return p.admin }

// Identity describes the caller.
func (p Principal) Identity() api.Identity {
	if p.admin {
		return api.Identity{Role: api.RoleAdmin, Version: version.Version}
	}
	return api.Identity{Role: api.RoleViewer, Organization: p.viewed.Slug, Version: version.Version}
}

// Authenticate resolves an admin or viewer token from memory. It fails with
// tenancy.ErrUnauthorized or tenancy.ErrUnavailable.
func (s *Service) Authenticate(secret string) (Principal, error) {
	secret = strings.TrimSpace(secret)
	if hash := sha256.Sum256([]byte(secret)); secret != "" && subtle.ConstantTimeCompare(hash[:], s.adminHash[:]) == 1 {
		return Principal{admin: true}, nil
	}
	token, err := s.registry.Viewer(secret)
	if err != nil {
		return Principal{}, err
	}
	snapshot, err := s.registry.Snapshot()
	if err != nil {
		return Principal{}, err
	}
	return Principal{viewed: snapshot.OrganizationOf(token.Record)}, nil
}

// Organizations lists those that the caller may read, by slug.
func (s *Service) Organizations(caller Principal) ([]api.Organization, error) {
	snapshot, err := s.registry.Snapshot()
	if err != nil {
		return nil, err
	}
	organizations := []api.Organization{}
	for _, organization := range snapshot.Organizations() {
		if caller.admin || organization.ID == caller.viewed.ID {
			organizations = append(organizations, describeOrganization(organization))
		}
	}
	return organizations, nil
}

// CreateOrganization makes an organization with no projects.
func (s *Service) CreateOrganization(ctx context.Context, caller Principal, slug string) (api.Organization, error) {
	if !caller.admin {
		return api.Organization{}, errReadOnly
	}
	organization, err := s.registry.CreateOrganization(ctx, adminActor, slug)
	return describeOrganization(organization), err
}

func describeOrganization(organization registry.Organization) api.Organization {
	return api.Organization{ID: organization.ID, Slug: organization.Slug, CreatedAt: api.Time{Time: organization.CreatedAt}}
}
