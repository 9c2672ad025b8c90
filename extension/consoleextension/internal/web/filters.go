package web

import (
	"cmp"
	"net/url"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
)

const (
	customPeriod = "custom"
	anyTime      = "all"
	day          = 24 * time.Hour
)

var periods = []option{
	{Value: "1h", Label: "Last hour"},
	{Value: "24h", Label: "Last 24 hours"},
	{Value: "7d", Label: "Last 7 days"},
	{Value: "30d", Label: "Last 30 days"},
	{Value: "90d", Label: "Last 90 days"},
	{Value: "365d", Label: "Last 365 days"},
	{Value: customPeriod, Label: "Dates…"},
}

// filters are the period, origin, project and source of an address, and the menus that change them.
type filters struct {
	api.Filter
	// parameters carry the filters on to another page.
	parameters url.Values
	sources    []api.Source

	Periods, Origins, Projects, Sources []option
	From, To                            string
}

func (v *visit) readFilters(defaultPeriod string) (f filters, err error) {
	f.Filter = api.Filter{Origin: v.query.Get("origin"), Project: v.query.Get("project"), Source: v.query.Get("source")}
	f.parameters = url.Values{"origin": {f.Origin}, "project": {f.Project}, "source": {f.Source}}
	if err = f.readPeriod(v.query, defaultPeriod, time.Now().UTC()); err != nil {
		return f, err
	}
	if f.sources, err = v.org.Sources(v.context(), true); err != nil {
		return f, err
	}

	f.Origins = selecting(f.Origin, option{Label: "All origins"},
		option{Value: attr.OriginApp, Label: "Applications"}, option{Value: attr.OriginSource, Label: "Sources"})
	f.Projects, f.Sources = []option{{Label: "All projects"}}, []option{{Label: "All sources"}}
	for _, project := range v.org.Projects(true) {
		f.Projects = append(f.Projects, option{Value: project.Slug, Label: markArchived(project.Slug, project.Status)})
	}
	for _, source := range f.sources {
		f.Sources = append(f.Sources, option{Value: source.ID, Label: markArchived(source.Name, source.Status)})
	}
	f.Projects, f.Sources = including(f.Project, f.Projects), including(f.Source, f.Sources)
	return f, nil
}

// readPeriod takes an age, or two dates that both lie inside the period.
func (f *filters) readPeriod(query url.Values, defaultPeriod string, now time.Time) error {
	period, choices := query.Get("period"), periods
	if period == "" && query.Get("from")+query.Get("to") != "" {
		period = customPeriod
	}
	period = cmp.Or(period, defaultPeriod)
	if defaultPeriod == anyTime {
		choices = append([]option{{Value: anyTime, Label: "Any time"}}, periods...)
	}
	f.Periods = including(period, choices)
	f.parameters.Set("period", period)
	f.From, f.To = now.Format("2006-01")+"-01", now.Format(time.DateOnly)

	switch {
	case period == anyTime && defaultPeriod == anyTime:
	case period == customPeriod:
		f.From, f.To = cmp.Or(query.Get("from"), f.From), cmp.Or(query.Get("to"), f.To)
		first, firstErr := time.Parse(time.DateOnly, f.From)
		last, lastErr := time.Parse(time.DateOnly, f.To)
		if firstErr != nil || lastErr != nil || last.Before(first) || first.Year() < 1970 || last.Year() > 2200 {
			return service.Invalid("from (%.40q) and to (%.40q) must be dates such as 2026-04-27, in order, between 1970 and 2200", f.From, f.To)
		}
		f.Since, f.Until = first, last.Add(day)
		f.parameters.Set("from", f.From)
		f.parameters.Set("to", f.To)
	default:
		age, err := api.ParseDuration(period)
		if err != nil || age == 0 || age > now.Sub(time.Unix(0, 0)) {
			return service.Invalid("period %.40q must be an age such as 24h or 30d", period)
		}
		f.Since, f.Until = now.Add(-age), now
	}
	return nil
}

// including selects value, and adds it where a typed address holds one that the menu lacks.
func including(value string, options []option) []option {
	options = selecting(value, options...)
	if !slices.ContainsFunc(options, func(o option) bool { return o.Selected }) {
		options = append(options, option{value, value, true})
	}
	return options
}

func markArchived(name, status string) string {
	if status == string(registry.Archived) {
		return name + " (archived)"
	}
	return name
}
