package registry

import (
	"cmp"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// fold replays the log. A change that the state before it does not allow is
// passed over, which settles every race between collectors the same way on each.
func fold(log []ledger.Change, declared []DeclaredOrganization) *Snapshot {
	s := &Snapshot{
		organizations:  map[string]Organization{},
		slugs:          map[projectSlug]*Project{},
		outcomes:       make(map[string]outcome, len(log)),
		contentChanges: map[ledger.Position]Content{},
	}
	for _, record := range log {
		c, err := decodeChange(record)
		if _, repeat := s.outcomes[c.Nonce]; err != nil || repeat {
			continue
		}
		apply, err := s.plan(c)
		s.outcomes[c.Nonce] = outcome{position: record.Position, err: err}
		if err != nil {
			continue
		}
		before := s.contentOf(c)
		apply()
		if after := s.contentOf(c); !after.equal(before) {
			s.contentChanges[record.Position] = after
		}
		if c.Action != actionActivate {
			record.Body = ""
			s.trail = append(s.trail, record)
		}
	}
	s.overlay(declared)
	s.overlayWatched(declared)
	s.index()
	return s
}

// plan judges a change without making it, and returns the function that makes it.
func (s *Snapshot) plan(c *change) (apply func(), err error) {
	if c.Kind == kindOrganization {
		return s.planOrganization(c)
	}
	if _, ok := s.organizations[c.OrganizationID]; !ok {
		return nil, Errorf(ErrNotFound, "no such organization")
	}
	if err := s.contentOf(c).admits(c.Settings); err != nil {
		return nil, err
	}
	switch c.Kind {
	case kindProject:
		return s.planProject(c)
	case kindKey:
		return s.planKey(c)
	case kindToken:
		return s.planToken(c)
	case kindSource:
		return s.planSource(c)
	case kindBudget:
		return s.budgets.plan(c)
	case kindRule:
		return s.rules.plan(c)
	case kindPeople:
		return s.planEdition(c)
	case kindChannel:
		return s.planChannel(c)
	case kindPrice:
		return s.planPrice(c)
	case kindLedger:
		return s.planLedger(c)
	case kindUser:
		return func() {}, nil
	}
	return nil, errNoEffect
}

func (s *Snapshot) planProject(c *change) (func(), error) {
	project := s.projects.find(c.OrganizationID, c.SubjectID)
	wanted := projectSlug{c.OrganizationID, c.Slug}
	holder := s.slugs[wanted]
	switch {
	case holder != nil && holder.Status == Archived:
		return nil, Errorf(ErrConflict, "an archived project has the slug %q: rename it to free the slug", c.Slug)
	case holder != nil, c.Action == actionCreate && project != nil:
		return nil, Errorf(ErrConflict, "project %q already exists", c.Slug)
	case c.Action == actionCreate:
		return func() {
			created := Project{Record: c.newRecord(), Slug: c.Slug, Retention: tenancy.ThirtyDays, Status: Active}.with(c)
			s.projects.add(&created)
			s.slugs[wanted] = &created
		}, nil
	case project == nil:
		return nil, notFound(kindProject, c.SubjectID)
	case c.Action == actionRename:
		return func() {
			delete(s.slugs, projectSlug{c.OrganizationID, project.Slug})
			project.Slug = c.Slug
			s.slugs[wanted] = project
		}, nil
	case c.Action == actionArchive && project.Status != Archived:
		return func() { project.Status = Archived }, nil
	case c.Action == actionUpdate && project.Status == Archived:
		return nil, Errorf(ErrConflict, "project %q is archived", project.Slug)
	case c.Action == actionUpdate:
		if after := project.with(c); after.Retention != project.Retention || !after.equal(project.Content) {
			return func() { *project = after }, nil
		}
	}
	return nil, errNoEffect
}

func (p Project) with(c *change) Project {
	p.Retention = cmp.Or(valueOr(c.Retention, p.Retention), tenancy.ThirtyDays)
	p.Content = p.Content.with(c.Settings)
	return p
}

func (s *Snapshot) planKey(c *change) (func(), error) {
	key := s.keys.find(c.OrganizationID, c.SubjectID)
	switch {
	case c.Action == actionCreate && key == nil:
		return func() {
			s.keys.add(&Key{Record: c.newRecord(), Name: c.Name, ProjectID: c.ProjectID, Status: Active, hash: c.Hash})
		}, nil
	case key == nil:
		return nil, notFound(kindKey, c.SubjectID)
	case key.Status == Revoked:
	case c.Action == actionRevoke:
		return func() { key.Status = Revoked }, nil
	case c.Action == actionRotate && c.Hash != key.hash:
		return func() { key.hash = c.Hash }, nil
	case c.Action == actionUpdate && c.ProjectID != key.ProjectID:
		return func() { key.ProjectID = c.ProjectID }, nil
	}
	return nil, errNoEffect
}

func (s *Snapshot) planSource(c *change) (func(), error) {
	source := s.sources.find(c.OrganizationID, c.SubjectID)
	switch {
	case c.Action == actionCreate && source == nil:
		return func() {
			created := &Source{Record: c.newRecord(), hash: c.Hash}
			created.update(c)
			s.sources.add(created)
		}, nil
	case source == nil:
		return nil, notFound(kindSource, c.SubjectID)
	case source.archived && (c.Action == actionArchive || c.Action == actionActivate):
	case source.archived:
		return nil, Errorf(ErrConflict, "source %q is archived, which is final: create a new one", source.Name)
	case c.Action == actionArchive:
		return func() { source.archived = true }, nil
	case c.Action == actionActivate && !source.activated:
		return func() { source.activated = true }, nil
	case c.Action == actionDisable && !source.disabled, c.Action == actionEnable && source.disabled:
		return func() { source.disabled = !source.disabled }, nil
	case c.Action == actionRotate && c.Hash != source.hash:
		return func() { source.rotate(c.Hash, c.Position.Time(), c.Grace) }, nil
	case c.Action == actionUpdate:
		if trial := *source; trial.update(c) {
			return func() { source.update(c) }, nil
		}
	}
	return nil, errNoEffect
}

// update reports whether anything changed.
func (s *Source) update(c *change) bool {
	before := *s
	s.Name = cmp.Or(c.Name, s.Name)
	s.Type = cmp.Or(c.Type, s.Type)
	s.Retention = cmp.Or(valueOr(c.Retention, s.Retention), tenancy.ThirtyDays)
	s.Content = s.with(c.Settings)
	s.AllowedLabel = valueOr(c.AllowedLabel, s.AllowedLabel)
	return s.Name != before.Name || s.Type != before.Type || s.Retention != before.Retention ||
		!s.equal(before.Content) || s.AllowedLabel != before.AllowedLabel
}

// rotate lets no earlier secret outlive the new grace period.
func (s *Source) rotate(hash string, at time.Time, grace time.Duration) {
	until := at.Add(grace)
	if grace == 0 {
		// Long past, so that no difference between clocks keeps a secret alive.
		until = time.Time{}
	}
	for i := range s.retiring {
		if s.retiring[i].until.After(until) {
			s.retiring[i].until = until
		}
	}
	s.retiring = append(s.retiring, retiringSecret{hash: s.hash, until: until})
	s.hash = hash
}

func valueOr[T any](value *T, fallback T) T {
	if value == nil {
		return fallback
	}
	return *value
}
