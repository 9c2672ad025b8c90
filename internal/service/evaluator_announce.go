package service

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/delivery"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/watch"
)

// The kinds of alert.
const (
	kindBudget          ledger.AlertKind = "budget"
	kindSpike           ledger.AlertKind = "spike"
	kindRunaway         ledger.AlertKind = "runaway"
	kindSilentSource    ledger.AlertKind = "silent_source"
	kindRejectedSpans   ledger.AlertKind = "rejected_spans"
	kindNewModel        ledger.AlertKind = "new_model"
	kindDisallowedModel ledger.AlertKind = "disallowed_model"
	// kindSummary stands for alerts that were withheld, and kindUnconfirmed for one that waits.
	kindSummary     ledger.AlertKind = "summary"
	kindUnconfirmed ledger.AlertKind = "unconfirmed"
)

const (
	unitUSD = "usd"
	// contributorsEach is how many an alert names in each dimension.
	contributorsEach = 3
	// contributorsTimeout is how long an alert waits for them. It is better sent without than late.
	contributorsTimeout = 5 * time.Second
)

// An origin is the budget or rule that alerts come from, with what it judges.
type origin struct {
	id, name string
	channels []string
	view     view
}

// alert takes the parts that tell it from the origin's other alerts of that kind.
func (o origin) alert(r *round, kind ledger.AlertKind, severity ledger.Severity, parts ...string) ledger.Alert {
	return ledger.Alert{
		ID:   ledger.AlertID(r.ID, append([]string{o.id, string(kind)}, parts...)...),
		Kind: kind, Severity: severity, RuleID: o.id, RuleName: o.name, Channels: o.channels,
	}
}

// A finding is an alert that is still to be described.
type finding struct {
	ledger.Alert
	// by and key narrow the origin's view to what the alert is about. They are empty for all of it.
	by  ledger.Dimension
	key string
	// outdoneBy has the ids of alerts that make this one old news.
	outdoneBy []string
}

// announce raises findings, the first of which matter most.
func (r *round) announce(ctx context.Context, from origin, findings []finding, firm ledger.Firm) error {
	if len(findings) == 0 {
		return nil
	}
	summaries, err := r.ration(ctx, from, findings)
	if err != nil {
		return err
	}
	from.view.filter.Firm = firm
	r.addContributors(ctx, from.view, findings)
	alerts := convert(findings, func(f finding) ledger.Alert {
		from.view.narrowed(f.by, f.key).describe(&f.Alert)
		return f.Alert
	})
	_, err = r.RaiseAlerts(ctx, append(alerts, summaries...)...)
	return err
}

// ration withholds the findings past this hour's allowance, and returns the summaries that stand for them.
func (r *round) ration(ctx context.Context, from origin, findings []finding) (summaries []ledger.Alert, err error) {
	hour := r.now.Truncate(time.Hour)
	earlier, err := r.readAlerts(ctx, ledger.AlertQuery{RuleID: from.id, After: ledger.Position{ReceivedAt: hour.UnixNano()}})
	if err != nil {
		return nil, err
	}
	counts, raised := map[ledger.Severity]int{}, map[string]bool{}
	for _, alert := range earlier {
		if raised[alert.ID] = true; alert.Kind != kindSummary && alert.Kind != kindUnconfirmed {
			counts[alert.Severity]++
		}
	}
	largest := map[ledger.Severity][]ledger.Contributor{}
	for i := range findings {
		// Another collector may have been a moment ahead.
		f := &findings[i]
		if raised[f.ID] {
			continue
		}
		if counts[f.Severity]++; counts[f.Severity] <= watch.Allowance {
			continue
		}
		f.Withheld = true
		if named := largest[f.Severity]; f.by != "" && f.Unit == unitUSD && len(named) < contributorsEach {
			spend, _ := watch.ParseUSD(fmt.Sprintf("%.9f", f.Observed)) // A figure always parses.
			largest[f.Severity] = append(named, ledger.Contributor{By: f.by, Key: from.view.names.key(f.by, f.key), Spend: spend})
		}
	}
	for _, severity := range []ledger.Severity{ledger.SeverityCritical, ledger.SeverityWarning} {
		withheld := counts[severity] - watch.Allowance
		if withheld <= 0 {
			continue
		}
		summary := from.alert(r, kindSummary, severity, string(severity), fmt.Sprint(hour.Unix()), fmt.Sprint(watch.SummaryStep(withheld)))
		summary.Message = fmt.Sprintf("Past the %d that were sent this hour, %s of severity %s went to the history alone.",
			watch.Allowance, counted(uint64(withheld), "alert"), severity)
		summary.Contributors, summary.Link = largest[severity], from.view.link(delivery.HistoryPath, nil)
		from.view.describe(&summary)
		summaries = append(summaries, summary)
	}
	return summaries, nil
}

// addContributors names the largest users and models. Findings about many values of one dimension share their reads.
func (r *round) addContributors(ctx context.Context, all view, findings []finding) {
	ctx, cancel := context.WithTimeout(ctx, contributorsTimeout)
	defer cancel()
	type subject struct {
		by  ledger.Dimension
		key string
	}
	found, keys := map[subject][]ledger.Contributor{}, map[ledger.Dimension][]string{}
	for _, f := range findings {
		if _, known := found[subject{f.by, f.key}]; !known && f.by != ledger.BySource && (!f.Withheld || !f.by.IsFine()) {
			found[subject{f.by, f.key}], keys[f.by] = nil, append(keys[f.by], f.key)
		}
	}
	for by, values := range keys {
		if len(values) > contributorsEach && !by.IsFine() {
			for key, contributors := range r.readContributors(ctx, all, by) {
				found[subject{by, key}] = contributors
			}
			continue
		}
		for _, key := range values {
			found[subject{by, key}] = r.readContributors(ctx, all.narrowed(by, key), "")[""]
		}
	}
	for i, f := range findings {
		findings[i].Contributors = found[subject{f.by, f.key}]
	}
}

// readContributors returns them for each value of a dimension, or without one under the empty key.
func (r *round) readContributors(ctx context.Context, v view, each ledger.Dimension) map[string][]ledger.Contributor {
	dimensions := slices.DeleteFunc([]ledger.Dimension{ledger.ByUser, ledger.ByModel}, func(by ledger.Dimension) bool { return by == each || v.fixes(by) })
	if len(dimensions) == 0 {
		dimensions = []ledger.Dimension{ledger.ByService}
	}
	found := map[string][]ledger.Contributor{}
	for _, by := range dimensions {
		query := ledger.BreakdownQuery{Filter: v.filter, By: []ledger.Dimension{by}, Limit: contributorsEach}
		if each != "" {
			query.By, query.Limit = append(query.By, each), 0
		}
		breakdown, err := r.reader().Breakdown(ctx, query)
		if err != nil || !isFinal(breakdown.Standing, v.filter.Firm) {
			continue
		}
		slices.SortStableFunc(breakdown.Rows, func(a, b ledger.Row) int { return b.Spend().Cmp(a.Spend().Decimal) })
		counts := map[string]int{}
		for _, row := range breakdown.Rows {
			if counts[row.SecondKey]++; counts[row.SecondKey] <= contributorsEach && (row.Spend().IsPositive() || row.ModelCalls > 0) {
				found[row.SecondKey] = append(found[row.SecondKey], ledger.Contributor{By: by, Key: v.names.key(by, row.Key), Spend: row.Spend()})
			}
		}
	}
	return found
}
