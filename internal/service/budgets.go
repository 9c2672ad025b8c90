package service

import (
	"context"
	"slices"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/watch"
)

// Budgets lists the budgets, oldest first.
func (o *Org) Budgets(ctx context.Context) ([]api.Budget, error) {
	budgets, err := o.budgets(ctx)
	return convert(budgets, o.describeBudget), err
}

// budgets and findBudget are every look-up of budgets for a caller. Those beyond its scope do not exist for it.
func (o *Org) budgets(ctx context.Context) ([]registry.Budget, error) {
	people, err := o.people(ctx)
	return slices.DeleteFunc(o.wholeSnapshot().Budgets(o.ID), func(b registry.Budget) bool { return !o.covers(b.Terms.Scope, b.Terms.Each, people) }), err
}

func (o *Org) findBudget(ctx context.Context, name string) (registry.Budget, error) {
	people, err := o.people(ctx)
	if err != nil {
		return registry.Budget{}, err
	}
	return find(ctx, o.service.registry, func(snapshot *registry.Snapshot) (registry.Budget, error) {
		budget, err := snapshot.Budget(o.ID, name)
		if err != nil || !o.covers(budget.Terms.Scope, budget.Terms.Each, people) {
			return registry.Budget{}, registry.Errorf(registry.ErrNotFound, "no budget %.80q in this organization", name)
		}
		return budget, nil
	})
}

// CreateBudget makes a budget. It counts all the spend of the present period.
func (o *Org) CreateBudget(ctx context.Context, request api.NewBudget) (api.Budget, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Budget, error) {
		wanted, err := o.budgetChange(ctx, request.BudgetUpdate)
		if err != nil {
			return api.Budget{}, err
		}
		budget, err := r.CreateBudget(ctx, by, request.Name, wanted)
		return o.describeBudget(budget), err
	})
}

// UpdateBudget changes the budget with a name or an id, from the present period on.
func (o *Org) UpdateBudget(ctx context.Context, name string, update api.BudgetUpdate) (api.Budget, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Budget, error) {
		before, err := o.findBudget(ctx, name)
		if err != nil {
			return api.Budget{}, err
		}
		wanted, err := o.budgetChange(ctx, update)
		if err != nil {
			return api.Budget{}, err
		}
		after, err := r.UpdateBudget(ctx, by, before.ID, wanted)
		if err == nil && (after.Terms.Limit.GreaterThan(before.Terms.Limit.Decimal) || after.Terms.Measure() != before.Terms.Measure()) {
			o.endFiring(ctx, after.ID)
		}
		return o.describeBudget(after), err
	})
}

// DeleteBudget ends a budget. Its alerts stay in the history.
func (o *Org) DeleteBudget(ctx context.Context, name string) (api.Receipt, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Receipt, error) {
		budget, err := r.DeleteBudget(ctx, by, name)
		if err == nil {
			o.endFiring(ctx, budget.ID)
		}
		return api.Receipt{ID: budget.ID, Name: budget.Name, Status: statusDeleted}, err
	})
}

func (o *Org) budgetChange(ctx context.Context, update api.BudgetUpdate) (watch.BudgetChange, error) {
	scope, err := o.watchedScope(ctx, update.Filter, update.Channels)
	return watch.BudgetChange{Limit: update.LimitUSD, Cycle: update.Period, At: update.At, Scope: scope, Each: update.Each, Channels: update.Channels}, err
}

func (o *Org) describeBudget(budget registry.Budget) api.Budget {
	terms := budget.Terms
	return api.Budget{
		Watched: describeWatched(o, budget, terms.Scope, terms.Channels), LimitUSD: terms.Limit, Period: string(terms.Cycle), At: terms.At, Each: terms.Each,
	}
}
