package api

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strconv"
	"strings"
)

// Narrowing is the filters of spend that a budget or rule has. An empty one selects all.
type Narrowing struct {
	// Project is a slug, and Source an id.
	Project string  `json:"project,omitempty"`
	Source  string  `json:"source,omitempty"`
	Origin  string  `json:"origin,omitempty"`
	Matches []Match `json:"matches,omitempty"`
	// SourceName is only in replies.
	SourceName string `json:"sourceName,omitempty"`
}

// NarrowingOf leaves out a filter's period.
func NarrowingOf(f Filter) Narrowing {
	return Narrowing{Project: f.Project, Source: f.Source, Origin: f.Origin, Matches: f.Matches}
}

// Filter has no period.
func (n Narrowing) Filter() Filter {
	return Filter{Project: n.Project, Source: n.Source, Origin: n.Origin, Matches: n.Matches}
}

// String words it, as in "team search, model gpt-4o".
func (n Narrowing) String() string {
	var parts []string
	for _, match := range append([]Match{{"project", n.Project}, {"source", cmp.Or(n.SourceName, n.Source)}, {"origin", n.Origin}}, n.Matches...) {
		if name, value := match.Parameter(); value != "" {
			parts = append(parts, name+" "+value)
		}
	}
	return strings.Join(parts, ", ")
}

// Watched is what a budget and an alert rule both have.
type Watched struct {
	ID     string    `json:"id"`
	Name   string    `json:"name"`
	Filter Narrowing `json:"filter"`
	// Channels is empty where alerts go to all.
	Channels []string `json:"channels"`
	Declared bool     `json:"declared"`
	// Problem says why it raises or sends no alerts, if something stands in the way.
	Problem   string `json:"problem,omitempty"`
	CreatedAt Time   `json:"createdAt"`
}

// Budget is a limit on the spend of each day, week or month.
type Budget struct {
	Watched
	LimitUSD USD    `json:"limitUsd"`
	Period   string `json:"period"`
	// At is the percentages of the limit that raise an alert.
	At []int `json:"at"`
	// Each, if set, is the dimension of which every value has the limit to itself.
	Each string `json:"each"`
}

// BudgetUpdate sets the terms of a budget. A nil field stays as it is, or takes its default.
type BudgetUpdate struct {
	LimitUSD *USD    `json:"limitUsd,omitempty"`
	Period   *string `json:"period,omitempty"`
	At       *[]int  `json:"at,omitempty"`
	Each     *string `json:"each,omitempty"`
	// Filter and Channels replace what there was.
	Filter   *Narrowing `json:"filter,omitempty"`
	Channels *[]string  `json:"channels,omitempty"`
}

// NewBudget needs a limit and a period.
type NewBudget struct {
	Name string `json:"name"`
	BudgetUpdate
}

// Balance is where one limit stands in the present period.
type Balance struct {
	// Value is the user, team, project or customer, in a budget with Each.
	Value string `json:"value,omitempty"`
	// SpentUSD is reported and estimated cost together. LeftUSD is never below zero.
	SpentUSD USD     `json:"spentUsd"`
	LeftUSD  USD     `json:"leftUsd"`
	Percent  float64 `json:"percent"`
	Exceeded bool    `json:"exceeded"`
	// ForecastUSD is nil while too little is known. ForecastRough marks one from less than a week.
	ForecastUSD   *USD `json:"forecastUsd"`
	ForecastRough bool `json:"forecastRough"`
	// RunsOutOn is the date on which the limit was or will be reached, or nil if that is not within the period.
	RunsOutOn *string `json:"runsOutOn"`
	// UnpricedEvents used tokens that SpentUSD leaves out.
	UnpricedEvents uint64 `json:"unpricedEvents"`
}

// BudgetStatus is a budget in its present period. With Each, its Balance is that of the value asked for, or else of the one that spent most.
type BudgetStatus struct {
	Budget
	Since    Time   `json:"since"`
	Until    Time   `json:"until"`
	TimeZone string `json:"timeZone"`
	Balance
	// Values is empty without Each. It has those that spent most, of ValueCount, of which ExceededCount are at their limit.
	Values        []Balance `json:"values"`
	ValueCount    int       `json:"valueCount"`
	ExceededCount int       `json:"exceededCount"`
	// Unread is set where Problem kept the figures from being read. They then mean nothing.
	Unread bool `json:"unread"`
	// Notes are sentences on what the figures leave out, and on alerts that wait.
	Notes []string `json:"notes"`
	Standing
}

// BudgetQuery asks for the status of budgets.
type BudgetQuery struct {
	// With any of these, only the budgets that are about them are asked for: by Each, or by their filter. A user stands for their team too.
	User, Team, Project, Customer string
	// Limit bounds Values.
	Limit int
	// Brief leaves out forecasts, and the day of running out.
	Brief bool
	// First, if set, bounds the budgets. Only the pages use it.
	First int
}

// Defaults and limits of BudgetQuery.Limit.
const (
	DefaultBudgetValues = 20
	MaxBudgetValues     = 100_000
)

func (q BudgetQuery) values() url.Values {
	values := parameters("user", q.User, "team", q.Team, "project", q.Project, "customer", q.Customer)
	if q.Limit != 0 {
		values.Set("limit", strconv.Itoa(q.Limit))
	}
	if q.Brief {
		values.Set("brief", "true")
	}
	return values
}

// Budgets lists the budgets, oldest first.
func (c *Client) Budgets(ctx context.Context) ([]Budget, error) {
	return get[[]Budget](ctx, c, c.inOrg("budgets"), nil)
}

// CreateBudget makes a budget.
func (c *Client) CreateBudget(ctx context.Context, budget NewBudget) (Budget, error) {
	return post[Budget](ctx, c, c.inOrg("budgets"), budget)
}

// UpdateBudget changes the budget with a name or an id.
func (c *Client) UpdateBudget(ctx context.Context, name string, update BudgetUpdate) (Budget, error) {
	return call[Budget](ctx, c, http.MethodPatch, c.inOrg("budgets", name), update)
}

// DeleteBudget ends a budget. Its alerts stay.
func (c *Client) DeleteBudget(ctx context.Context, name string) (Receipt, error) {
	return call[Receipt](ctx, c, http.MethodDelete, c.inOrg("budgets", name), nil)
}

// BudgetStatus says where one budget stands.
func (c *Client) BudgetStatus(ctx context.Context, name string, query BudgetQuery) (BudgetStatus, error) {
	return get[BudgetStatus](ctx, c, c.inOrg("budgets", name, "status"), query.values())
}

// BudgetStatuses says where the budgets stand.
func (c *Client) BudgetStatuses(ctx context.Context, query BudgetQuery) ([]BudgetStatus, error) {
	return get[[]BudgetStatus](ctx, c, c.inOrg("budget-status"), query.values())
}
