package service

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/watch"
)

// Rules lists the alert rules, oldest first.
func (o *Org) Rules(ctx context.Context) ([]api.Rule, error) {
	people, err := o.people(ctx)
	if err != nil {
		return nil, err
	}
	rules := slices.DeleteFunc(o.wholeSnapshot().Rules(o.ID), func(r registry.Rule) bool { return !o.covers(r.Terms.Scope, r.Terms.Spike.Each, people) })
	return convert(rules, func(rule registry.Rule) api.Rule {
		described := o.describeRule(rule)
		if _, err := o.resolve(ctx, described.Filter.Filter()); isOutdated(err) {
			described.Problem = outdatedFilter(err)
		}
		return described
	}), nil
}

// CreateRule makes an alert rule.
func (o *Org) CreateRule(ctx context.Context, request api.NewRule) (api.Rule, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Rule, error) {
		wanted, err := o.ruleChange(ctx, request.RuleUpdate)
		if err != nil {
			return api.Rule{}, err
		}
		rule, err := r.CreateRule(ctx, by, request.Name, request.Type, wanted)
		return o.describeRule(rule), err
	})
}

// UpdateRule changes the rule with a name or an id.
func (o *Org) UpdateRule(ctx context.Context, name string, update api.RuleUpdate) (api.Rule, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Rule, error) {
		wanted, err := o.ruleChange(ctx, update)
		if err != nil {
			return api.Rule{}, err
		}
		rule, err := r.UpdateRule(ctx, by, name, wanted)
		return o.describeRule(rule), err
	})
}

// DeleteRule ends an alert rule. Its alerts stay in the history.
func (o *Org) DeleteRule(ctx context.Context, name string) (api.Receipt, error) {
	return change(o, func(r *registry.Registry, by registry.Author) (api.Receipt, error) {
		rule, err := r.DeleteRule(ctx, by, name)
		if err == nil {
			o.endFiring(ctx, rule.ID)
		}
		return api.Receipt{ID: rule.ID, Name: rule.Name, Status: statusDeleted}, err
	})
}

func (o *Org) ruleChange(ctx context.Context, update api.RuleUpdate) (watch.RuleChange, error) {
	scope, err := o.watchedScope(ctx, update.Filter, update.Channels)
	return watch.RuleChange{
		Scope: scope, Channels: update.Channels, Each: update.Each, Factor: update.Factor, Min: update.MinUSD,
		Cost: update.CostUSD, Calls: update.Calls, Silence: update.Silence, Rejected: update.Rejected, Allowed: update.Allow,
	}, err
}

func (o *Org) describeRule(rule registry.Rule) api.Rule {
	terms := rule.Terms
	described := api.Rule{Watched: describeWatched(o, rule, terms.Scope, terms.Channels), Type: string(terms.Type), FiresOn: firesOn(terms)}
	switch terms.Type {
	case watch.SpikeRule:
		described.Each, described.Factor, described.MinUSD = new(cmp.Or(terms.Spike.Each, watch.Nothing)), &terms.Spike.Factor, &terms.Spike.Min
	case watch.RunawayRule:
		described.CostUSD, described.Calls = &terms.Runaway.Cost, &terms.Runaway.Calls
	case watch.SourceRule:
		described.Silence, described.Rejected = new(terms.Source.SilenceText()), &terms.Source.Rejected
	case watch.ModelRule:
		described.Allow = new(append([]string{}, terms.Allowed...))
	}
	return described
}

func firesOn(terms watch.Rule) string {
	switch terms.Type {
	case watch.SpikeRule:
		whose := "in all"
		if terms.Spike.Each != "" {
			whose += " or of one " + terms.Spike.Each
		}
		return fmt.Sprintf("a day's spend, %s, that is %g times a busy day's and %s more", whose, terms.Spike.Factor, watch.Money(terms.Spike.Min))
	case watch.RunawayRule:
		var bounds []string
		if terms.Runaway.Cost.IsPositive() {
			bounds = append(bounds, watch.Money(terms.Runaway.Cost))
		}
		if terms.Runaway.Calls > 0 {
			bounds = append(bounds, counted(terms.Runaway.Calls, "model call"))
		}
		return "a conversation or trace that reaches " + strings.Join(bounds, " or ") + " in 24 hours"
	case watch.SourceRule:
		text := "a source that is silent for longer than is usual for it"
		if terms.Source.Silence != 0 {
			text = "a source that is silent for " + watch.Duration(terms.Source.Silence)
		}
		if terms.Source.Rejected > 0 {
			text += ", or has " + counted(terms.Source.Rejected, "rejection") + " in a day"
		}
		return text
	case watch.ModelRule:
		if len(terms.Allowed) > 0 {
			return "a model other than " + strings.Join(terms.Allowed, ", ")
		}
	}
	return "a model that is new to the organization"
}
