package registry

import (
	"cmp"
	"maps"
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/watch"
)

// Snapshot is the registry at one moment. It never changes.
type Snapshot struct {
	organizations map[string]Organization
	projects      table[Project, *Project]
	keys          table[Key, *Key]
	tokens        table[Token, *Token]
	sources       table[Source, *Source]
	budgets       watchlist[watch.Budget]
	rules         watchlist[watch.Rule]
	channels      table[Channel, *Channel]
	slugs         map[projectSlug]*Project
	prices        priceBook
	editions      map[string]ledger.Edition

	// outcomes holds, by nonce, what became of each change.
	outcomes map[string]outcome
	trail    []ledger.Change
	// contentChanges holds what each change of the trail that altered a content setting made it.
	contentChanges map[ledger.Position]Content
	// declaredHashes holds, by credential id, the secrets of this collector's YAML. They stand in for those in the log.
	declaredHashes map[string]string
	// grants holds what each secret may do, by its hash.
	grants map[string]grant
}

type outcome struct {
	position ledger.Position
	// err is why the change was passed over.
	err error
}

type projectSlug struct{ organizationID, slug string }

// Organizations lists every organization by slug.
func (s *Snapshot) Organizations() []Organization {
	return slices.SortedFunc(maps.Values(s.organizations), func(a, b Organization) int { return cmp.Compare(a.Slug, b.Slug) })
}

// Organization finds an organization by slug.
func (s *Snapshot) Organization(slug string) (Organization, error) {
	if organization, ok := s.organizations[organizationID(slug)]; ok {
		return organization, nil
	}
	return Organization{}, Errorf(ErrNotFound, "no organization %.80q", slug)
}

// OrganizationOf returns the organization that a record is in.
func (s *Snapshot) OrganizationOf(record Record) Organization {
	return s.organizations[record.OrganizationID]
}

// Projects lists an organization's projects, archived ones too, oldest first.
func (s *Snapshot) Projects(organizationID string) []Project {
	return s.projects.list(organizationID)
}

// Project finds a project by slug.
func (s *Snapshot) Project(organizationID, slug string) (Project, error) {
	if project := s.slugs[projectSlug{organizationID, slug}]; project != nil {
		return *project, nil
	}
	return Project{}, notFound(kindProject, slug)
}

// ProjectByID finds a project by id.
func (s *Snapshot) ProjectByID(organizationID, id string) (Project, error) {
	return s.projects.get(kindProject, organizationID, id)
}

// Keys lists an organization's keys, revoked ones too, oldest first.
func (s *Snapshot) Keys(organizationID string) []Key {
	return s.keys.list(organizationID)
}

// Key finds a key by id.
func (s *Snapshot) Key(organizationID, id string) (Key, error) {
	return s.keys.get(kindKey, organizationID, id)
}

// Tokens lists an organization's viewer tokens, revoked ones too, oldest first.
func (s *Snapshot) Tokens(organizationID string) []Token {
	return s.tokens.list(organizationID)
}

// Token finds a viewer token by id.
func (s *Snapshot) Token(organizationID, id string) (Token, error) {
	return s.tokens.get(kindToken, organizationID, id)
}

// Sources lists an organization's sources, archived ones too, oldest first.
func (s *Snapshot) Sources(organizationID string) []Source {
	return s.sources.list(organizationID)
}

// Source finds a source by id.
func (s *Snapshot) Source(organizationID, id string) (Source, error) {
	return s.sources.get(kindSource, organizationID, id)
}

// Trail returns the admin actions that took effect past after and up to through, without their bodies.
func (s *Snapshot) Trail(organizationID string, after, through ledger.Position) []ledger.Change {
	var changes []ledger.Change
	for _, record := range s.trail {
		if record.OrganizationID == organizationID && record.Position.Compare(after) > 0 && record.Position.Compare(through) <= 0 {
			changes = append(changes, record)
		}
	}
	return changes
}

// NameOf returns the present name or slug of what a change is about. An erased person has none.
func (s *Snapshot) NameOf(change ledger.Change) string {
	id := change.SubjectID
	switch {
	case s.PriceSetBy(change) != nil:
		return s.PriceSetBy(change).Model
	case s.projects.byID[id] != nil:
		return s.projects.byID[id].Slug
	case s.keys.byID[id] != nil:
		return s.keys.byID[id].Name
	case s.tokens.byID[id] != nil:
		return s.tokens.byID[id].Name
	case s.channels.byID[id] != nil:
		return s.channels.byID[id].Name
	case s.sources.byID[id] != nil:
		return s.sources.byID[id].Name
	case s.budgets.byID[id] != nil:
		return s.budgets.byID[id].Name
	case s.rules.byID[id] != nil:
		return s.rules.byID[id].Name
	}
	return s.organizations[id].Slug
}
