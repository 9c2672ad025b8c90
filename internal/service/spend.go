package service

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

const (
	day           = 24 * time.Hour
	defaultPeriod = 30 * day
	maxBuckets    = 1_000
)

// Spend returns totals by one dimension or two.
func (o *Org) Spend(ctx context.Context, query api.SpendQuery) (api.Spend, error) {
	by, err := o.parseDimensions(cmp.Or(query.By, string(ledger.ByModel)))
	if err := cmp.Or(err, checkLimit(cmp.Or(query.Limit, 1), 1, api.MaxSpendRows)); err != nil {
		return api.Spend{}, err
	}
	filter, err := o.resolve(ctx, orRecent(query.Filter))
	if err != nil {
		return api.Spend{}, err
	}
	breakdown, err := o.reader().Breakdown(ctx, ledger.BreakdownQuery{Filter: filter, By: by, Limit: cmp.Or(query.Limit, defaultRows(by))})
	if err != nil {
		return api.Spend{}, err
	}
	names := o.names()
	spend := api.Spend{
		By:             strings.Join(convert(by, func(by ledger.Dimension) string { return string(by) }), ","),
		Since:          api.Time{Time: filter.Since},
		Until:          api.OptionalTime(filter.Until),
		TimeZone:       filter.Location().String(),
		Total:          breakdown.Total,
		Rows:           names.rows(breakdown.Rows, by...),
		UnpricedModels: unpriced(breakdown.Unpriced),
		Doubts:         convert(breakdown.Doubts, describeDoubt),
		Standing:       names.standing(breakdown.Standing),
	}
	if breakdown.LeftOutRows > 0 {
		spend.LeftOut = &api.LeftOut{Rows: breakdown.LeftOutRows, Totals: breakdown.LeftOut}
	}
	return spend, nil
}

// listedWhole has the dimensions of which a report lists every row unless it is given a limit.
var listedWhole = []ledger.Dimension{ledger.ByUser, ledger.ByModel, ledger.ByProject, ledger.BySource, ledger.ByDay, ledger.ByMonth}

func defaultRows(by []ledger.Dimension) int {
	switch {
	case slices.ContainsFunc(by, ledger.Dimension.IsFine):
		return api.DefaultFineRows
	case len(by) == 1 && slices.Contains(listedWhole, by[0]):
		return 0
	default:
		return api.MaxSpendRows
	}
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
	overview, err := o.reader().Overview(ctx, resolved)
	if err != nil {
		return api.Overview{}, err
	}
	names := o.names()
	standing := names.standing(overview.Standing)
	if from := api.OptionalTime(overview.PreviousCompleteFrom); from != nil {
		standing.Notes = append(standing.Notes, "the period before is complete only from "+from.String()+", as spans have expired, so changes against it may be overstated")
	}
	return api.Overview{
		Since:                api.Time{Time: resolved.Since},
		Until:                api.Time{Time: resolved.Until},
		StackBy:              string(resolved.StackBy),
		StepSeconds:          int64(overview.Step / time.Second),
		Current:              overview.Current,
		Previous:             overview.Previous,
		Users:                overview.Users,
		PreviousUsers:        overview.PreviousUsers,
		PreviousSince:        api.Time{Time: overview.PreviousSince},
		PreviousCompleteFrom: api.OptionalTime(overview.PreviousCompleteFrom),
		ByUser:               names.rows(overview.ByUser, ledger.ByUser),
		ByModel:              names.rows(overview.ByModel, ledger.ByModel),
		BySource:             names.rows(overview.BySource, ledger.BySource),
		ByTeam:               names.rows(overview.ByTeam, ledger.ByTeam),
		ByCustomer:           names.rows(overview.ByCustomer, ledger.ByCustomer),
		Buckets:              convert(overview.Buckets, func(start time.Time) api.Time { return api.Time{Time: start} }),
		TimeZone:             resolved.Location().String(),
		UnpricedModels:       unpriced(overview.ByModel),
		Doubts:               convert(overview.Doubts, describeDoubt),
		Standing:             standing,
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
	var err error
	if query.Filter, _, err = o.inZone(query.Filter); err != nil {
		return ledger.OverviewQuery{}, err
	}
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
		AnyStep: query.Step == 0,
	}
	stack := resolved.StackBy
	if key, isTag := stack.Tag(); isTag && err == nil {
		err = o.checkTag(key)
	}
	switch {
	case err != nil:
	case !stack.Known() || stack.IsTime() || stack.IsFine():
		err = Invalid("cannot stack by %.80q: use user, team, customer, model, provider, tool, service, project, source or tag:KEY", stack)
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
