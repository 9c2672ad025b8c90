package service

import (
	"context"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
)

// Organizations lists those that the caller may read, by slug.
func (s *Service) Organizations(caller Principal) ([]api.Organization, error) {
	snapshot, err := s.registry.Snapshot()
	if err != nil {
		return nil, err
	}
	organizations := []api.Organization{}
	for _, organization := range snapshot.Organizations() {
		if caller.reaches(organization.ID) {
			organizations = append(organizations, describeOrganization(organization))
		}
	}
	return organizations, nil
}

// CreateOrganization makes an organization with no projects.
func (s *Service) CreateOrganization(ctx context.Context, caller Principal, slug string) (api.Organization, error) {
	if !caller.operator {
		return api.Organization{}, registry.Errorf(ErrForbidden, "only the operator can create an organization: use the admin token")
	}
	organization, err := s.registry.CreateOrganization(ctx, caller.actor, slug)
	return describeOrganization(organization), err
}

// Update changes the organization's settings.
func (o *Org) Update(ctx context.Context, update api.OrganizationUpdate) (api.Organization, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Organization, error) {
		wanted := registry.OrganizationChange{TimeZone: update.TimeZone, AddTags: update.AddTags, RemoveTags: update.RemoveTags}
		if update.History != nil {
			days, err := registry.ParseHistory(*update.History)
			if err != nil {
				return api.Organization{}, err
			}
			wanted.HistoryDays = &days
		}
		organization, err := r.UpdateOrganization(ctx, by, wanted)
		return describeOrganization(organization), err
	})
}

// settings is the organization as the newest snapshot has it.
func (o *Org) settings() registry.Organization {
	return o.wholeSnapshot().OrganizationOf(registry.Record{OrganizationID: o.ID})
}

func describeOrganization(organization registry.Organization) api.Organization {
	return api.Organization{
		ID: organization.ID, Slug: organization.Slug, CreatedAt: api.Time{Time: organization.CreatedAt},
		TimeZone: organization.TimeZone.String(), Tags: append([]string{}, organization.Tags...), HistoryDays: organization.HistoryDays,
	}
}
