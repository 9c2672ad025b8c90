package service

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

const (
	day           = 24 * time.Hour
	defaultPeriod = 30 * day
	maxBuckets    = 1_000
)

var stackable = []ledger.Dimension{ledger.ByUser, ledger.ByModel, ledger.ByProject, ledger.BySource}

// Spend returns totals by one dimension.
func (o *Org) Spend(ctx context.Context, query api.SpendQuery) (api.Spend, error) {
	by := cmp.Or(ledger.Dimension(query.By), ledger.ByModel)
	if by != ledger.ByDay && !slices.Contains(stackable, by) {
		return api.Spend{}, Invalid("cannot group by %.80q: use user, model, project, source or day", by)
	}
	if query.Since.IsZero() {
		query.Since = time.Now().Add(-defaultPeriod)
	}
	filter, err := o.resolve(ctx, query.Filter)
	if err != nil {
		return api.Spend{}, err
	}
	breakdown, err := o.service.storage.Spend(ctx, filter, by)
	if err != nil {
		return api.Spend{}, err
	}
	var models ledger.Breakdown
	if by == ledger.ByModel {
		models = breakdown
	} else if breakdown.Total.UnpricedEvents > 0 {
		if models, err = o.service.storage.Spend(ctx, filter, ledger.ByModel); err != nil {
			return api.Spend{}, err
		}
	}
	names := o.names()
	return api.Spend{
		By:             string(by),
		Since:          api.Time{Time: filter.Since},
		Until:          api.OptionalTime(filter.Until),
		Total:          breakdown.Total,
		Rows:           names.rows(by, breakdown.Rows),
		UnpricedModels: unpriced(models.Rows),
		Doubts:         convert(breakdown.Doubts, describeDoubt),
		Standing:       names.standing(breakdown.Standing),
	}, nil
}

func describeDoubt(doubt ledger.Doubt) api.Doubt {
	return api.Doubt{Cause: string(doubt.Cause), Sender: cmp.Or(doubt.Sender, api.NoSender), Model: cmp.Or(doubt.Model, api.NoModel), Events: doubt.Events}
}

// unpriced lists the models with the most unpriced events first.
func unpriced(byModel []ledger.Row) []api.UnpricedModel {
	models := []api.UnpricedModel{}
	for _, row := range byModel {
		if row.UnpricedEvents > 0 {
			models = append(models, api.UnpricedModel{Model: cmp.Or(row.Key, api.NoModel), Events: row.UnpricedEvents})
		}
	}
	slices.SortStableFunc(models, func(a, b api.UnpricedModel) int { return cmp.Compare(b.Events, a.Events) })
	return models
}

// Overview returns the dashboard's data.
func (o *Org) Overview(ctx context.Context, query api.OverviewQuery) (api.Overview, error) {
	resolved, err := o.resolveOverview(ctx, query)
	if err != nil {
		return api.Overview{}, err
	}
	overview, err := o.service.storage.Overview(ctx, resolved)
	if err != nil {
		return api.Overview{}, err
	}
	names := o.names()
	return api.Overview{
		Since:          api.Time{Time: resolved.Since},
		Until:          api.Time{Time: resolved.Until},
		StackBy:        string(resolved.StackBy),
		StepSeconds:    int64(resolved.Step / time.Second),
		Current:        overview.Current,
		Previous:       overview.Previous,
		Users:          overview.Users,
		PreviousUsers:  overview.PreviousUsers,
		ByUser:         names.rows(ledger.ByUser, overview.ByUser),
		ByModel:        names.rows(ledger.ByModel, overview.ByModel),
		BySource:       names.rows(ledger.BySource, overview.BySource),
		UnpricedModels: unpriced(overview.ByModel),
		Doubts:         convert(overview.Doubts, describeDoubt),
		Standing:       names.standing(overview.Standing),
		Series: convert(overview.Series, func(point ledger.Point) api.Point {
			key := api.Others
			if !point.Rest {
				key = names.key(resolved.StackBy, point.Key)
			}
			return api.Point{Start: api.Time{Time: point.Start}, Key: key, Rest: point.Rest, SpendUSD: point.Spend}
		}),
	}, nil
}

func (o *Org) resolveOverview(ctx context.Context, query api.OverviewQuery) (ledger.OverviewQuery, error) {
	if query.Until.IsZero() {
		query.Until = time.Now()
	}
	if query.Since.IsZero() {
		query.Since = query.Until.Add(-defaultPeriod)
	}
	filter, err := o.resolve(ctx, query.Filter)
	period := filter.Until.Sub(filter.Since)
	resolved := ledger.OverviewQuery{
		Filter:  filter,
		StackBy: cmp.Or(ledger.Dimension(query.StackBy), ledger.ByModel),
		Step:    cmp.Or(query.Step, stepFor(period)),
	}
	switch {
	case err != nil:
	case !slices.Contains(stackable, resolved.StackBy):
		err = Invalid("cannot stack by %.80q: use user, model, project or source", resolved.StackBy)
	case resolved.Step <= 0 || resolved.Step%time.Minute != 0 || period/resolved.Step > maxBuckets:
		err = Invalid("step must be a whole number of minutes that cuts the period into at most %d parts", maxBuckets)
	}
	return resolved, err
}

// stepFor picks the finest step that gives a chart no more than about a hundred bars.
func stepFor(period time.Duration) time.Duration {
	for _, step := range []time.Duration{5 * time.Minute, time.Hour, 6 * time.Hour, day, 7 * day, 30 * day} {
		if period/step <= 100 {
			return step
		}
	}
	return 365 * day
}
