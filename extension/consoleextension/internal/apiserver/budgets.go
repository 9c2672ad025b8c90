package apiserver

import (
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/service"
)

var budgetParameters = []string{"user", "team", "project", "customer", "limit", "brief"}

func readBudgetQuery(q *query) api.BudgetQuery {
	return api.BudgetQuery{
		User: q.whom("user"), Team: q.whom("team"), Project: q.whom("project"), Customer: q.whom("customer"), Limit: q.limit(0), Brief: q.flag("brief"),
	}
}

// whom refuses an empty value: a gateway that has no user must not be given the balance of whoever spent most.
func (q *query) whom(name string) string {
	if q.Has(name) && q.Get(name) == "" && q.err == nil {
		q.err = service.Invalid("%s must not be empty", name)
	}
	return q.Get(name)
}
