package web

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/watch"
)

const rulesPath = alertsPath + "/rules"

type rulesPage struct {
	frame
	Rules []api.Rule
	Form  termsForm
}

func showRules(v *visit) (err error) {
	page := rulesPage{frame: v.framed("Rules", rulesPath)}
	if page.Rules, err = v.org.Rules(v.context()); err != nil {
		return err
	}
	spike, runaway := watch.DefaultSpike, watch.DefaultRunaway
	defaults := settingFields(url.Values{}, api.RuleSettings{
		Each: &spike.Each, Factor: &spike.Factor, MinUSD: &spike.Min, CostUSD: &runaway.Cost, Calls: &runaway.Calls,
		Silence: new(watch.DefaultSource.SilenceText()), Rejected: new(watch.DefaultSource.Rejected),
	})
	if page.Form, err = v.termsForm(page.frame, defaults); err != nil {
		return err
	}
	return v.render("rules", page)
}

type rulePage struct {
	frame
	Rule api.Rule
	Form termsForm
}

func (v *visit) findRule() (api.Rule, error) {
	rules, err := v.org.Rules(v.context())
	if err != nil {
		return api.Rule{}, err
	}
	name := v.r.PathValue("name")
	if at := slices.IndexFunc(rules, func(rule api.Rule) bool { return rule.ID == name || rule.Name == name }); at >= 0 {
		return rules[at], nil
	}
	return api.Rule{}, registry.Errorf(registry.ErrNotFound, "no rule %.80q in this organization", name)
}

func showRule(v *visit) error {
	rule, err := v.findRule()
	if err != nil {
		return err
	}
	page := rulePage{frame: v.framed(rule.Name, rulesPath+"/"+rule.ID), Rule: rule}
	if page.Form, err = v.termsForm(page.frame, settingFields(storedAim(rule.Watched), rule.RuleSettings)); err != nil {
		return err
	}
	return v.render("rule", page)
}

func settingFields(fields url.Values, s api.RuleSettings) url.Values {
	setField(fields, "each", s.Each)
	setField(fields, "factor", s.Factor)
	setField(fields, "min", s.MinUSD)
	setField(fields, "cost", s.CostUSD)
	setField(fields, "calls", s.Calls)
	setField(fields, "silence", s.Silence)
	setField(fields, "rejected", s.Rejected)
	if s.Allow != nil {
		fields.Set("allow", strings.Join(*s.Allow, ", "))
	}
	return fields
}

func setField[T any](fields url.Values, name string, value *T) {
	if value != nil {
		fields.Set(name, fmt.Sprint(*value))
	}
}

// postedRule reads only the fields of the posted type. The form has those of all, and hides the others.
func (v *visit) postedRule() (terms api.RuleUpdate, err error) {
	terms.Filter, terms.Channels, err = v.postedAim()
	switch watch.RuleType(v.field("type")) {
	case watch.SpikeRule:
		terms.Each = new(v.field("each"))
		terms.Factor = parsedField(v, "factor", watch.ParseFactor, &err)
		terms.MinUSD = parsedField(v, "min", watch.ParseUSD, &err)
	case watch.RunawayRule:
		terms.CostUSD = parsedField(v, "cost", watch.ParseUSD, &err)
		terms.Calls = parsedField(v, "calls", watch.ParseCount, &err)
	case watch.SourceRule:
		terms.Silence = new(v.field("silence"))
		terms.Rejected = parsedField(v, "rejected", watch.ParseCount, &err)
	case watch.ModelRule:
		terms.Allow = new(append([]string{}, watch.SplitList(v.field("allow"))...))
	}
	return terms, err
}

func createRule(v *visit) error {
	terms, err := v.postedRule()
	if err == nil {
		_, err = v.org.CreateRule(v.context(), api.NewRule{Name: v.field("name"), Type: v.field("type"), RuleUpdate: terms})
	}
	return v.afterChange(rulesPath, err)
}

func updateRule(v *visit) error {
	terms, err := v.postedRule()
	if err == nil {
		_, err = v.org.UpdateRule(v.context(), v.r.PathValue("name"), terms)
	}
	return v.afterChange(rulesPath, err)
}

func deleteRule(v *visit) error {
	_, err := v.org.DeleteRule(v.context(), v.r.PathValue("name"))
	return v.afterChange(rulesPath, err)
}
