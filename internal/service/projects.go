package service

import (
	"context"
	"slices"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
)

// Projects lists the live projects, oldest first, or with all the archived ones too.
func (o *Org) Projects(all bool) []api.Project {
	projects := slices.DeleteFunc(o.snapshot().Projects(o.ID), func(p registry.Project) bool { return !all && p.Status == registry.Archived })
	return convert(projects, describeProject)
}

// CreateProject makes a project.
func (o *Org) CreateProject(ctx context.Context, request api.NewProject) (api.Project, error) {
	return o.changeProject(func(r *registry.Registry, by registry.Author) (registry.Project, error) {
		wanted, err := settings(&request.Retention, ifSet(request.DropContent), request.ContentChange, nil)
		if err != nil {
			return registry.Project{}, err
		}
		return r.CreateProject(ctx, by, request.Slug, wanted)
	})
}

// UpdateProject changes the settings for spans that arrive from now on.
func (o *Org) UpdateProject(ctx context.Context, slug string, update api.ProjectUpdate) (api.Project, error) {
	return o.changeProject(func(r *registry.Registry, by registry.Author) (registry.Project, error) {
		if err := checkNewRetention(update.Retention); err != nil {
			return registry.Project{}, err
		}
		wanted, err := settings(update.Retention, update.DropContent, update.ContentChange, nil)
		if err != nil {
			return registry.Project{}, err
		}
		return r.UpdateProject(ctx, by, slug, wanted)
	})
}

// RenameProject changes a slug.
func (o *Org) RenameProject(ctx context.Context, slug, newSlug string) (api.Project, error) {
	return o.changeProject(func(r *registry.Registry, by registry.Author) (registry.Project, error) {
		return r.RenameProject(ctx, by, slug, newSlug)
	})
}

// ArchiveProject ends routing to a project for good.
func (o *Org) ArchiveProject(ctx context.Context, slug string) (api.Project, error) {
	return o.changeProject(func(r *registry.Registry, by registry.Author) (registry.Project, error) {
		return r.ArchiveProject(ctx, by, slug)
	})
}

func (o *Org) changeProject(action func(*registry.Registry, registry.Author) (registry.Project, error)) (api.Project, error) {
	project, err := change(o, action)
	return describeProject(project), err
}

// checkNewRetention keeps an empty class, which is the shortest, from replacing a longer one by mistake.
func checkNewRetention(retention *string) error {
	if retention != nil && *retention == "" {
		return Invalid("retention must not be empty: name a class, or leave it out")
	}
	return nil
}

func describeProject(project registry.Project) api.Project {
	return api.Project{
		ID:             project.ID,
		Slug:           project.Slug,
		Status:         string(project.Status),
		Retention:      string(project.Retention),
		DropContent:    project.DropContent,
		ContentSetting: describeContent(project.Content),
		Declared:       project.Declared,
		CreatedAt:      api.Time{Time: project.CreatedAt},
	}
}
