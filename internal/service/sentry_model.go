package service

import (
	"context"
	"fmt"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/watch"
)

const (
	// modelReach is how far back a collector that has just started looks for calls that no collector has judged.
	modelReach = 7 * day
	// clockSlack is how far ahead of the collector's a sender's clock may be.
	clockSlack = time.Hour
)

type modelSentry struct {
	rule registry.Rule
	// gauge serves only to remember what has been told.
	gauge gauge
	// judgedTo is a time of receipt.
	judgedTo time.Time
	// known has the organization's models from before the first calls that this sentry judged.
	known map[string]bool
}

// patrol goes by receipt, and judges only what came after the rule: so a new rule raises nothing about the past.
func (s *modelSentry) patrol(ctx context.Context, r *round) error {
	if s.judgedTo.IsZero() {
		if s.judgedTo = r.now.Add(-modelReach); s.judgedTo.Before(s.rule.TermsSince()) {
			s.judgedTo = s.rule.TermsSince()
		}
	}
	if !r.firmBy.After(s.judgedTo) || r.growth.RunCalls == 0 && !r.unsure {
		return nil
	}
	view, err := r.viewOf(ctx, s.rule.Terms.Scope, time.Time{}, time.Time{})
	if err != nil {
		return err
	}
	view.filter.Firm.ReceivedBy = r.firmBy
	models, err := r.service.storage.ModelsReceived(ctx, view.filter, s.judgedTo)
	if err == nil && len(models) > 0 && len(s.rule.Terms.Allowed) == 0 && s.known == nil {
		err = s.readKnown(ctx, r)
	}
	if err != nil {
		return err
	}
	week := watch.Weekly.At(r.now)
	view.filter.Since, view.filter.Until = watch.Daily.At(r.now).Previous().Start, watch.Daily.At(r.now.Add(clockSlack)).End
	from := origin{s.rule.ID, s.rule.Name, s.rule.Terms.Channels, view}
	var findings []finding
	for _, model := range models {
		f := finding{by: ledger.ByModel, key: model}
		switch listed := len(s.rule.Terms.Allowed) > 0; {
		case listed && !s.rule.Terms.Allows(model):
			f.Alert = from.alert(r, kindDisallowedModel, ledger.SeverityWarning, string(week.First), model)
			f.Message, f.EndsAt = fmt.Sprintf("Model %.200q was called, and is not on the allowed list.", model), week.End
		case !listed && !s.known[model]:
			f.Alert = from.alert(r, kindNewModel, ledger.SeverityWarning, model)
			f.Message = fmt.Sprintf("Model %.200q was called for the first time in this organization.", model)
		default:
			continue
		}
		findings = append(findings, f)
	}
	if findings, err = s.gauge.untold(ctx, r, findings); err == nil {
		err = r.announce(ctx, from, findings, view.filter.Firm)
	}
	if err == nil {
		s.judgedTo = r.firmBy
	}
	return err
}

// readKnown takes in the history, and all of the organization whatever the rule's filter.
func (s *modelSentry) readKnown(ctx context.Context, r *round) error {
	all, err := r.viewOf(ctx, watch.Scope{}, time.Time{}, time.Time{})
	if err != nil {
		return err
	}
	rows, _, err := r.spendByValue(ctx, all, ledger.ByModel, ledger.Firm{ReceivedBy: s.judgedTo})
	if err != nil {
		return err
	}
	s.known = map[string]bool{}
	for _, row := range rows {
		s.known[row.Key] = true
	}
	return nil
}
