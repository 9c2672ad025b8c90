package service

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/ocsf"
	"github.com/spanledger/spanledger/internal/registry"
)

// priceSpread is how long a new price takes to reach every collector, and the spans that they priced before that to be stored.
const priceSpread = 2 * time.Second

// Prices lists the organization's own prices.
func (o *Org) Prices(ctx context.Context) ([]api.Price, error) {
	if o.caller.access.Narrowed() {
		return nil, registry.Errorf(ErrForbidden, "prices are the whole organization's, and this %s reads only a part of it", o.caller.noun())
	}
	snapshot, err := o.service.registry.Refresh(ctx)
	if err != nil {
		return nil, err
	}
	return convert(snapshot.Prices(o.ID), describePrice), nil
}

// SetPrice adds a price for new spans, or replaces the model's.
func (o *Org) SetPrice(ctx context.Context, price api.NewPrice) (api.Price, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Price, error) {
		switch {
		case price.Input == nil || price.Output == nil:
			return api.Price{}, Invalid("input and output are required, in dollars per million tokens; 0 means free")
		case strings.TrimSpace(price.Model) == api.NoModel:
			return api.Price{}, Invalid("%s stands for the spans that name no model, which no price can match", api.NoModel)
		}
		set, err := r.SetPrice(ctx, by, registry.Rates{
			Model: price.Model, Input: *price.Input, Output: *price.Output, CacheRead: price.CacheRead, CacheWrite: price.CacheWrite,
		})
		return describePrice(set), err
	})
}

// RemovePrice leaves a model to the configured and the built-in prices.
func (o *Org) RemovePrice(ctx context.Context, model string) (api.Price, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Price, error) {
		removed, err := r.RemovePrice(ctx, by, model)
		return describePrice(removed), err
	})
}

func describePrice(p registry.Price) api.Price {
	return api.Price{
		Model: p.Model, Input: p.Input, Output: p.Output, CacheRead: p.CacheRead, CacheWrite: p.CacheWrite, SetAt: api.Time{Time: p.SetAt}, SetBy: p.SetBy,
	}
}

// Reprice takes one step of working estimates out again. The first step leaves an audit record, and so does any that changes something.
func (o *Org) Reprice(ctx context.Context, step api.RepriceStep) (api.Repricing, error) {
	return change(o, func(_ *registry.Registry, by registry.Author) (api.Repricing, error) {
		query, err := o.resolveReprice(ctx, step)
		if err != nil {
			return api.Repricing{}, err
		}
		if !step.DryRun {
			// Once begun, it goes on to its audit record even if the caller hangs up.
			ctx = context.WithoutCancel(ctx)
		}
		done, err := o.service.storage.Reprice(ctx, query)
		result := describeRepricing(query, done)
		if step.DryRun || !done.Stored && (step.Cursor != "" || err != nil) {
			return result, err
		}
		record := registry.Repricing(by, registry.Repriced{Since: query.Since, Events: result.Total.Events, DifferenceUSD: result.Total.DifferenceUSD}, err == nil)
		result.AuditIDs = []string{record.ID()}
		switch auditErr := o.service.audit(ctx, record); {
		case err != nil:
			err = halfDone{fmt.Sprintf("the repricing failed after it had changed some events (audit record %s): run it again, and then 'spanledger verify --repair'", record.ID()), err}
		case auditErr != nil:
			err = halfDone{fmt.Sprintf("a step is done, but its audit record %s is not stored yet: run the repricing again", record.ID()), auditErr}
		}
		return result, err
	})
}

func (o *Org) resolveReprice(ctx context.Context, step api.RepriceStep) (ledger.RepriceQuery, error) {
	query := ledger.RepriceQuery{OrganizationID: o.ID, DryRun: step.DryRun, Cursor: step.Cursor}
	var period api.Filter
	if step.Since == "" {
		return query, Invalid("since is required: the time from which to reprice, such as 2026-11-01 or 30d")
	}
	if err := period.SetSince(step.Since, time.Now()); err != nil {
		return query, Invalid("since: %v", err)
	}
	if query.Since = period.Since.Truncate(time.Millisecond); period.SinceIsDate {
		query.Since = ledger.Date(period.Since.Format(time.DateOnly)).Start(o.settings().TimeZone)
	}
	configured, err := o.service.registry.Configured.Catalog()
	if err != nil {
		return query, err
	}
	snapshot, err := o.service.registry.Refresh(ctx)
	if err != nil {
		return query, err
	}
	query.Prices = snapshot.Catalog(o.ID, configured)
	if step.Cursor == "" && !step.DryRun {
		select {
		case <-ctx.Done():
		case <-time.After(min(time.Until(snapshot.PricesChangedAt(o.ID).Add(priceSpread)), priceSpread)):
		}
	}
	return query, ctx.Err()
}

func describeRepricing(query ledger.RepriceQuery, done ledger.Repricing) api.Repricing {
	result := api.Repricing{
		Since: api.Time{Time: query.Since}, DryRun: query.DryRun, Checked: done.Checked, Unknown: done.Unknown, Unjudged: done.Unjudged,
		CompleteFrom: api.OptionalTime(done.CompleteFrom), Models: []api.ModelPriceChange{}, AuditIDs: []string{}, Remaining: done.Remaining, Next: done.Next,
	}
	minus := func(a, b ledger.USD) ledger.USD { return ledger.USD{Decimal: a.Sub(b.Decimal)} }
	result.AddModels(convert(done.Models, func(m ledger.ModelRepricing) api.ModelPriceChange {
		return api.ModelPriceChange{Model: cmp.Or(m.Model, api.NoModel), PriceChange: api.PriceChange{
			Events: m.After.Events, BeforeUSD: m.Before.EstimatedCostUSD, AfterUSD: m.After.EstimatedCostUSD,
			DifferenceUSD:  minus(m.After.EstimatedCostUSD, m.Before.EstimatedCostUSD),
			UnpricedBefore: m.Before.UnpricedEvents, UnpricedAfter: m.After.UnpricedEvents,
			CacheSavedDifferenceUSD: minus(m.After.CacheSavedUSD, m.Before.CacheSavedUSD),
		}}
	}))
	return result
}

// describePricing adds to an audit event the price that it set or removed, or what it repriced.
func describePricing(event *ocsf.EntityManagement, snapshot *registry.Snapshot, change ledger.Change) {
	if rates := snapshot.PriceSetBy(change); rates != nil {
		event.Entity.Data = &ocsf.Price{Input: rates.Input, Output: rates.Output, CacheRead: rates.CacheRead, CacheWrite: rates.CacheWrite}
	}
	if done := snapshot.RepricedBy(change); done != nil {
		event.Entity.Data = &ocsf.Repricing{Since: done.Since.UnixMilli(), Events: done.Events, DifferenceUSD: done.DifferenceUSD}
	}
}
