package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/watch"
)

const noBudgets = "No budgets. Create one with: spanledger budget create NAME --limit USD --period month"

func (a *app) budgetCommand() *cobra.Command {
	return group("budget", "Set limits on spend, and be warned as they near",
		a.budgetCreateCommand(),
		a.command("list", "List budgets", "spanledger budget list", a.listBudgets),
		a.budgetStatusCommand(),
		a.budgetUpdateCommand(),
		a.deleteCommand("budget", "End a budget", (*api.Client).DeleteBudget, a.budgetNames()),
	)
}

func (a *app) budgetNames() cobra.CompletionFunc {
	return fromAPI(a, (*api.Client).Budgets, func(b api.Budget) (string, string) { return b.Name, limitText(b) })
}

// budgetFlags returns the function that reads them.
func (a *app) budgetFlags(command *cobra.Command, updating bool) func() (api.BudgetUpdate, error) {
	var terms api.BudgetUpdate
	parsedFlag(command, "limit", "the most to spend in a period, in `USD`", &terms.LimitUSD, watch.ParseUSD)
	parsedFlag(command, "period", "the `length` of a period: day, week or month", &terms.Period, asText)
	parsedFlag(command, "at", "alert at these `percentages` of the limit (default 50,80,100)", &terms.At, watch.ParsePercentages)
	eachFlag(command, "give the limit to each value of this `dimension`", &terms.Each, watch.BudgetDimensions)
	completeFlag(command, "period", choices(watch.Cycles...))
	aim := a.declareAim(command, updating)
	return func() (_ api.BudgetUpdate, err error) {
		terms.Filter, terms.Channels, err = aim.given()
		return terms, err
	}
}

func (a *app) budgetCreateCommand() *cobra.Command {
	var read func() (api.BudgetUpdate, error)
	command := a.command("create NAME", "Create a budget",
		"spanledger budget create company --limit 5000 --period month\n"+
			"spanledger budget create search --limit 800 --period week --team search --at 80,100 --channel finance\n"+
			"spanledger budget create per-user --limit 25 --period day --each user",
		func(ctx context.Context, client *api.Client, args []string) error {
			terms, err := read()
			if err != nil {
				return err
			}
			if terms.LimitUSD == nil || terms.Period == nil {
				return errors.New("give --limit and --period, as in --limit 500 --period month")
			}
			budget, err := client.CreateBudget(ctx, api.NewBudget{Name: args[0], BudgetUpdate: terms})
			if err != nil {
				return err
			}
			defer a.noteNoChannels(ctx, client)
			return a.show(budget, func(p *page) { writeBudget(p, budget) })
		})
	read = a.budgetFlags(command, false)
	return command
}

func (a *app) budgetUpdateCommand() *cobra.Command {
	var read func() (api.BudgetUpdate, error)
	command := a.command("update NAME", "Change a budget, from the present period on", "spanledger budget update company --limit 6000",
		func(ctx context.Context, client *api.Client, args []string) error {
			terms, err := read()
			if err != nil || terms == (api.BudgetUpdate{}) {
				return cmp.Or(err, errNoChange)
			}
			budget, err := client.UpdateBudget(ctx, args[0], terms)
			if err != nil {
				return err
			}
			return a.show(budget, func(p *page) { writeBudget(p, budget) })
		})
	read = a.budgetFlags(command, true)
	return completeFirst(command, a.budgetNames())
}

func limitText(b api.Budget) string {
	text := watch.Money(b.LimitUSD) + " a " + b.Period
	if b.Each != "" {
		text += " for each " + b.Each
	}
	return text
}

func writeBudget(p *page, b api.Budget) {
	p.table([][]string{
		{"Budget", b.Name}, {"Limit", limitText(b)}, {"Alerts at", watch.Percentages(b.At)}, {"Filter", filterText(b.Watched)}, {"Channels", channelsText(b.Watched)},
	})
	writeProblem(p, b.Watched)
}

func (a *app) listBudgets(ctx context.Context, client *api.Client, _ []string) error {
	budgets, err := client.Budgets(ctx)
	if err != nil {
		return err
	}
	return a.show(budgets, func(p *page) {
		listing(p, budgets, noBudgets, []string{"NAME", "LIMIT", "ALERTS AT", "FILTER", "CHANNELS"}, func(b api.Budget) []string {
			return []string{b.Name, limitText(b), watch.Percentages(b.At), filterText(b.Watched), channelsText(b.Watched)}
		})
		for _, budget := range budgets {
			writeProblem(p, budget.Watched)
		}
	})
}

func (a *app) budgetStatusCommand() *cobra.Command {
	var query api.BudgetQuery
	command := a.command("status [NAME]", "Show what is spent and left, the forecast, and the day it runs out",
		"spanledger budget status\nspanledger budget status per-user --limit 100\nspanledger budget status --user dev@example.com --json",
		func(ctx context.Context, client *api.Client, args []string) error {
			if len(args) == 0 {
				statuses, err := client.BudgetStatuses(ctx, query)
				if err != nil {
					return err
				}
				defer a.warnOnce(statuses)
				return a.show(statuses, func(p *page) { writeStatuses(p, statuses, query) })
			}
			status, err := client.BudgetStatus(ctx, args[0], query)
			if err != nil {
				return err
			}
			defer a.warn(status.Standing)
			return a.show(status, func(p *page) { writeStatuses(p, []api.BudgetStatus{status}, query) })
		})
	command.Args = func(command *cobra.Command, args []string) error {
		if len(args) == 0 {
			return nil
		}
		return namedArgs(command, args)
	}
	textFlag(command, "user", "only the budgets about this `user`, or their team", &query.User)
	textFlag(command, "team", "only the budgets about this `team`", &query.Team)
	textFlag(command, "project", "only the budgets about the project with this `slug`", &query.Project)
	textFlag(command, "customer", "only the budgets about this `customer`", &query.Customer)
	command.Flags().IntVar(&query.Limit, "limit", api.DefaultBudgetValues, "of a budget with --each, show this `number` of those that spent most")
	completeFlag(command, "project", a.projectSlugs())
	return completeFirst(command, a.budgetNames())
}

// warnOnce gives the reasons of the first that is provisional. Each status has a note of its own.
func (a *app) warnOnce(statuses []api.BudgetStatus) {
	for _, status := range statuses {
		if status.Provisional {
			a.warn(status.Standing)
			return
		}
	}
}

func writeStatuses(p *page, statuses []api.BudgetStatus, query api.BudgetQuery) {
	var rows [][]string
	var notes []string
	rough := false
	for _, s := range statuses {
		balances := s.Values
		if len(balances) == 0 {
			balances = []api.Balance{s.Balance}
		}
		for _, b := range balances {
			rows, rough = append(rows, balanceRow(s, b)), rough || b.ForecastRough
		}
		if len(s.Values) < s.ValueCount {
			s.Notes = append(s.Notes, fmt.Sprintf("These are %d of %d %ss, of which %d reached the limit. Raise --limit for more.", len(s.Values), s.ValueCount, s.Each, s.ExceededCount))
		}
		for _, note := range append(s.Notes, s.Problem, s.Incomplete) {
			if note != "" {
				notes = append(notes, s.Name+": "+note)
			}
		}
	}
	ifNone := noBudgets
	if query.User+query.Team+query.Project+query.Customer != "" {
		ifNone = "No budget is about them in particular."
	}
	listing(p, rows, ifNone, []string{"BUDGET", "FOR", "PERIOD", "LIMIT", "SPENT", "USED", "LEFT", "FORECAST", "RUNS OUT"}, func(row []string) []string { return row })
	if rough {
		notes = append(notes, "A forecast with ~ is rough: it rests on less than a week of spend.")
	}
	if len(notes) > 0 {
		p.blank()
	}
	for _, note := range notes {
		p.line("%s", note)
	}
}

func balanceRow(s api.BudgetStatus, b api.Balance) []string {
	subject := cmp.Or(b.Value, s.Filter.String(), "all")
	if s.Each != "" && b.Value == "" {
		subject = "each " + s.Each
	}
	row := []string{s.Name, subject, s.Period, watch.Money(s.LimitUSD)}
	if s.Unread {
		return append(row, "", "", "", "", "")
	}
	forecast, runsOut := "too early", orZero(b.RunsOutOn)
	switch {
	case b.ForecastUSD != nil && b.ForecastRough:
		forecast = "~" + watch.Money(*b.ForecastUSD)
	case b.ForecastUSD != nil:
		forecast = watch.Money(*b.ForecastUSD)
	}
	if b.Exceeded {
		runsOut = "ran out " + runsOut
	}
	return append(row, watch.Money(b.SpentUSD), fmt.Sprintf("%d%%", int64(b.Percent)), watch.Money(b.LeftUSD), forecast, runsOut)
}
