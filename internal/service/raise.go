package service

import (
	"cmp"
	"context"
	"slices"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/spanledger/spanledger/internal/delivery"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

const (
	// defaultFiring is for how long an alert that names no later end fires.
	defaultFiring = time.Hour
	// Storage is asked about an id again after raisedLife, as alerts expire.
	raisedLife  = 6 * time.Hour
	raisedCount = 50_000
)

// alerting is what the service keeps for alerts.
type alerting struct {
	courier *delivery.Courier
	// raised has, by id, when an alert was last seen in storage.
	raised *lru.Cache[string, time.Time]
}

func newAlerting(config Config) alerting {
	raised, _ := lru.New[string, time.Time](raisedCount) // fails only for a size of zero
	return alerting{raised: raised, courier: delivery.New(delivery.Config{
		Registry: config.Registry, Storage: config.Storage, ConsoleURL: config.ConsoleURL, Networks: config.AlertNetworks, Logger: config.Logger,
	})}
}

// DeliverAlerts starts sending alerts to their channels, until the service is closed.
func (s *Service) DeliverAlerts() {
	s.retries.Go(func() { s.alerting.courier.Run(s.running) })
}

// UnraisedAlerts returns those of the ids that no collector has raised. It asks storage only about those not known to be.
func (o *Org) UnraisedAlerts(ctx context.Context, ids []string) ([]string, error) {
	known := o.service.alerting.raised
	unknown := slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
		seen, ok := known.Get(id)
		return ok && time.Since(seen) < raisedLife
	})
	stored, err := o.service.storage.RaisedAlerts(ctx, o.ID, unknown)
	if err != nil {
		return nil, err
	}
	raised := make(map[string]bool, len(stored))
	for _, id := range stored {
		raised[id] = true
		known.Add(id, time.Now())
	}
	return slices.DeleteFunc(unknown, func(id string) bool { return raised[id] }), nil
}

// RaiseAlerts stores those that are not raised yet, and counts them. One that names no channel goes to all.
// Two collectors may both store an alert, but only the first is ever listed, exported or sent.
func (o *Org) RaiseAlerts(ctx context.Context, alerts ...ledger.Alert) (int, error) {
	return change(o, func(*registry.Registry, registry.Author) (int, error) {
		ids, err := o.UnraisedAlerts(ctx, convert(alerts, func(alert ledger.Alert) string { return alert.ID }))
		if err != nil || len(ids) == 0 {
			return 0, err
		}
		unraised := make(map[string]bool, len(ids))
		for _, id := range ids {
			unraised[id] = true
		}
		var fresh []ledger.Alert
		for _, alert := range alerts {
			if unraised[alert.ID] {
				delete(unraised, alert.ID)
				fresh = append(fresh, o.withDefaults(alert))
			}
		}
		defer o.service.alerting.courier.Wake()
		return len(fresh), o.service.storage.AppendAlerts(ctx, fresh)
	})
}

func (o *Org) withDefaults(alert ledger.Alert) ledger.Alert {
	alert.OrganizationID, alert.Severity = o.ID, cmp.Or(alert.Severity, ledger.SeverityWarning)
	if now := time.Now(); !alert.EndsAt.After(now) {
		alert.EndsAt = now.Add(defaultFiring)
	}
	switch {
	case alert.Withheld:
		alert.Channels = nil
	case len(alert.Channels) == 0:
		alert.Channels = convert(o.snapshot().Channels(o.ID), func(channel registry.Channel) string { return channel.Name })
	}
	return alert
}

// FiringAlerts returns those of a budget or rule that have neither ended nor been resolved, newest first.
func (o *Org) FiringAlerts(ctx context.Context, ruleID string) ([]ledger.Alert, error) {
	return o.readAlerts(ctx, ledger.AlertQuery{RuleID: ruleID, OnlyFiring: true})
}

// ResolveAlerts ends their firing now. They stay raised.
func (o *Org) ResolveAlerts(ctx context.Context, ids ...string) error {
	_, err := change(o, func(*registry.Registry, registry.Author) (struct{}, error) {
		if len(ids) > 0 {
			defer o.service.alerting.courier.Wake()
		}
		return struct{}{}, o.service.storage.ResolveAlerts(ctx, o.ID, ids)
	})
	return err
}
