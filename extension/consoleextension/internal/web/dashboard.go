package web

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/web/chart"
	"github.com/spanledger/spanledger/extension/consoleextension/internal/web/format"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/snippets"
)

// dashboardPeriod is the default of `spanledger spend` too.
const dashboardPeriod = "30d"

type dashboard struct {
	frame
	api.Overview
	Filters filters
	query   url.Values
}

func (v *visit) readDashboard() (dashboard, error) {
	page := dashboard{frame: v.framed("Governance", dashboardPath), query: v.query}
	var err error
	if page.Filters, err = v.readFilters(dashboardPeriod); err != nil {
		return page, err
	}
	page.Overview, err = v.org.Overview(v.context(), api.OverviewQuery{Filter: page.Filters.Filter, StackBy: v.query.Get("by")})
	return page, err
}

func showDashboard(v *visit) error {
	page, err := v.readDashboard()
	if err != nil {
		return err
	}
	if page.Current.Events+page.Previous.Events == 0 {
		newest, err := v.org.Spans(v.context(), api.SpanQuery{Limit: 1})
		if err != nil {
			return err
		}
		if len(newest.Spans) == 0 {
			environment := sdkEnvironment(snippets.Sender{URL: v.service.TracesURL(), Secret: "YOUR_KEY"})
			return v.render("welcome", welcomePage{page.frame, environment, page.Filters.sources})
		}
	}
	return v.render("dashboard", page)
}

type welcomePage struct {
	frame
	Environment string
	Sources     []api.Source
}

// Period words the time that the figures cover.
func (d dashboard) Period() string {
	if d.Filters.parameters.Get("period") == customPeriod {
		return d.Since.Format("Jan 2, 2006") + " to " + d.Until.Add(-day).Format("Jan 2, 2006") + ", UTC"
	}
	const layout = "Jan 2, 2006 15:04"
	return d.Since.UTC().Format(layout) + " to " + d.Until.UTC().Format(layout) + " UTC"
}

// With returns the page's address with one parameter changed.
func (d dashboard) With(name, value string) string {
	return d.linkWith(dashboardPath, d.query, name, value)
}

// Download returns the address of a table's CSV.
func (d dashboard) Download(table string) string {
	return d.linkWith(dashboardPath+"/"+table+".csv", d.Filters.parameters, "by", d.query.Get("by"))
}

// Spans leads to the spans behind a figure.
func (d dashboard) Spans(name, value string) string {
	return d.linkWith(tracesPath, d.Filters.parameters, name, value)
}

// Examples leads to the spans of a doubt.
func (d dashboard) Examples(doubt api.Doubt) string {
	return d.linkWith(tracesPath, d.Filters.parameters, "doubt", doubt.Cause, "sender", doubt.Sender, "model", doubt.Model)
}

// Doubted is the events of all doubts.
func (d dashboard) Doubted() (events uint64) {
	for _, doubt := range d.Doubts {
		events += doubt.Events
	}
	return events
}

// SeriesSpans leads to the spans of an entry of the legend, whose key is a name where the filter takes an id.
func (d dashboard) SeriesSpans(key string) string {
	if at := slices.IndexFunc(d.BySource, func(row api.Row) bool { return row.Key == key }); d.StackBy == "source" && at >= 0 {
		key = cmp.Or(d.BySource[at].ID, key)
	}
	return d.Spans(d.StackBy, key)
}

func (d dashboard) Stacks() []option {
	return selecting(d.StackBy, option{Value: "model", Label: "Model"}, option{Value: "user", Label: "User"},
		option{Value: "project", Label: "Project"}, option{Value: "source", Label: "Source"})
}

func (d dashboard) Chart() chart.Chart {
	return chart.New(d.Series, d.Since.Time, d.Until.Time, time.Duration(d.StepSeconds)*time.Second)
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
