package web

import (
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
)

// filters are all that an address says of which events it is about, and the controls that change that.
type filters struct {
	api.Filter
	// parameters carry the filters on to another page.
	parameters url.Values
	sources    []api.Source
	// tags has the organization's keys.
	tags []string
	zone *time.Location
	// age is set where the period ends now.
	age string

	Periods, Origins, Projects, Sources []option
	From, To, MonthField                string
}

func (v *visit) readFilters(defaultPeriod string) (f filters, err error) {
	if f.Filter, err = api.ParseFilter(withoutPeriod(withTags(v.query)), time.Now()); err != nil {
		return f, service.Invalid("%v", err)
	}
	if f.zone, err = v.zone(); err != nil {
		return f, err
	}
	f.parameters, f.tags = f.Values(), v.org.Tags
	if err = f.readPeriod(v.query, defaultPeriod, time.Now().In(f.zone)); err != nil {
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

// withTags reads a form's tag:KEY=VALUE as tag=KEY=VALUE.
func withTags(query url.Values) url.Values {
	read := maps.Clone(query)
	for _, name := range slices.Sorted(maps.Keys(query)) {
		for _, value := range query[name] {
			if key, isTag := ledger.Dimension(name).Tag(); isTag && value != "" {
				read[api.TagParameter] = append(slices.Clip(read[api.TagParameter]), key+"="+value)
			}
		}
	}
	return read
}

func withoutPeriod(query url.Values) url.Values {
	rest := maps.Clone(query)
	maps.DeleteFunc(rest, func(name string, _ []string) bool { return slices.Contains(periodParameters, name) })
	return rest
}

// keeping is the parameters with other matches.
func (f filters) keeping(keep func(api.Match) bool, more ...api.Match) url.Values {
	parameters := url.Values{}
	maps.Copy(parameters, f.parameters)
	for _, match := range f.Matches {
		name, _ := match.Parameter()
		parameters.Del(name)
	}
	for _, match := range f.Matches {
		if keep(match) {
			parameters.Add(match.Parameter())
		}
	}
	for _, match := range more {
		parameters.Add(match.Parameter())
	}
	return parameters
}

// narrowed is the parameters that select one row of a report. value is the row's id if it has one, and else its key.
func (f filters) narrowed(by, value string) url.Values {
	others := func(match api.Match) bool { return match.By != by }
	parameters := f.keeping(others)
	switch ledger.Dimension(by) {
	case ledger.ByProject, ledger.BySource:
		parameters.Set(by, value)
	case ledger.ByDay:
		parameters = withoutPeriod(parameters)
		parameters["from"], parameters["to"] = []string{value}, []string{value}
	case ledger.ByMonth:
		parameters = withoutPeriod(parameters)
		parameters.Set("month", value)
	default:
		return f.keeping(others, api.Match{By: by, Value: value})
	}
	return parameters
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

// dimensionLabel words a dimension. A tag goes by its key.
func dimensionLabel(by string) string {
	if key, isTag := strings.CutPrefix(by, "tag:"); isTag {
		return "Tag " + key
	}
	if ledger.Dimension(by) == ledger.ByThread {
		return "Conversation"
	}
	return capitalized(by)
}
