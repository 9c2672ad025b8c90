package registry

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/watch"
)

// DeclaredBudget is a budget as YAML gives it. Its name is its identity.
type DeclaredBudget struct {
	Name     string         `mapstructure:"name"`
	Limit    Dollars        `mapstructure:"limit"`
	Period   string         `mapstructure:"period"`
	At       *[]int         `mapstructure:"at"`
	Each     string         `mapstructure:"each"`
	Filter   DeclaredFilter `mapstructure:"filter"`
	Channels []string       `mapstructure:"channels"`
}

// DeclaredRule is an alert rule as YAML gives it. Its name is its identity.
type DeclaredRule struct {
	Name     string         `mapstructure:"name"`
	Type     string         `mapstructure:"type"`
	Filter   DeclaredFilter `mapstructure:"filter"`
	Channels []string       `mapstructure:"channels"`
	Each     *string        `mapstructure:"each"`
	Factor   *float64       `mapstructure:"factor"`
	Min      *Dollars       `mapstructure:"min"`
	Cost     *Dollars       `mapstructure:"cost"`
	Calls    *uint64        `mapstructure:"calls"`
	Silence  *string        `mapstructure:"silence"`
	Rejected *uint64        `mapstructure:"rejected"`
	Allow    *[]string      `mapstructure:"allow"`
}

// Dollars is an amount in YAML.
type Dollars float64

func (d *Dollars) usd() *ledger.USD {
	if d == nil {
		return nil
	}
	amount, err := watch.ParseUSD(fmt.Sprint(float64(*d)))
	if err != nil {
		// Not a number, which the check of the terms then refuses by the setting's name.
		amount.Decimal = ledger.Dollars(1).Neg()
	}
	return &amount
}

// DeclaredFilter has the filters of spend by the names of their flags, and tags as tag:KEY.
type DeclaredFilter map[string]string

// scope takes a way to find the id of a project that the organization lists.
func (f DeclaredFilter) scope(o DeclaredOrganization, projectID func(slug string) string) (scope watch.Scope, err error) {
	for _, by := range slices.Sorted(maps.Keys(f)) {
		switch value := f[by]; by {
		case "project":
			if !slices.ContainsFunc(o.Projects, func(p DeclaredProject) bool { return p.Slug == value }) {
				return scope, fmt.Errorf("filter: project %.80q is not listed in the organization's projects", value)
			}
			scope.ProjectID = projectID(value)
		case "source":
			if at := slices.IndexFunc(o.Sources, func(s DeclaredSource) bool { return s.Name == value }); at >= 0 {
				value = o.Sources[at].id(organizationID(o.Slug))
			} else if !strings.HasPrefix(value, "src_") {
				return scope, fmt.Errorf("filter: source %.80q is neither an id nor listed in the organization's sources", value)
			}
			scope.SourceID = value
		case "origin":
			if scope.Origin = value; value != attr.OriginApp && value != attr.OriginSource {
				return scope, fmt.Errorf("filter: origin must be %s or %s, not %.80q", attr.OriginApp, attr.OriginSource, value)
			}
		default:
			scope.Conditions = append(scope.Conditions, watch.Condition{By: by, Value: value})
		}
	}
	return scope, nil
}

// declaredWatch is a DeclaredBudget or a DeclaredRule.
type declaredWatch[Terms any] interface {
	identity() string
	terms(o DeclaredOrganization, projectID func(slug string) string) (Terms, error)
}

func (b DeclaredBudget) identity() string { return b.Name }

func (b DeclaredBudget) terms(o DeclaredOrganization, projectID func(string) string) (watch.Budget, error) {
	scope, scopeErr := b.Filter.scope(o, projectID)
	terms, err := watch.BudgetChange{Limit: b.Limit.usd(), Cycle: &b.Period, At: b.At, Scope: &scope, Each: &b.Each, Channels: &b.Channels}.Apply(watch.NewBudget())
	return terms, cmp.Or(scopeErr, err)
}

func (r DeclaredRule) identity() string { return r.Name }

func (r DeclaredRule) terms(o DeclaredOrganization, projectID func(string) string) (watch.Rule, error) {
	terms, typeErr := watch.NewRule(r.Type)
	scope, scopeErr := r.Filter.scope(o, projectID)
	terms, err := watch.RuleChange{
		Scope: &scope, Channels: &r.Channels, Each: r.Each, Factor: r.Factor, Min: r.Min.usd(),
		Cost: r.Cost.usd(), Calls: r.Calls, Silence: r.Silence, Rejected: r.Rejected, Allowed: r.Allow,
	}.Apply(terms)
	return terms, cmp.Or(typeErr, scopeErr, err)
}

func (o DeclaredOrganization) checkWatched(parent string) error {
	return cmp.Or(checkDeclaredWatches(parent+"::budgets", o, o.Budgets), checkDeclaredWatches(parent+"::rules", o, o.Rules))
}

func checkDeclaredWatches[Declared declaredWatch[Terms], Terms any](parent string, o DeclaredOrganization, all []Declared) error {
	if len(all) > maxWatched {
		return fmt.Errorf("%s: give at most %d", parent, maxWatched)
	}
	names := uniques{}
	for i, declared := range all {
		path := fmt.Sprintf("%s::%d", parent, i)
		if err := cmp.Or(at(path, "name", checkWatchedName(declared.identity())), names.add(path, "name", declared.identity())); err != nil {
			return err
		}
		if _, err := declared.terms(o, func(slug string) string { return slug }); err != nil {
			return fmt.Errorf("%s::%w", path, err)
		}
	}
	return nil
}

func (r *Registry) watchedChanges(by Author, o DeclaredOrganization) []change {
	return append(declaredChanges(budgetKind, r.latest, by, o, o.Budgets), declaredChanges(ruleKind, r.latest, by, o, o.Rules)...)
}

// declaredChanges adopts one that has the name already, so that its alerts are not raised again.
func declaredChanges[Declared declaredWatch[Terms], Terms any](kind watchKind[Terms], s *Snapshot, by Author, o DeclaredOrganization, all []Declared) (changes []change) {
	projectID := func(slug string) string {
		project, _ := s.Project(by.OrganizationID, slug)
		// One that was renamed this instant must not leave the scope open.
		return cmp.Or(project.ID, slug)
	}
	for _, declared := range all {
		terms, _ := declared.terms(o, projectID) // Validate has passed it.
		id, action := randomID(kind.name), actionCreate
		if known := kind.in(s).named(by.OrganizationID, declared.identity()); known != nil {
			id, action = known.ID, actionUpdate
		}
		changes = append(changes, by.change(kind.name, id, action, body{Name: declared.identity(), Terms: encodeTerms(terms), Declared: true}))
	}
	return changes
}

func (s *Snapshot) overlayWatched(declared []DeclaredOrganization) {
	byID := map[string]DeclaredOrganization{}
	for _, o := range declared {
		byID[organizationID(o.Slug)] = o
	}
	for _, budget := range s.budgets.byID {
		budget.Undeclared = budget.Declared && !slices.ContainsFunc(byID[budget.OrganizationID].Budgets, func(b DeclaredBudget) bool { return b.Name == budget.Name })
	}
	for _, rule := range s.rules.byID {
		rule.Undeclared = rule.Declared && !slices.ContainsFunc(byID[rule.OrganizationID].Rules, func(r DeclaredRule) bool { return r.Name == rule.Name })
	}
}
