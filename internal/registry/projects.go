package registry

import (
	"context"
	"strconv"
)

// CreateProject makes a project.
func (r *Registry) CreateProject(ctx context.Context, by Author, slug string, settings Settings) (Project, error) {
	if err := checkSlug(slug); err != nil {
		return Project{}, err
	}
	if err := settings.check(); err != nil {
		return Project{}, err
	}
	var id string
	snapshot, err := r.claim(ctx, func() (change, error) {
		id = r.latest.freeProjectID(by.OrganizationID, slug)
		return by.change(kindProject, id, actionCreate, body{Slug: slug, Settings: settings}), nil
	})
	if err != nil {
		return Project{}, err
	}
	return snapshot.ProjectByID(by.OrganizationID, id)
}

// freeProjectID is derived from the slug, so collectors that race to create one
// project agree on its id, and nothing is ever routed to the id of the loser.
func (s *Snapshot) freeProjectID(organizationID, slug string) string {
	for generation := 0; ; generation++ {
		if id := projectID(organizationID, slug, generation); s.projects.byID[id] == nil {
			return id
		}
	}
}

// projectID takes a generation because a rename frees a slug for a new project.
func projectID(organizationID, slug string, generation int) string {
	return derivedID("prj", organizationID, slug, strconv.Itoa(generation))
}

// RenameProject changes a slug. Stored spans and project keys follow the project; the old slug stops routing.
func (r *Registry) RenameProject(ctx context.Context, by Author, slug, newSlug string) (Project, error) {
	if err := checkSlug(newSlug); err != nil {
		return Project{}, err
	}
	return r.changeProject(ctx, by, slug, actionRename, body{Slug: newSlug})
}

// UpdateProject changes the settings for spans that arrive from now on.
func (r *Registry) UpdateProject(ctx context.Context, by Author, slug string, settings Settings) (Project, error) {
	if err := settings.check(); err != nil {
		return Project{}, err
	}
	return r.changeProject(ctx, by, slug, actionUpdate, body{Settings: settings})
}

// ArchiveProject ends routing to a project for good. Its spans stay readable.
func (r *Registry) ArchiveProject(ctx context.Context, by Author, slug string) (Project, error) {
	return r.changeProject(ctx, by, slug, actionArchive, body{})
}

func (r *Registry) changeProject(ctx context.Context, by Author, slug, action string, details body) (Project, error) {
	var project Project
	snapshot, err := r.claim(ctx, func() (_ change, err error) {
		if project, err = r.latest.Project(by.OrganizationID, slug); err == nil && project.Declared && action != actionArchive {
			err = ownedByConfig(kindProject, slug)
		}
		return by.change(kindProject, project.ID, action, details), err
	})
	if err != nil {
		return Project{}, err
	}
	return snapshot.ProjectByID(by.OrganizationID, project.ID)
}

func ownedByConfig(kind, name string) error {
	return Errorf(ErrConflict, "%s %q is declared in the collector's config: change it there", kind, name)
}
