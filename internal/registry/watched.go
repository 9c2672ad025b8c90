package registry

import (
	"bytes"
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/watch"
)

// Values of ledger.Change.Kind.
const (
	kindBudget = "budget"
	kindRule   = "rule"
)

const (
	// maxWatched bounds an organization's budgets, and its rules, as each costs queries.
	maxWatched = 200
	// earlierLife is how long terms are remembered after a change: a month's period, and the one after it.
	earlierLife = 63 * 24 * time.Hour
	maxEarlier  = 50
)

// Watched is a budget or an alert rule. Its name is unique among those that are not deleted.
type Watched[Terms any] struct {
	Record
	Name  string
	Terms Terms
	// Earlier has the terms that were changed lately, oldest first.
	Earlier []Superseded[Terms]
	// Undeclared marks one that came from YAML and is absent from this collector's, which does not judge it.
	Undeclared bool

	deleted bool
}

// Superseded is terms that held until a time.
type Superseded[Terms any] struct {
	Terms Terms
	Until time.Time
}

// The two kinds.
type (
	Budget = Watched[watch.Budget]
	Rule   = Watched[watch.Rule]
)

// TermsAt returns the terms that held at a time.
func (w *Watched[Terms]) TermsAt(t time.Time) Terms {
	for _, earlier := range w.Earlier {
		if t.Before(earlier.Until) {
			return earlier.Terms
		}
	}
	return w.Terms
}

// TermsSince is when the present terms were set.
func (w *Watched[Terms]) TermsSince() time.Time {
	if len(w.Earlier) == 0 {
		return w.CreatedAt
	}
	return w.Earlier[len(w.Earlier)-1].Until
}

func (w *Watched[Terms]) update(c *change, terms Terms) {
	at := c.Position.Time()
	w.Earlier = slices.DeleteFunc(w.Earlier, func(e Superseded[Terms]) bool { return at.Sub(e.Until) > earlierLife })
	w.Earlier = append(w.Earlier[max(len(w.Earlier)-maxEarlier, 0):], Superseded[Terms]{w.Terms, at})
	w.Terms, w.Declared = terms, c.Declared
}

// watchlist holds the budgets, or the rules.
type watchlist[Terms any] struct {
	table[Watched[Terms], *Watched[Terms]]
}

// named takes a name or an id.
func (l *watchlist[Terms]) named(organizationID, name string) *Watched[Terms] {
	if found := l.find(organizationID, name); found != nil && !found.deleted {
		return found
	}
	for _, watched := range l.byOrganization[organizationID] {
		if watched.Name == name && !watched.deleted {
			return watched
		}
	}
	return nil
}

func (l *watchlist[Terms]) live(organizationID string) []Watched[Terms] {
	return slices.DeleteFunc(l.list(organizationID), func(w Watched[Terms]) bool { return w.deleted })
}

func (l *watchlist[Terms]) lookUp(kind, organizationID, name string) (Watched[Terms], error) {
	if found := l.named(organizationID, name); found != nil {
		return *found, nil
	}
	return Watched[Terms]{}, notFound(kind, name)
}

func (l *watchlist[Terms]) plan(c *change) (func(), error) {
	var terms Terms
	if c.Action != actionDelete && json.Unmarshal(c.Terms, &terms) != nil {
		return nil, errNoEffect
	}
	known := l.find(c.OrganizationID, c.SubjectID)
	switch {
	case c.Action == actionCreate && (known != nil || l.named(c.OrganizationID, c.Name) != nil):
		return nil, Errorf(ErrConflict, "%s %q already exists", c.Kind, c.Name)
	case c.Action == actionCreate && len(l.live(c.OrganizationID)) >= maxWatched:
		return nil, Errorf(ErrConflict, "an organization may have %d %ss: one with \"each\" stands for any number", maxWatched, c.Kind)
	case c.Action == actionCreate:
		return func() { l.add(&Watched[Terms]{Record: c.newRecord(), Name: c.Name, Terms: terms}) }, nil
	case known == nil || known.deleted:
		return nil, notFound(c.Kind, c.SubjectID)
	case c.Action == actionDelete:
		return func() { known.deleted = true }, nil
	case c.Action == actionUpdate && (c.Declared != known.Declared || !bytes.Equal(c.Terms, encodeTerms(known.Terms))):
		return func() { known.update(c, terms) }, nil
	}
	return nil, errNoEffect
}

func encodeTerms[Terms any](terms Terms) json.RawMessage {
	encoded, _ := json.Marshal(terms) // Terms that passed their check always encode.
	return encoded
}

// watchKind makes the changes of budgets, or of rules.
type watchKind[Terms any] struct {
	name string
	in   func(*Snapshot) *watchlist[Terms]
}

var (
	budgetKind = watchKind[watch.Budget]{kindBudget, func(s *Snapshot) *watchlist[watch.Budget] { return &s.budgets }}
	ruleKind   = watchKind[watch.Rule]{kindRule, func(s *Snapshot) *watchlist[watch.Rule] { return &s.rules }}
)

func checkWatchedName(name string) error {
	// An address cannot hold these as a segment.
	if name == "." || name == ".." || name == "/" {
		return Errorf(ErrInvalid, "name must not be %q", name)
	}
	return checkName(name)
}

func (k watchKind[Terms]) create(ctx context.Context, r *Registry, by Author, name string, terms Terms, invalid error) (Watched[Terms], error) {
	if err := checkWatchedName(name); err != nil {
		return Watched[Terms]{}, err
	}
	if invalid != nil {
		return Watched[Terms]{}, Errorf(ErrInvalid, "%v", invalid)
	}
	id := randomID(k.name)
	snapshot, err := r.submit(ctx, by.change(k.name, id, actionCreate, body{Name: name, Terms: encodeTerms(terms)}))
	if err != nil {
		return Watched[Terms]{}, err
	}
	return k.in(snapshot).lookUp(k.name, by.OrganizationID, id)
}

// change updates by apply, or without one deletes.
func (k watchKind[Terms]) change(ctx context.Context, r *Registry, by Author, name string, apply func(Terms) (Terms, error)) (found Watched[Terms], err error) {
	snapshot, err := r.edit(ctx, func() (err error) {
		if found, err = k.in(r.latest).lookUp(k.name, by.OrganizationID, name); err != nil {
			return err
		}
		switch {
		case found.Declared && (apply != nil || !found.Undeclared):
			return ownedByConfig(k.name, found.Name)
		case apply == nil:
			return r.commit(ctx, by.change(k.name, found.ID, actionDelete, body{}))
		}
		terms, err := apply(found.Terms)
		if err != nil {
			return Errorf(ErrInvalid, "%v", err)
		}
		return r.commit(ctx, by.change(k.name, found.ID, actionUpdate, body{Terms: encodeTerms(terms)}))
	})
	if err != nil {
		return found, err
	}
	return k.in(snapshot).get(k.name, by.OrganizationID, found.ID)
}

// CreateBudget makes a budget.
func (r *Registry) CreateBudget(ctx context.Context, by Author, name string, wanted watch.BudgetChange) (Budget, error) {
	terms, err := wanted.Apply(watch.NewBudget())
	return budgetKind.create(ctx, r, by, name, terms, err)
}

// UpdateBudget changes the terms of the budget with a name or an id.
func (r *Registry) UpdateBudget(ctx context.Context, by Author, name string, wanted watch.BudgetChange) (Budget, error) {
	return budgetKind.change(ctx, r, by, name, wanted.Apply)
}

// DeleteBudget frees a budget's name. Its alerts stay.
func (r *Registry) DeleteBudget(ctx context.Context, by Author, name string) (Budget, error) {
	return budgetKind.change(ctx, r, by, name, nil)
}

// CreateRule makes an alert rule.
func (r *Registry) CreateRule(ctx context.Context, by Author, name, ruleType string, wanted watch.RuleChange) (Rule, error) {
	terms, err := watch.NewRule(ruleType)
	if err == nil {
		terms, err = wanted.Apply(terms)
	}
	return ruleKind.create(ctx, r, by, name, terms, err)
}

// UpdateRule changes the terms of the rule with a name or an id.
func (r *Registry) UpdateRule(ctx context.Context, by Author, name string, wanted watch.RuleChange) (Rule, error) {
	return ruleKind.change(ctx, r, by, name, wanted.Apply)
}

// DeleteRule frees a rule's name. Its alerts stay.
func (r *Registry) DeleteRule(ctx context.Context, by Author, name string) (Rule, error) {
	return ruleKind.change(ctx, r, by, name, nil)
}

// Budgets lists an organization's budgets, oldest first.
func (s *Snapshot) Budgets(organizationID string) []Budget { return s.budgets.live(organizationID) }

// Budget finds a budget by name or id.
func (s *Snapshot) Budget(organizationID, name string) (Budget, error) {
	return s.budgets.lookUp(kindBudget, organizationID, name)
}

// Rules lists an organization's alert rules, oldest first.
func (s *Snapshot) Rules(organizationID string) []Rule { return s.rules.live(organizationID) }

// Rule finds an alert rule by name or id.
func (s *Snapshot) Rule(organizationID, name string) (Rule, error) {
	return s.rules.lookUp(kindRule, organizationID, name)
}
