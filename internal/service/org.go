package service

import (
	"context"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
)

// Org is one organization as one caller may use it. Open is the only way to
// get one, so no query can skip the check. It is safe for concurrent use.
type Org struct {
	api.Organization
	service *Service
	caller  Principal
}

// Open checks that the caller may read an organization.
func (s *Service) Open(ctx context.Context, caller Principal, slug string) (*Org, error) {
	// Before the look-up, so that nobody else can learn which organizations exist.
	if !caller.operator && caller.organization.Slug != slug {
		return nil, registry.Errorf(ErrForbidden, "this %s reads only organization %q", caller.noun(), caller.organization.Slug)
	}
	organization, err := find(ctx, s.registry, func(snapshot *registry.Snapshot) (registry.Organization, error) {
		return snapshot.Organization(slug)
	})
	if err != nil {
		return nil, err
	}
	return &Org{Organization: describeOrganization(organization), service: s, caller: caller}, nil
}

// OpenAsSystem is for the collector's own loops, which have every right.
func (s *Service) OpenAsSystem(ctx context.Context, slug string) (*Org, error) {
	system := Operator()
	system.actor = systemActor
	return s.Open(ctx, system, slug)
}

// actor is who the audit trail says the caller is.
func (o *Org) actor() string { return o.caller.actor }

// change runs an admin action. Every change goes through it.
func change[T any](o *Org, action func(*registry.Registry, registry.Author) (T, error)) (T, error) {
	var none T
	if err := o.MayChange(); err != nil {
		return none, err
	}
	result, err := action(o.service.registry, registry.Author{OrganizationID: o.ID, Actor: o.actor()})
	if err != nil {
		return none, err
	}
	return result, nil
}

// MayChange refuses all but admins. Every change asks it; a page may ask first, to spare reading a form.
func (o *Org) MayChange() error {
	if o.caller.IsAdmin() {
		return nil
	}
	return registry.Errorf(ErrForbidden, "a %s can change nothing: use the admin token, or one with the role admin", o.caller.noun())
}

// convert never returns nil, so an empty list is [] in JSON.
func convert[From, To any](items []From, one func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = one(item)
	}
	return converted
}
