package service

import (
	"context"
	"fmt"
	"net/url"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/watch"
)

type runawaySentry struct {
	rule  registry.Rule
	gauge gauge
}

// patrol measures in shares of the nearer bound.
func (s *runawaySentry) patrol(ctx context.Context, r *round) error {
	bounds, growth := s.rule.Terms.Runaway, 0.0
	if bounds.Cost.IsPositive() {
		growth = r.growth.RunSpend / bounds.Cost.InexactFloat64()
	}
	if bounds.Calls > 0 {
		growth = max(growth, float64(r.growth.RunCalls)/float64(bounds.Calls))
	}
	if !s.gauge.due(r, growth) {
		return nil
	}
	// A sender's clock may be ahead.
	view, err := r.viewOf(ctx, s.rule.Terms.Scope, r.now.Add(-watch.RunawayWindow), watch.Daily.At(r.now.Add(clockSlack)).End)
	if err != nil {
		return err
	}
	from := origin{s.rule.ID, s.rule.Name, s.rule.Terms.Channels, view}
	return s.gauge.check(ctx, r, from, func(firm ledger.Firm) (reading, error) {
		query := ledger.RunawayQuery{Filter: view.filter, Spend: bounds.Cost, Calls: bounds.Calls}
		query.Firm = firm
		runs, standing, err := r.service.storage.Runaways(ctx, query)
		// Those that are not listed are less than half-way.
		result := reading{room: 0.5, Standing: standing}
		for _, run := range runs {
			if f, reached := s.describe(r, from, run); reached {
				result.findings = append(result.findings, f)
			} else {
				result.room = min(result.room, 1-run.Share)
			}
		}
		return result, err
	})
}

func (s *runawaySentry) describe(r *round, from origin, run ledger.Runaway) (f finding, reached bool) {
	alertOf := func(by ledger.Dimension, key string) ledger.Alert {
		return from.alert(r, kindRunaway, ledger.SeverityCritical, string(by), key)
	}
	f = finding{Alert: alertOf(ledger.ByTrace, run.TraceID.String()), by: ledger.ByTrace, key: run.TraceID.String()}
	noun, link := "trace", from.view.link(tracePage+f.key, nil)
	if run.Thread != "" {
		// Its root may have named the conversation only after the trace had its alert.
		f = finding{Alert: alertOf(ledger.ByThread, run.Thread), by: ledger.ByThread, key: run.Thread, outdoneBy: []string{f.ID}}
		noun, link = "conversation", from.view.link(conversationPage, url.Values{"id": {run.Thread}})
	}
	bounds := s.rule.Terms.Runaway
	var bound string
	switch {
	case bounds.Cost.IsPositive() && run.Spend.GreaterThanOrEqual(bounds.Cost.Decimal):
		f.Observed, f.Threshold, f.Unit, bound = run.Spend.InexactFloat64(), bounds.Cost.InexactFloat64(), unitUSD, watch.Money(bounds.Cost)
	case bounds.Calls > 0 && run.Calls >= bounds.Calls:
		f.Observed, f.Threshold, f.Unit, bound = float64(run.Calls), float64(bounds.Calls), "calls", counted(bounds.Calls, "call")
	default:
		return f, false
	}
	f.ProjectID, f.SourceID, f.Link = run.ProjectID, run.SourceID, link
	f.Message = fmt.Sprintf("One %s has spent %s on %s within 24 hours, which has reached the bound of %s.",
		noun, watch.Money(run.Spend), counted(run.Calls, "model call"), bound)
	return f, true
}
