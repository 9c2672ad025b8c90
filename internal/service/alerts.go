package service

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/delivery"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/ocsf"
)

// Alerts returns a page of the history, newest first.
func (o *Org) Alerts(ctx context.Context, query api.AlertQuery) (api.AlertPage, error) {
	var page api.AlertPage
	if query.Limit == 0 {
		query.Limit = api.DefaultAlertLimit
	}
	if err := checkLimit(query.Limit, 1, api.MaxAlertLimit); err != nil {
		return page, err
	}
	before, err := ledger.ParsePosition(query.Page)
	if err != nil {
		return page, ledger.ErrBadPage
	}
	alerts, err := o.readAlerts(ctx, ledger.AlertQuery{Kind: ledger.AlertKind(query.Kind), OnlyFiring: query.OnlyFiring, Before: before, Limit: query.Limit + 1})
	if err != nil {
		return page, err
	}
	if len(alerts) > query.Limit {
		alerts = alerts[:query.Limit]
		page.Next = alerts[query.Limit-1].Position.String()
	}
	deliveries, err := o.service.storage.Deliveries(ctx, o.ID, convert(alerts, func(alert ledger.Alert) string { return alert.ID }))
	byAlert := map[[2]string]ledger.Delivery{}
	for _, d := range deliveries {
		byAlert[[2]string{d.AlertID, d.Channel}] = d
	}
	page.Alerts = convert(alerts, func(alert ledger.Alert) api.RaisedAlert {
		if o.caller.access.Narrowed() {
			alert.Channels = nil
		}
		return api.RaisedAlert{
			Alert: o.service.alerting.courier.Describe(&alert, o.Slug), Path: delivery.Path(&alert, o.Slug),
			Firing: alert.EndsAt.After(time.Now()), Withheld: alert.Withheld,
			Deliveries: convert(alert.Channels, func(name string) api.Delivery {
				return o.describeDelivery(&alert, name, byAlert[[2]string{alert.ID, name}])
			}),
		}
	})
	return page, err
}

// readAlerts is every read of alerts, and leaves out those beyond the caller's scope.
func (o *Org) readAlerts(ctx context.Context, query ledger.AlertQuery) (visible []ledger.Alert, err error) {
	wanted := query.Limit
	query.OrganizationID = o.ID
	if o.caller.access.Narrowed() && wanted > 0 {
		query.Limit = max(wanted, api.MaxAlertLimit)
	}
	people, err := o.people(ctx)
	if err != nil {
		return nil, err
	}
	for {
		alerts, err := o.service.storage.Alerts(ctx, query)
		if err != nil {
			return nil, err
		}
		for _, alert := range alerts {
			if o.maySee(&alert, people) && (wanted == 0 || len(visible) < wanted) {
				visible = append(visible, alert)
			}
		}
		if wanted == 0 || len(visible) == wanted || len(alerts) < query.Limit {
			return visible, nil
		}
		query.Before = alerts[len(alerts)-1].Position
	}
}

// maySee is true where all of an alert's figures lie within the caller's scope: the alert is narrowed in each way that the caller is.
func (o *Org) maySee(alert *ledger.Alert, people *ledger.People) bool {
	access := o.caller.access
	about := func(by ledger.Dimension, is func(string) bool) bool {
		return slices.ContainsFunc(alert.About, func(match ledger.Match) bool { return match.By == by && is(match.Value) })
	}
	return (access.ProjectID == "" || alert.ProjectID == access.ProjectID) &&
		(access.SourceID == "" || alert.SourceID == access.SourceID) &&
		(access.Team == "" || about(ledger.ByTeam, func(team string) bool { return strings.EqualFold(team, access.Team) })) &&
		(access.User == "" || about(ledger.ByUser, func(user string) bool { return people.PersonOf(user) == people.PersonOf(access.User) }))
}

func (o *Org) describeDelivery(alert *ledger.Alert, name string, d ledger.Delivery) api.Delivery {
	described := api.Delivery{Channel: name, Status: api.DeliveryPending, Attempts: d.Attempts, DeliveredAt: api.OptionalTime(d.DeliveredAt), Failure: d.Failure}
	channel, err := o.snapshot().Channel(o.ID, name)
	switch {
	case !d.DeliveredAt.IsZero():
		described.Status = api.DeliveryDelivered
	case err != nil || channel.CreatedAt.After(alert.Position.Time()):
		described.Status = api.DeliveryNoChannel
	case time.Since(alert.EndsAt) > ledger.DeliveryWindow:
		described.Status = api.DeliveryGivenUp
	case d.Attempts > 0:
		described.Status = api.DeliveryRetrying
	}
	return described
}

// findings are the alerts raised in (after, through], as events of the trail.
func (o *Org) findings(ctx context.Context, after, through ledger.Position, names ocsf.Names) ([]trailEvent, error) {
	if through.Compare(after) <= 0 {
		return nil, nil
	}
	alerts, err := o.readAlerts(ctx, ledger.AlertQuery{After: after, Before: ledger.Position{ReceivedAt: through.ReceivedAt + 1}})
	alerts = slices.DeleteFunc(alerts, func(alert ledger.Alert) bool { return alert.Position.Compare(through) > 0 })
	return convert(alerts, func(alert ledger.Alert) trailEvent { return trailEvent{alert.Position, ocsf.FromAlert(&alert, names)} }), err
}
