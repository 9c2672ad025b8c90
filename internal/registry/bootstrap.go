package registry

import (
	"cmp"
	"context"
	"errors"

	"go.uber.org/zap"
)

// bootstrap brings the log in line with the declarations. What already holds
// is not appended, so a restart with the same config leaves the log as it is.
func (r *Registry) bootstrap(ctx context.Context) error {
	system := Author{OrganizationID: organizationID(DefaultSlug), Actor: actorSystem}
	firstProject := projectID(system.OrganizationID, DefaultSlug, 0)
	if err := r.ensure(ctx,
		newOrganization(actorSystem, DefaultSlug),
		system.change(kindProject, firstProject, actionCreate, body{Slug: DefaultSlug}),
	); err != nil {
		return err
	}
	for _, organization := range r.declared {
		by := Author{OrganizationID: organizationID(organization.Slug), Actor: actorConfig}
		if err := r.ensure(ctx, newOrganization(actorConfig, organization.Slug)); err != nil {
			return err
		}
		if err := r.ensure(ctx, by.updateOrganization(organization.update(r.latest.organizations[by.OrganizationID]))); err != nil {
			return err
		}
		if err := r.ensure(ctx, r.projectChanges(by, organization)...); err != nil {
			return err
		}
		if err := r.ensure(ctx, r.credentialChanges(by, organization)...); err != nil {
			return err
		}
		if err := r.ensure(ctx, r.channelChanges(by, organization)...); err != nil {
			return err
		}
		if err := r.ensure(ctx, r.watchedChanges(by, organization)...); err != nil {
			return err
		}
		r.warnOfEnded(by.OrganizationID, organization)
	}
	return nil
}

// ensure passes over conflicts: they mean that the thing exists, or that an admin has ended it.
func (r *Registry) ensure(ctx context.Context, changes ...change) error {
	for _, c := range changes {
		if err := r.commit(ctx, c); err != nil && !errors.Is(err, ErrConflict) {
			return err
		}
	}
	return nil
}

func (r *Registry) projectChanges(by Author, organization DeclaredOrganization) []change {
	var changes []change
	for _, declared := range organization.Projects {
		details := body{Settings: declared.settings()}
		if project, err := r.latest.Project(by.OrganizationID, declared.Slug); err == nil {
			changes = append(changes, by.change(kindProject, project.ID, actionUpdate, details))
			continue
		}
		details.Slug = declared.Slug
		changes = append(changes, by.change(kindProject, r.latest.freeProjectID(by.OrganizationID, declared.Slug), actionCreate, details))
	}
	return changes
}

func (r *Registry) credentialChanges(by Author, organization DeclaredOrganization) []change {
	var changes []change
	converge := func(kind, id string, details body) {
		details.Declared = true
		for _, action := range []string{actionCreate, actionUpdate, actionRotate} {
			changes = append(changes, by.change(kind, id, action, details))
		}
	}
	for _, key := range organization.Keys {
		details := body{Name: key.Name, Hash: declaredHash(key.Secret)}
		if key.Project != "" {
			project, err := r.latest.Project(by.OrganizationID, key.Project)
			if err != nil {
				// Renamed this instant on another collector. Without a project this would be an organization key.
				continue
			}
			details.ProjectID = project.ID
		}
		converge(kindKey, key.id(by.OrganizationID), details)
	}
	for _, source := range organization.Sources {
		converge(kindSource, source.id(by.OrganizationID), body{
			Name: source.Name, Type: cmp.Or(source.Type, SourceTypes[0]), Hash: declaredHash(source.Secret), Settings: source.settings(),
		})
	}
	return changes
}

func (r *Registry) warnOfEnded(organizationID string, organization DeclaredOrganization) {
	warn := func(kind, name string) {
		r.logger.Warn("An admin has revoked or archived something that the config declares, and it stays so; declare it under a new name",
			zap.String("organization", organization.Slug), zap.String(kind, name))
	}
	for _, declared := range organization.Projects {
		if project := r.latest.slugs[projectSlug{organizationID, declared.Slug}]; project != nil && project.Status == Archived {
			warn(kindProject, declared.Slug)
		}
	}
	for _, declared := range organization.Keys {
		if key := r.latest.keys.byID[declared.id(organizationID)]; key != nil && key.Status == Revoked {
			warn(kindKey, declared.Name)
		}
	}
	for _, declared := range organization.Sources {
		if source := r.latest.sources.byID[declared.id(organizationID)]; source != nil && source.archived {
			warn(kindSource, declared.Name)
		}
	}
}

// overlay applies this collector's YAML to the folded log. A declared secret
// works only where it is declared, so removing it from YAML ends it, while a
// collector with another config cannot end it for the rest.
func (s *Snapshot) overlay(declared []DeclaredOrganization) {
	hashes := map[string]string{}
	for _, organization := range declared {
		id := organizationID(organization.Slug)
		if known, ok := s.organizations[id]; ok {
			known.declared = organization
			s.organizations[id] = known
		}
		for _, project := range organization.Projects {
			if known := s.slugs[projectSlug{id, project.Slug}]; known != nil {
				known.Declared = true
			}
		}
		s.overlayChannels(id, organization.Channels)
		for _, key := range organization.Keys {
			hashes[key.id(id)] = declaredHash(key.Secret)
		}
		for _, source := range organization.Sources {
			hashes[source.id(id)] = declaredHash(source.Secret)
		}
	}
	for id, key := range s.keys.byID {
		if key.Declared && key.Status == Active && hashes[id] == "" {
			key.Status = Undeclared
		}
	}
	for id, source := range s.sources.byID {
		source.undeclared = source.Declared && hashes[id] == ""
	}
	s.declaredHashes = hashes
}
