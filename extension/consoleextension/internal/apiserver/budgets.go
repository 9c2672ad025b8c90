package apiserver

import (
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/service"
)

var budgetParameters = []string{"user", "team", "project", "customer", "limit", "brief"}

var budgetRoutes = []route{
	create(orgPath+"/budgets", withBody(func(r *request, body api.NewBudget) (any, error) { return r.org.CreateBudget(r.ctx, body) })),
	read(orgPath+"/budgets", func(r *request) (any, error) { return r.org.Budgets(r.ctx) }),
	update(orgPath+"/budgets/{name}", withBody(func(r *request, body api.BudgetUpdate) (any, error) {
		return r.org.UpdateBudget(r.ctx, r.PathValue("name"), body)
	})),
	read(orgPath+"/budgets/{name}/status", withQuery(readBudgetQuery, func(r *request, q api.BudgetQuery) (any, error) {
		return r.org.BudgetStatus(r.ctx, r.PathValue("name"), q)
	}), budgetParameters...),
	read(orgPath+"/budget-status", withQuery(readBudgetQuery, func(r *request, q api.BudgetQuery) (any, error) {
		return r.org.BudgetStatuses(r.ctx, q)
	}), budgetParameters...),
	remove(orgPath+"/budgets/{name}", func(r *request) (any, error) { return r.org.DeleteBudget(r.ctx, r.PathValue("name")) }),

	create(orgPath+"/alert-rules", withBody(func(r *request, body api.NewRule) (any, error) { return r.org.CreateRule(r.ctx, body) })),
	read(orgPath+"/alert-rules", func(r *request) (any, error) { return r.org.Rules(r.ctx) }),
	update(orgPath+"/alert-rules/{name}", withBody(func(r *request, body api.RuleUpdate) (any, error) {
		return r.org.UpdateRule(r.ctx, r.PathValue("name"), body)
	})),
	remove(orgPath+"/alert-rules/{name}", func(r *request) (any, error) { return r.org.DeleteRule(r.ctx, r.PathValue("name")) }),
}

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
