package apiserver

import "github.com/spanledger/spanledger/internal/api"

func readAlerts(q *query) api.AlertQuery {
	return api.AlertQuery{Kind: q.Get("kind"), OnlyFiring: q.flag("firing"), Page: q.Get("page"), Limit: q.limit(api.DefaultAlertLimit)}
}
