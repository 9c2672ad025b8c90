package demo

import (
	"context"
	"math"
	"net/http"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spanledger/spanledger/internal/api"
)

// CrossedBudget is the name of the budget that the sample traffic exceeds.
const CrossedBudget = "Demo project"

// addBudgets sets each limit by what this month's sample traffic has cost, so that one is crossed on any day.
// They are narrowed to the demo's own project and source, and an earlier run's stay as they are.
func addBudgets(ctx context.Context, client *api.Client, sourceID string) error {
	for _, sample := range []struct {
		name, each string
		filter     api.Narrowing
		// share is the limit, as a share of what has been spent.
		share float64
	}{
		{CrossedBudget, "", api.Narrowing{Project: ProjectSlug}, 0.9},
		{"Demo gateway", "", api.Narrowing{Source: sourceID}, 2.5},
		{"Demo users", "user", api.Narrowing{Project: ProjectSlug}, 1.15},
	} {
		spent, err := spentThisMonth(ctx, client, sample.filter, sample.each)
		if err != nil {
			return err
		}
		limit := api.USD{Decimal: twoDigits(spent.InexactFloat64() * sample.share)}
		_, err = client.CreateBudget(ctx, api.NewBudget{Name: sample.name, BudgetUpdate: api.BudgetUpdate{
			LimitUSD: &limit, Period: new("month"), At: &[]int{80, 100}, Each: &sample.each, Filter: &sample.filter,
		}})
		if err != nil && api.StatusOf(err) != http.StatusConflict {
			return err
		}
	}
	return nil
}

// spentThisMonth is the total, or with each that of the user who spent most.
func spentThisMonth(ctx context.Context, client *api.Client, narrowing api.Narrowing, each string) (api.USD, error) {
	query := api.SpendQuery{Filter: narrowing.Filter(), By: "month"}
	months, err := client.Spend(ctx, query)
	if err != nil {
		return api.USD{}, err
	}
	zone, err := time.LoadLocation(months.TimeZone)
	if err != nil {
		zone = time.UTC
	}
	query.Month, query.By = time.Now().In(zone).Format("2006-01"), "user"
	spend, err := client.Spend(ctx, query)
	for _, row := range spend.Rows {
		if each != "" && row.Key != api.Unattributed {
			return row.Spend(), nil
		}
	}
	return spend.Total.Spend(), err
}

// twoDigits rounds an amount down to what a person might have typed.
func twoDigits(amount float64) decimal.Decimal {
	if amount < 0.001 {
		return decimal.New(1, -3)
	}
	return decimal.NewFromFloat(amount).RoundDown(1 - int32(math.Floor(math.Log10(amount))))
}
