// Package metrics serves the ledger's figures to Prometheus. Each scrape asks the service, as a report does, so they equal `spend`.
package metrics

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
)

// Pattern is where the handler is mounted.
const Pattern = "GET /metrics"

// New returns the handler. A scrape has all of its figures or fails, since a missing series would read as no spend.
func New(svc *service.Service) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		gatherer, err := read(svc, r)
		if err != nil {
			status, message := svc.Explain(err)
			if status == http.StatusUnauthorized {
				w.Header().Set("WWW-Authenticate", "Bearer")
			}
			http.Error(w, message, status)
			return
		}
		promhttp.HandlerFor(gatherer, promhttp.HandlerOpts{}).ServeHTTP(w, r)
	})
}

func read(svc *service.Service, r *http.Request) (prometheus.Gatherer, error) {
	caller, err := svc.Authenticate(registry.BearerSecret(r.Header.Get("Authorization")))
	if err != nil {
		return nil, err
	}
	organizations := []api.Organization{{Slug: r.URL.Query().Get("org")}}
	if organizations[0].Slug == "" {
		if organizations, err = svc.Organizations(caller); err != nil {
			return nil, err
		}
	}
	scrape := newScrape()
	for _, organization := range organizations {
		org, err := svc.Open(r.Context(), caller, organization.Slug)
		if err != nil {
			return nil, err
		}
		gauges, err := org.Gauges(r.Context())
		if err != nil {
			return nil, err
		}
		budgets, err := org.BudgetStatuses(r.Context(), api.BudgetQuery{Limit: 1})
		if err != nil {
			return nil, err
		}
		scrape.addBudgets(org.Slug, budgets)
		scrape.addSpend(org.Slug, gauges)
		scrape.addSources(org.Slug, gauges.Sources)
	}
	return scrape.registry, nil
}
