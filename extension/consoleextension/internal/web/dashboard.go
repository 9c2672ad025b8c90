package web

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/web/chart"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/web/format"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/snippets"
)

// dashboardPeriod is the default of `spanledger spend` too.
const dashboardPeriod = "30d"

type dashboard struct {
	report
	api.Overview
	Latency api.Latency
	Budgets budgetBars
}

func (v *visit) readDashboard() (page dashboard, err error) {
	if page.report, err = v.readReport("Governance", dashboardPath, dashboardPeriod, "by", "all", "latency"); err != nil {
		return page, err
	}
	reads, ctx := errgroup.WithContext(v.context())
	reads.Go(func() (err error) {
		page.Overview, err = v.org.Overview(ctx, api.OverviewQuery{Filter: page.Filters.Filter, StackBy: v.query.Get("by")})
		return err
	})
	reads.Go(func() (err error) {
		page.Budgets, err = v.readBudgetBars()
		return err
	})
	err = reads.Wait()
	return page, err
}

// hasNothing reports whether the organization has neither spans nor a history.
func (v *visit) hasNothing() (bool, error) {
	newest, err := v.org.Spans(v.context(), api.SpanQuery{Limit: 1})
	if err != nil || len(newest.Spans) > 0 {
		return false, err
	}
	ever, err := v.org.Spend(v.context(), api.SpendQuery{Filter: api.Filter{Since: time.Unix(0, 0)}, By: string(ledger.ByProject)})
	return ever.Total.Events == 0, err
}

func showDashboard(v *visit) error {
	page, err := v.readDashboard()
	if err != nil {
		return err
	}
	if page.Current.Events+page.Previous.Events == 0 {
		empty, err := v.hasNothing()
		if err != nil {
			return err
		}
		if empty {
			environment := sdkEnvironment(snippets.Sender{URL: v.service.TracesURL(), Secret: "YOUR_KEY"})
			return v.render("welcome", welcomePage{page.frame, environment, page.Filters.sources})
		}
	}
	if !page.LatencyWaits() {
		if page.Latency, err = v.org.Latency(v.context(), page.Filters.Filter); err != nil {
			return err
		}
	}
	return v.render("dashboard", page)
}

type welcomePage struct {
	frame
	Environment string
	Sources     []api.Source
}

// Download returns the address of a table's CSV.
func (d dashboard) Download(table string) string {
	return d.At(dashboardPath+"/"+table+".csv", "by", d.own.Get("by"))
}

// Spans leads to the spans behind a figure.
func (d dashboard) Spans(name, value string) string {
	return d.At(tracesPath, name, value)
}

// Examples leads to the spans of a doubt.
func (d dashboard) Examples(doubt api.Doubt) string {
	return d.At(tracesPath, "doubt", doubt.Cause, "sender", doubt.Sender, "model", doubt.Model)
}

// doubted is the events of all doubts.
func doubted(doubts []api.Doubt) (events uint64) {
	for _, doubt := range doubts {
		events += doubt.Events
	}
	return events
}

// NarrowedToSeries is the page for an entry of the legend, whose key is a name where the filter takes an id.
func (d dashboard) NarrowedToSeries(key string) string {
	if at := slices.IndexFunc(d.BySource, func(row api.Row) bool { return row.Key == key }); d.StackBy == "source" && at >= 0 {
		key = cmp.Or(d.BySource[at].ID, key)
	}
	return d.Narrowed(d.StackBy, key)
}

func (d dashboard) Stacks() (stacks []option) {
	for _, by := range []string{"model", "team", "user", "customer", "project", "source"} {
		stacks = append(stacks, option{Value: by, Label: dimensionLabel(by)})
	}
	return including(d.StackBy, stacks)
}

func (d dashboard) Chart() chart.Chart {
	starts := make([]time.Time, len(d.Buckets))
	for at, start := range d.Buckets {
		starts[at] = start.In(d.Filters.zone)
	}
	return chart.New(d.Series, starts, time.Duration(d.StepSeconds)*time.Second)
}

// Step words the time that one bar of the chart covers.
func (d dashboard) Step() string {
	count, unit := d.StepSeconds/60, "minute"
	switch {
	case count%(24*60) == 0:
		count, unit = count/(24*60), "day"
	case count%60 == 0:
		count, unit = count/60, "hour"
	}
	return strings.TrimPrefix(format.Plural(uint64(max(count, 1)), unit), "1 ")
}

// A change compares a figure with the previous period's.
type change struct {
	// Direction is empty where the previous figure is zero, and so gives no ratio.
	Direction, Percent, Previous string
}

func compare(current, previous float64, previousText string) change {
	c := change{Previous: previousText}
	switch {
	case previous == 0:
		return c
	case current > previous:
		c.Direction = "up"
	case current < previous:
		c.Direction = "down"
	default:
		c.Direction = "same"
	}
	c.Percent = format.Percent(current/previous - 1)
	return c
}

func (d dashboard) SpendChange() change {
	previous := d.Previous.Spend()
	return compare(d.Current.Spend().InexactFloat64(), previous.InexactFloat64(), format.Money(previous))
}

func (dashboard) Change(current, previous uint64) change {
	return compare(float64(current), float64(previous), format.Compact(previous))
}

func (dashboard) Tokens(totals api.Totals) uint64 {
	return totals.TokensInput + totals.TokensOutput
}

func (d dashboard) ErrorRate() float64 {
	return float64(d.Current.Errors) / float64(max(d.Current.Events, 1))
}
