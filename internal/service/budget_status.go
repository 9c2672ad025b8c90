package service

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/watch"
)

// budgetsAtOnce bounds the reads that one caller has under way.
const budgetsAtOnce = 4

// BudgetStatuses says where the budgets stand, oldest first: all of them, or those about whom the query names.
func (o *Org) BudgetStatuses(ctx context.Context, query api.BudgetQuery) ([]api.BudgetStatus, error) {
	asked, err := o.readBudgetQuery(ctx, query)
	if err != nil {
		return nil, err
	}
	budgets, err := o.budgets(ctx)
	if err != nil {
		return nil, err
	}
	budgets = slices.DeleteFunc(budgets, func(budget registry.Budget) bool { return len(asked.values) > 0 && !asked.isAbout(budget.Terms) })
	if query.First > 0 {
		budgets = budgets[:min(len(budgets), query.First)]
	}
	statuses := make([]api.BudgetStatus, len(budgets))
	reading, ctx := errgroup.WithContext(ctx)
	reading.SetLimit(budgetsAtOnce)
	for i, budget := range budgets {
		reading.Go(func() (err error) {
			statuses[i], err = o.budgetStatus(ctx, budget, asked)
			return err
		})
	}
	return statuses, reading.Wait()
}

// BudgetStatus says where the budget with a name or an id stands.
func (o *Org) BudgetStatus(ctx context.Context, name string, query api.BudgetQuery) (api.BudgetStatus, error) {
	budget, err := o.findBudget(ctx, name)
	if err != nil {
		return api.BudgetStatus{}, err
	}
	asked, err := o.readBudgetQuery(ctx, query)
	if err != nil {
		return api.BudgetStatus{}, err
	}
	// The balance of whoever spent most must not pass for that of the one asked about.
	if each := budget.Terms.Each; len(asked.values) > 0 && each != "" && cmp.Or(asked.own[each], asked.values[each]) == "" {
		return api.BudgetStatus{}, Invalid("budget %q has a limit for each %[2]s: say which %[2]s is meant", budget.Name, each)
	}
	return o.budgetStatus(ctx, budget, asked)
}

// budgetQuestion is a BudgetQuery that has been checked.
type budgetQuestion struct {
	api.BudgetQuery
	now    time.Time
	people *ledger.People
	// values has, by dimension, the stored form of each that the query names, and own those that the caller is narrowed to.
	values, own map[string]string
}

func (o *Org) readBudgetQuery(ctx context.Context, query api.BudgetQuery) (q budgetQuestion, err error) {
	query.Limit = cmp.Or(query.Limit, api.DefaultBudgetValues)
	if err := checkLimit(query.Limit, 1, api.MaxBudgetValues); err != nil {
		return q, err
	}
	filter := api.Filter{Project: query.Project}
	for _, match := range []api.Match{{By: "user", Value: query.User}, {By: "team", Value: query.Team}, {By: "customer", Value: query.Customer}} {
		if match.Value != "" {
			filter.Matches = append(filter.Matches, match)
		}
	}
	resolved, err := o.resolve(ctx, filter)
	if err != nil {
		return q, err
	}
	q = budgetQuestion{BudgetQuery: query, now: time.Now().In(o.settings().TimeZone), people: resolved.People, values: map[string]string{}}
	for _, match := range filter.Matches {
		q.values[match.By] = storedValue(q.people, match.By, match.Value)
	}
	if query.Project != "" {
		q.values["project"] = resolved.ProjectID
	}
	if team := q.people.TeamOf(query.User, ledger.DateOf(q.now)); query.Team == "" && team != "" {
		q.values["team"] = team
	}
	q.own = o.ownValues(q.people)
	for by, own := range q.own {
		if value, named := q.values[by]; named && value != own {
			return q, registry.Errorf(ErrForbidden, "this %s reads the budgets of one %s only", o.caller.noun(), by)
		}
	}
	return q, nil
}

// isAbout holds where the budget singles out something that the query names, and is narrowed to nothing that rules another out.
func (q budgetQuestion) isAbout(terms watch.Budget) bool {
	about := q.values[terms.Each] != ""
	for by, value := range q.values {
		narrowedTo, narrowed := terms.Scope.Value(by)
		if narrowed && storedValue(q.people, by, narrowedTo) != value {
			return false
		}
		about = about || narrowed && terms.Each == ""
	}
	// Someone in no team is outside every team's budget.
	_, forTeam := terms.Scope.Value("team")
	return about && (!forTeam || q.User == "" || q.values["team"] != "")
}

func (o *Org) budgetStatus(ctx context.Context, budget registry.Budget, q budgetQuestion) (api.BudgetStatus, error) {
	terms, period := budget.Terms, budget.Terms.Cycle.At(q.now)
	status := api.BudgetStatus{
		Budget: o.describeBudget(budget), Since: api.Time{Time: period.Start}, Until: api.Time{Time: period.End}, TimeZone: q.now.Location().String(),
		Values: []api.Balance{}, Notes: []string{}, Standing: api.Standing{Caveats: []api.Caveat{}},
	}
	view, err := o.viewOf(ctx, terms.Scope, period.Start, period.End)
	if isOutdated(err) {
		// That must not hide the other budgets.
		status.Unread, status.Problem = true, outdatedFilter(err)
		return status, nil
	}
	if err != nil {
		return status, err
	}
	each, one := ledger.Dimension(terms.Each), cmp.Or(q.own[terms.Each], q.values[terms.Each])
	if one != "" {
		view, each = view.narrowed(each, one), ""
	}
	tallies, breakdown, err := o.readTallies(ctx, view.filter, each, period, q)
	if err != nil {
		return status, err
	}
	status.Standing = view.names.standing(breakdown.Standing)
	balance := func(t *tally) api.Balance {
		b := t.balance(terms.Limit, period, q)
		if terms.Each != "" {
			b.Value = view.names.key(ledger.Dimension(terms.Each), t.key)
		}
		return b
	}
	var unlimited ledger.USD
	var unpriced uint64
	for _, t := range tallies {
		if t.key = cmp.Or(t.key, one); each != "" && !o.hasLimit(each, t.key) {
			unlimited = unlimited.Plus(t.Spend())
			continue
		}
		unpriced += t.UnpricedEvents
		if status.ValueCount++; t.Spend().GreaterThanOrEqual(terms.Limit.Decimal) {
			status.ExceededCount++
		}
		if len(status.Values) < q.Limit {
			status.Values = append(status.Values, balance(t))
		}
	}
	if status.Balance = (api.Balance{LeftUSD: terms.Limit}); len(status.Values) > 0 {
		status.Balance = status.Values[0]
	}
	if terms.Each == "" {
		status.Values, status.ValueCount, status.ExceededCount = []api.Balance{}, 0, 0
	}
	status.Notes = budgetNotes(breakdown, unpriced, unlimited, terms.Each)
	return status, nil
}

// hasLimit is false for the rows that are nobody's: a pool of all unnamed spend is no user.
func (o *Org) hasLimit(each ledger.Dimension, key string) bool {
	return key != "" && !ledger.IsErased(key) && (each != ledger.ByProject || key != registry.GovernanceProjectID(o.ID))
}

// tally is one value's totals in a period, and its days from before that on.
type tally struct {
	key string
	ledger.Totals
	days watch.Days
}

// readTallies makes one read however many values there are, and has the dearest first. Without each there is always one.
func (o *Org) readTallies(ctx context.Context, filter ledger.Filter, each ledger.Dimension, period watch.Period, q budgetQuestion) ([]*tally, ledger.Breakdown, error) {
	query := ledger.BreakdownQuery{Filter: filter, By: []ledger.Dimension{cmp.Or(each, ledger.ByProject)}}
	// A gateway waits for the answer, and a bar has no room for doubts.
	query.OnlySpend = q.Brief || len(q.values) > 0
	if !q.Brief {
		query.Since, query.By = watch.OutlookSince(period, q.now), dayAnd(each)
	}
	breakdown, err := o.reader().Breakdown(ctx, query)
	byKey := map[string]*tally{}
	var tallies []*tally
	of := func(key string) *tally {
		if byKey[key] == nil {
			byKey[key] = &tally{key: key, days: watch.Days{}}
			tallies = append(tallies, byKey[key])
		}
		return byKey[key]
	}
	for _, row := range breakdown.Rows {
		day, key := ledger.Date(row.Key), row.SecondKey
		if q.Brief {
			if day = period.First; each != "" {
				key = row.Key
			}
		}
		t := of(key)
		if t.days[day] = t.days[day].Plus(row.Spend()); day >= period.First {
			t.Add(row.Totals)
		}
	}
	if tallies = slices.DeleteFunc(tallies, func(t *tally) bool { return each != "" && t.Events == 0 }); each == "" {
		of("")
	}
	slices.SortFunc(tallies, func(a, b *tally) int { return cmp.Or(b.Spend().Cmp(a.Spend().Decimal), strings.Compare(a.key, b.key)) })
	return tallies, breakdown, err
}

// dayAnd groups by day, and then by a dimension if there is one.
func dayAnd(each ledger.Dimension) []ledger.Dimension {
	if each == "" {
		return []ledger.Dimension{ledger.ByDay}
	}
	return []ledger.Dimension{ledger.ByDay, each}
}

func (t *tally) balance(limit ledger.USD, period watch.Period, q budgetQuestion) api.Balance {
	spent := t.Spend()
	balance := api.Balance{
		SpentUSD: spent, LeftUSD: ledger.USD{Decimal: decimal.Max(limit.Sub(spent.Decimal), decimal.Zero)}, UnpricedEvents: t.UnpricedEvents,
		// Never rounded up, so that 100 means reached.
		Percent: spent.Shift(2).Div(limit.Decimal).Truncate(1).InexactFloat64(), Exceeded: spent.GreaterThanOrEqual(limit.Decimal),
	}
	if q.Brief {
		return balance
	}
	outlook := watch.Foresee(limit, period, t.days, q.now)
	if balance.ForecastUSD, balance.ForecastRough = outlook.Forecast, outlook.Rough; outlook.RunsOut != "" {
		balance.RunsOutOn = new(string(outlook.RunsOut))
	}
	return balance
}

func budgetNotes(breakdown ledger.Breakdown, unpriced uint64, unlimited ledger.USD, each string) []string {
	notes := []string{}
	if breakdown.Provisional() {
		notes = append(notes, "The figures are provisional: an alert waits until spans that are fully judged reach its threshold.")
	}
	if unpriced > 0 {
		notes = append(notes, unpricedNote(unpriced))
	}
	if len(breakdown.Doubts) > 0 {
		notes = append(notes, "Some recent events may not match the bill: spend lists them as doubts.")
	}
	if unlimited.IsPositive() {
		notes = append(notes, fmt.Sprintf("%s belongs to no %s, and counts towards no limit.", watch.Money(unlimited), each))
	}
	return notes
}

func unpricedNote(events uint64) string {
	return fmt.Sprintf("Spend leaves out %s with tokens but no cost or price.", counted(events, "event"))
}

func counted(n uint64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
