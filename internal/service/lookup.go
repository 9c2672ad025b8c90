package service

import (
	"context"
	"errors"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// snapshot is the registry as the caller may know it.
func (o *Org) snapshot() *registry.Snapshot { return o.within(o.wholeSnapshot()) }

// wholeSnapshot is for naming what the caller has been allowed to read. Open has seen one, so there always is one.
func (o *Org) wholeSnapshot() *registry.Snapshot {
	snapshot, _ := o.service.registry.Snapshot()
	return snapshot
}

func (o *Org) within(snapshot *registry.Snapshot) *registry.Snapshot {
	return snapshot.Within(o.ID, o.caller.access)
}

// Reach is the part of the organization that the caller sees.
func (o *Org) Reach() api.Reach { return o.names().reach(o.caller.access) }

// find looks in memory, then in storage: another collector may have just made what is asked for.
func find[T any](ctx context.Context, from *registry.Registry, lookUp func(*registry.Snapshot) (T, error)) (found T, err error) {
	snapshot, err := from.Snapshot()
	if err != nil {
		return found, err
	}
	if found, err = lookUp(snapshot); !errors.Is(err, registry.ErrNotFound) {
		return found, err
	}
	if snapshot, err = from.Refresh(ctx); err != nil {
		return found, err
	}
	return lookUp(snapshot)
}

func (o *Org) findSource(ctx context.Context, id string) (registry.Source, error) {
	return find(ctx, o.service.registry, func(snapshot *registry.Snapshot) (registry.Source, error) { return o.within(snapshot).Source(o.ID, id) })
}

func (o *Org) findProject(ctx context.Context, slug string) (registry.Project, error) {
	return find(ctx, o.service.registry, func(snapshot *registry.Snapshot) (registry.Project, error) {
		return o.within(snapshot).Project(o.ID, slug)
	})
}

// projectToFilterBy returns an id. A team or a person can list no projects, but can name those that they have spans in.
func (o *Org) projectToFilterBy(ctx context.Context, slug string) (string, error) {
	project, err := o.findProject(ctx, slug)
	if hidden, absent := o.wholeSnapshot().Project(o.ID, slug); err != nil && absent == nil && o.hasSpans(ctx, ledger.Filter{ProjectID: hidden.ID}) {
		return hidden.ID, nil
	}
	return project.ID, err
}

// sourceToFilterBy is as projectToFilterBy.
func (o *Org) sourceToFilterBy(ctx context.Context, id string) (string, error) {
	_, err := o.findSource(ctx, id)
	if err != nil && o.hasSpans(ctx, ledger.Filter{SourceID: id}) {
		return id, nil
	}
	return id, err
}

func (o *Org) hasSpans(ctx context.Context, filter ledger.Filter) bool {
	if !o.caller.access.ByPeople() {
		return false
	}
	found, err := o.reader().Spend(ctx, filter, ledger.ByProject)
	return err == nil && found.Total.Events > 0
}
