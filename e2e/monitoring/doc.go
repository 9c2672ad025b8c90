// Package monitoring has a real Prometheus scrape the built collector, and run the queries that deploy/monitoring ships.
package monitoring
