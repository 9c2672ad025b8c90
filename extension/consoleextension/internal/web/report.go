package web

import (
	"maps"
	"net/url"
	"slices"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

// A report is a page with filters.
type report struct {
	frame
	Filters filters
	Path    string
	// own has the parameters that belong to this page alone, such as its order. They stay when a filter changes.
	own url.Values
}

// readReport takes the names of the page's own parameters.
func (v *visit) readReport(title, path, defaultPeriod string, own ...string) (r report, err error) {
	r = report{frame: v.framed(title, path), Path: path, own: url.Values{}}
	for _, name := range own {
		r.own[name] = v.query[name]
	}
	r.Filters, err = v.readFilters(defaultPeriod)
	return r, err
}

// here is the page's address with other filters.
func (r report) here(filters url.Values, parameters ...string) string {
	query := url.Values{}
	maps.Copy(query, filters)
	maps.Copy(query, r.own)
	return r.linkWith(r.Path, query, parameters...)
}

// With is the page's address with some parameters changed.
func (r report) With(parameters ...string) string {
	return r.here(r.Filters.parameters, parameters...)
}

// At is the address of another page with the same filters.
func (r report) At(path string, parameters ...string) string {
	return r.linkWith(path, r.Filters.parameters, parameters...)
}

// Narrowed is the page's address for one value of a dimension.
func (r report) Narrowed(by, value string) string {
	return r.here(r.Filters.narrowed(by, value))
}

// A field is an input of the filters' form.
type field struct {
	Name, Label, Value string
}

// Kept lists the hidden fields of the filters' form. The names are of the page's own parameters that have no control.
func (r report) Kept(names ...string) []field {
	fields := []field{{Name: "org", Value: r.OrgParameter()}}
	for _, name := range names {
		fields = append(fields, field{Name: name, Value: r.own.Get(name)})
	}
	for _, name := range []string{"since", "until"} {
		fields = append(fields, field{Name: name, Value: r.Filters.parameters.Get(name)})
	}
	return slices.DeleteFunc(fields, func(f field) bool { return f.Value == "" })
}

// MatchFields has a field for each match, and an empty one for each dimension that has none.
func (r report) MatchFields() (fields []field) {
	dimensions := slices.Clone(api.Matchable)
	for _, key := range r.Filters.tags {
		dimensions = append(dimensions, string(ledger.ByTag(key)))
	}
	for _, match := range r.Filters.Matches {
		if !slices.Contains(dimensions, match.By) {
			dimensions = append(dimensions, match.By)
		}
	}
	for _, by := range dimensions {
		before := len(fields)
		for _, match := range r.Filters.Matches {
			if match.By == by {
				fields = append(fields, field{by, dimensionLabel(by), match.Value})
			}
		}
		if len(fields) == before {
			fields = append(fields, field{Name: by, Label: dimensionLabel(by)})
		}
	}
	return fields
}

// A chip shows a filter that is set, and leads to the page without it.
type chip struct {
	Label, Value, Without string
}

func (r report) Chips() (chips []chip) {
	for _, match := range r.Filters.Matches {
		without := r.here(r.Filters.keeping(func(other api.Match) bool { return other != match }))
		chips = append(chips, chip{dimensionLabel(match.By), match.Value, without})
	}
	if r.Filters.TimeZone != "" {
		chips = append(chips, chip{"Time zone", r.Filters.TimeZone, r.With("tz", "")})
	}
	return chips
}

// Cleared is the page's address with no chips.
func (r report) Cleared() string {
	return r.here(r.Filters.keeping(func(api.Match) bool { return false }), "tz", "")
}

// Views lists the other pages that take the same filters.
func (r report) Views() (views []option) {
	for _, view := range []option{
		{Value: dashboardPath, Label: "Dashboard"}, {Value: explorePath, Label: "Explore"}, {Value: conversationsPath, Label: "Conversations"},
		{Value: traceListPath, Label: "Traces"}, {Value: tracesPath, Label: "Spans"},
	} {
		if view.Value != r.Path {
			views = append(views, option{Value: r.elsewhere(view.Value), Label: view.Label})
		}
	}
	return views
}

// elsewhere leaves "any time" behind, which only the search of spans has.
func (r report) elsewhere(path string) string {
	if r.Filters.parameters.Get("period") == anyTime && path != tracesPath {
		return r.At(path, "period", "")
	}
	return r.At(path)
}

// TraceTabs switches between the two lists of the Traces page.
func (r report) TraceTabs() []option {
	return []option{{r.elsewhere(traceListPath), "Traces", r.Path == traceListPath}, {r.elsewhere(tracesPath), "Spans", r.Path == tracesPath}}
}
