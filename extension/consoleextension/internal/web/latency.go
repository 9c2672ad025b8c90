package web

import (
	"strconv"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/safetext"
)

const (
	shownLatencies = 20
	// eventsReadUnasked bounds what latency may add to a dashboard's time. It has no summaries, and reads every event of the period.
	eventsReadUnasked = 1_000_000
	latencyTable      = "latency.csv"
)

// LatencyWaits reports whether the page shows a button in the table's place.
func (d dashboard) LatencyWaits() bool {
	return d.Current.Events > eventsReadUnasked && d.own.Get("latency") == ""
}

// A latencyRow has its percentiles as percentages of the slowest model's p95.
type latencyRow struct {
	api.ModelLatency
	Median, Tail float64
}

func (d dashboard) LatencyRows() (rows []latencyRow) {
	models, slowest := d.Latency.Models[:min(len(d.Latency.Models), shownLatencies)], int64(1)
	for _, model := range models {
		slowest = max(slowest, model.P95Ms)
	}
	for _, model := range models {
		rows = append(rows, latencyRow{model, 100 * float64(model.P50Ms) / float64(slowest), 100 * float64(model.P95Ms) / float64(slowest)})
	}
	return rows
}

func (d dashboard) MoreLatencies() int {
	return max(len(d.Latency.Models)-shownLatencies, 0) + int(d.Latency.MoreModels) //nolint:gosec // A count of rows.
}

// Failures leads to a model's failed spans.
func (d dashboard) Failures(model string) string {
	return d.linkWith(tracesPath, d.Filters.narrowed("model", model), "errors", "1")
}

func latencyRecords(d dashboard) [][]string {
	records := [][]string{{"model", "calls", "errors", "errorRate", "timedCalls", "p50Ms", "p95Ms"}}
	for _, model := range d.Latency.Models {
		records = append(records, []string{
			safetext.Cell(model.Model), whole(model.Calls), whole(model.Errors), strconv.FormatFloat(model.ErrorRate, 'f', -1, 64),
			whole(model.TimedCalls), strconv.FormatInt(model.P50Ms, 10), strconv.FormatInt(model.P95Ms, 10),
		})
	}
	return records
}
