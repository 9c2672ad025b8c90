package registry

import (
	"cmp"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/tenancy"
)

// grant is what one secret may do. The zero value is a secret that is known and may do nothing.
type grant struct {
	caller *tenancy.Caller
	viewer *Token
	// expires is set for a rotated secret.
	expires *time.Time
}

// index builds the callers, so that a request costs one hash and one look-up.
func (s *Snapshot) index() {
	s.grants = map[string]grant{}
	var dead []string
	for id := range s.organizations {
		live := s.liveProjects(id)
		for _, key := range s.keys.byOrganization[id] {
			switch key.Status {
			case Active:
				s.grants[cmp.Or(s.declaredHashes[key.ID], key.hash)] = grant{caller: s.keyCaller(key, live)}
			case Revoked:
				dead = append(dead, key.hash)
			}
		}
		for _, source := range s.sources.byOrganization[id] {
			switch source.Status() {
			case Active, AwaitingFirstEvent:
				s.grantSource(source)
			case Archived, Disabled:
				dead = append(dead, source.hash)
			}
		}
		for _, token := range s.tokens.byOrganization[id] {
			if token.Status == Active {
				s.grants[token.hash] = grant{viewer: token}
			} else {
				dead = append(dead, token.hash)
			}
		}
	}
	// Last, so that declaring a revoked secret under another name does not bring it back.
	for _, hash := range dead {
		s.grants[hash] = grant{}
	}
}

func (s *Snapshot) liveProjects(organizationID string) map[string]*tenancy.Project {
	live := map[string]*tenancy.Project{}
	for _, p := range s.projects.byOrganization[organizationID] {
		if p.Status == Active {
			live[p.Slug] = &tenancy.Project{ID: p.ID, Slug: p.Slug, Retention: p.Retention, DropContent: p.DropContent, Strict: p.strictContent()}
		}
	}
	return live
}

func (s *Snapshot) keyCaller(key *Key, live map[string]*tenancy.Project) *tenancy.Caller {
	caller := &tenancy.Caller{OrganizationID: key.OrganizationID, CredentialID: key.ID, Projects: live}
	if key.ProjectID == "" {
		return caller
	}
	caller.Projects = map[string]*tenancy.Project{}
	if project := s.projects.find(key.OrganizationID, key.ProjectID); project != nil {
		caller.DefaultSlug = project.Slug
		if project.Status == Active {
			caller.Projects[project.Slug] = live[project.Slug]
		}
	}
	return caller
}

func (s *Snapshot) grantSource(source *Source) {
	caller := &tenancy.Caller{
		OrganizationID: source.OrganizationID,
		CredentialID:   source.ID,
		Source: &tenancy.Source{
			ID:           source.ID,
			Type:         source.Type,
			AllowedLabel: source.AllowedLabel,
			Retention:    source.Retention,
			DropContent:  source.DropContent,
			Strict:       source.strictContent(),
			ProjectID:    GovernanceProjectID(source.OrganizationID),
		},
	}
	// A declared source has no grace period, and its old secret may now be another credential's.
	if !source.Declared {
		for _, old := range source.retiring {
			s.grants[old.hash] = grant{caller: caller, expires: &old.until}
		}
	}
	s.grants[cmp.Or(s.declaredHashes[source.ID], source.hash)] = grant{caller: caller}
}

// Identify resolves a key or a source secret from memory.
func (r *Registry) Identify(secret string) (*tenancy.Caller, error) {
	found, err := r.grant(secret)
	if err == nil && found.caller == nil {
		err = tenancy.ErrUnauthorized
	}
	return found.caller, err
}

// Viewer resolves an organization's token from memory, expired or not. Its errors are those of Identify.
func (r *Registry) Viewer(secret string) (Token, error) {
	found, err := r.grant(secret)
	if err != nil {
		return Token{}, err
	}
	if found.viewer == nil {
		return Token{}, tenancy.ErrUnauthorized
	}
	return *found.viewer, nil
}

func (r *Registry) grant(secret string) (grant, error) {
	if secret = strings.TrimSpace(secret); secret == "" {
		return grant{}, tenancy.ErrUnauthorized
	}
	snapshot := r.snapshot.Load()
	if snapshot == nil {
		return grant{}, tenancy.ErrUnavailable
	}
	found, known := snapshot.grants[hashSecret(secret)]
	switch {
	case !known && r.stale():
		return grant{}, tenancy.ErrUnavailable
	case !known, found.expires != nil && time.Now().After(*found.expires):
		return grant{}, tenancy.ErrUnauthorized
	}
	return found, nil
}

// BearerSecret returns the secret of an Authorization header, or "" for any other scheme.
func BearerSecret(header string) string {
	scheme, secret, _ := strings.Cut(strings.TrimSpace(header), " ")
	if !strings.EqualFold(scheme, "bearer") {
		return ""
	}
	return strings.TrimSpace(secret)
}
