package web

import (
	"net/url"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/service"
	"github.com/spanledger/spanledger/internal/watch"
)

// A termsForm is the form of a budget or a rule: what was typed into it, or else what is stored.
type termsForm struct {
	frame
	url.Values
	Origins, Projects, Sources, Channels []option
}

func (v *visit) termsForm(f frame, stored url.Values) (form termsForm, err error) {
	if form = (termsForm{frame: f, Values: stored}); !f.Admin {
		return form, nil
	}
	if f.Typed != nil {
		form.Values = f.Typed
	}
	form.Origins = selecting(form.Get("origin"), option{Label: "Any"}, option{Value: attr.OriginApp, Label: "Applications"}, option{Value: attr.OriginSource, Label: "Sources"})
	form.Projects, form.Sources = []option{{Label: "Any"}}, []option{{Label: "Any"}}
	for _, project := range v.org.Projects(false) {
		form.Projects = append(form.Projects, option{Value: project.Slug, Label: project.Slug})
	}
	sources, err := v.org.Sources(v.context(), false)
	if err != nil {
		return form, err
	}
	for _, source := range sources {
		form.Sources = append(form.Sources, option{Value: source.ID, Label: source.Name})
	}
	form.Projects, form.Sources = including(form.Get("project"), form.Projects), including(form.Get("source"), form.Sources)

	channels, err := v.org.Channels(v.context())
	names := slices.Clone(form.Values["channel"])
	for _, channel := range channels {
		names = append(names, channel.Name)
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		form.Channels = append(form.Channels, option{name, name, slices.Contains(form.Values["channel"], name)})
	}
	return form, err
}

func storedAim(w api.Watched) url.Values {
	values := w.Filter.Filter().Values()
	values["channel"] = w.Channels
	return values
}

// Matchable lists the filters that are typed.
func (termsForm) Matchable() []string { return api.Matchable }

// Tags has an empty one at its end, for one more.
func (f termsForm) Tags() []string {
	return append(slices.DeleteFunc(slices.Clone(f.Values[api.TagParameter]), func(tag string) bool { return tag == "" }), "")
}

// Narrowed reports whether any filter is set.
func (f termsForm) Narrowed() bool {
	return slices.ContainsFunc(api.FilterParameters, func(name string) bool { return f.Get(name) != "" })
}

func (f termsForm) choices(name string, first option, values []string) []option {
	options := []option{first}
	for _, value := range values {
		options = append(options, option{Value: value, Label: "Each " + value})
	}
	return selecting(f.Get(name), options...)
}

func (f termsForm) BudgetEach() []option {
	return f.choices("each", option{Value: watch.Nothing, Label: "All together"}, watch.BudgetDimensions)
}

func (f termsForm) SpikeEach() []option {
	return f.choices("each", option{Value: watch.Nothing, Label: "Only the total"}, watch.SpikeDimensions)
}

func (f termsForm) Periods() []option {
	return selecting(f.Get("period"), option{Value: "month", Label: "Month"}, option{Value: "week", Label: "Week"}, option{Value: "day", Label: "Day"})
}

func (f termsForm) Types() []option {
	return selecting(f.Get("type"), option{Value: "spike", Label: "Spike"}, option{Value: "runaway", Label: "Runaway"},
		option{Value: "source", Label: "Source"}, option{Value: "model", Label: "Model"})
}

// postedAim reads the filters and channels of a termsForm.
func (v *visit) postedAim() (*api.Narrowing, *[]string, error) {
	posted := url.Values{api.TagParameter: v.r.PostForm[api.TagParameter]}
	for _, name := range append([]string{"project", "source", "origin"}, api.Matchable...) {
		posted.Set(name, v.field(name))
	}
	filter, err := api.ParseFilter(posted, time.Now())
	if err != nil {
		return nil, nil, service.Invalid("%v", err)
	}
	return new(api.NarrowingOf(filter)), new(append([]string{}, v.r.PostForm["channel"]...)), nil
}

// parsedField keeps the first mistake among a form's fields.
func parsedField[T any](v *visit, name string, parse func(string) (T, error), mistake *error) *T {
	value, err := parse(v.field(name))
	if err != nil && *mistake == nil {
		*mistake = service.Invalid("%s: %v", name, err)
	}
	return &value
}
