package web

import (
	"net/url"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/watch"
)

const (
	budgetsPath = "/budgets"
	// dashboardBudgets and budgetPageValues bound what a page reads and shows.
	dashboardBudgets = 12
	budgetPageValues = 200
)

func (c console) budgetRoutes(mux *router) {
	mux.Handle("GET "+budgetsPath, c.page(showBudgets))
	mux.Handle("POST "+budgetsPath, c.form(createBudget, showBudgets))
	mux.Handle("GET "+budgetsPath+"/{name}", c.page(showBudget))
	mux.Handle("POST "+budgetsPath+"/{name}/settings", c.form(updateBudget, showBudget))
	mux.Handle("POST "+budgetsPath+"/{name}/delete", c.form(deleteBudget, showBudget))

	mux.Handle("GET "+rulesPath, c.page(showRules))
	mux.Handle("POST "+rulesPath, c.form(createRule, showRules))
	mux.Handle("GET "+rulesPath+"/{name}", c.page(showRule))
	mux.Handle("POST "+rulesPath+"/{name}/settings", c.form(updateRule, showRule))
	mux.Handle("POST "+rulesPath+"/{name}/delete", c.form(deleteRule, showRule))
}

// A budgetBar is one balance of a budget.
type budgetBar struct {
	frame
	Budget api.BudgetStatus
	api.Balance
}

func (f frame) BudgetBar(status api.BudgetStatus, balance api.Balance) budgetBar {
	return budgetBar{f, status, balance}
}

// Tone is bad at the limit, and warn past the last threshold before it or where the forecast reaches it.
func (b budgetBar) Tone() string {
	nearing := 80
	for _, percent := range b.Budget.At {
		if percent < 100 {
			nearing = percent
		}
	}
	switch {
	case b.Exceeded:
		return "bad"
	case b.Percent >= float64(nearing) || b.RunsOutOn != nil && !b.ForecastRough:
		return "warn"
	}
	return "good"
}

func (b budgetBar) Used() int64 { return int64(b.Percent) }

func (b budgetBar) Filled() float64 { return min(b.Percent, 100) }

// Foreseen is how far the forecast fills the bar.
func (b budgetBar) Foreseen() float64 {
	if b.ForecastUSD == nil {
		return 0
	}
	return min(100*b.ForecastUSD.InexactFloat64()/b.Budget.LimitUSD.InexactFloat64(), 100)
}

// Marks are the thresholds within the bar.
func (b budgetBar) Marks() (marks []float64) {
	for _, percent := range b.Budget.At {
		if percent < 100 {
			marks = append(marks, float64(percent))
		}
	}
	return marks
}

func (b budgetBar) Page() string { return b.Link(budgetsPath + "/" + b.Budget.ID) }

func (b budgetBar) When() string {
	return map[string]string{"day": "today", "week": "this week", "month": "this month"}[b.Budget.Period]
}

// RunsOut words the day.
func (b budgetBar) RunsOut() string {
	if b.RunsOutOn == nil {
		return ""
	}
	date, _ := time.Parse(time.DateOnly, *b.RunsOutOn) // The service wrote it.
	return date.Format("Jan 2")
}

// Spend leads to the dashboard of what the bar adds up.
func (b budgetBar) Spend() string {
	zone, err := time.LoadLocation(b.Budget.TimeZone)
	if err != nil {
		zone = time.UTC
	}
	query := b.Budget.Filter.Filter().Values()
	if b.Value != "" {
		query.Set(b.Budget.Each, b.Value)
	}
	return b.linkWith(dashboardPath, query,
		"from", b.Budget.Since.In(zone).Format(time.DateOnly), "to", b.Budget.Until.Add(-time.Second).In(zone).Format(time.DateOnly))
}

// budgetBars is the dashboard's card.
type budgetBars struct {
	frame
	Statuses []api.BudgetStatus
	Count    int
}

func (v *visit) readBudgetBars() (bars budgetBars, err error) {
	budgets, err := v.org.Budgets(v.context())
	if bars = (budgetBars{frame: v.frame, Count: len(budgets)}); err == nil && len(budgets) > 0 {
		bars.Statuses, err = v.org.BudgetStatuses(v.context(), api.BudgetQuery{Brief: true, Limit: 1, First: dashboardBudgets})
	}
	return bars, err
}

type budgetsPage struct {
	frame
	Statuses []api.BudgetStatus
	Form     termsForm
}

func showBudgets(v *visit) (err error) {
	page := budgetsPage{frame: v.framed("Budgets", budgetsPath)}
	if page.Statuses, err = v.org.BudgetStatuses(v.context(), api.BudgetQuery{Limit: 1}); err != nil {
		return err
	}
	if page.Form, err = v.termsForm(page.frame, url.Values{"at": {watch.Percentages(watch.NewBudget().At)}}); err != nil {
		return err
	}
	return v.render("budgets", page)
}

type budgetPage struct {
	frame
	Status api.BudgetStatus
	Form   termsForm
}

func showBudget(v *visit) error {
	status, err := v.org.BudgetStatus(v.context(), v.r.PathValue("name"), api.BudgetQuery{Limit: budgetPageValues})
	if err != nil {
		return err
	}
	page := budgetPage{frame: v.framed(status.Name, budgetsPath+"/"+status.ID), Status: status}
	stored := storedAim(status.Watched)
	stored.Set("limit", status.LimitUSD.String())
	stored.Set("period", status.Period)
	stored.Set("at", watch.Percentages(status.At))
	stored.Set("each", status.Each)
	if page.Form, err = v.termsForm(page.frame, stored); err != nil {
		return err
	}
	return v.render("budget", page)
}

func (v *visit) postedBudget() (terms api.BudgetUpdate, err error) {
	terms.Filter, terms.Channels, err = v.postedAim()
	terms.Period, terms.Each = new(v.field("period")), new(v.field("each"))
	terms.LimitUSD = parsedField(v, "limit", watch.ParseUSD, &err)
	terms.At = parsedField(v, "at", watch.ParsePercentages, &err)
	return terms, err
}

func (v *visit) afterChange(path string, err error) error {
	if err != nil {
		return err
	}
	return v.goTo(v.frame.Link(path))
}

func createBudget(v *visit) error {
	terms, err := v.postedBudget()
	if err == nil {
		_, err = v.org.CreateBudget(v.context(), api.NewBudget{Name: v.field("name"), BudgetUpdate: terms})
	}
	return v.afterChange(budgetsPath, err)
}

func updateBudget(v *visit) error {
	terms, err := v.postedBudget()
	if err == nil {
		_, err = v.org.UpdateBudget(v.context(), v.r.PathValue("name"), terms)
	}
	return v.afterChange(budgetsPath+"/"+v.r.PathValue("name"), err)
}

func deleteBudget(v *visit) error {
	_, err := v.org.DeleteBudget(v.context(), v.r.PathValue("name"))
	return v.afterChange(budgetsPath, err)
}

// NoBalance stands for the budget as a whole.
func (budgetPage) NoBalance() api.Balance { return api.Balance{} }
