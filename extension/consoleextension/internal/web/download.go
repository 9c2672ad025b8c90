package web

import (
	"bytes"
	"fmt"
	"io"
	"mime"
	"strconv"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/safetext"
)

// downloads give the dashboard's tables whole, with exact amounts.
var downloads = map[string]func(io.Writer, dashboard) error{
	"users.csv":     func(w io.Writer, d dashboard) error { return d.writeSpend(w, "user", d.ByUser) },
	"models.csv":    func(w io.Writer, d dashboard) error { return d.writeSpend(w, "model", d.ByModel) },
	"teams.csv":     func(w io.Writer, d dashboard) error { return d.writeSpend(w, "team", d.ByTeam) },
	"customers.csv": func(w io.Writer, d dashboard) error { return d.writeSpend(w, "customer", d.ByCustomer) },
	latencyTable:    func(w io.Writer, d dashboard) error { return api.WriteCSV(w, latencyRecords(d), d.Latency.Standing) },
	"sources.csv":   recordsOf(healthRecords),
	"unpriced.csv":  recordsOf(unpricedRecords),
	"doubts.csv":    recordsOf(doubtRecords),
	"series.csv":    recordsOf(seriesRecords),
}

func recordsOf(records func(dashboard) [][]string) func(io.Writer, dashboard) error {
	return func(w io.Writer, d dashboard) error { return api.WriteCSV(w, records(d), d.Standing) }
}

func (d dashboard) writeSpend(w io.Writer, by string, rows []api.Row) error {
	return api.WriteSpendCSV(w, api.Spend{By: by, Rows: rows, Standing: d.Standing})
}

func downloadTable(v *visit) error {
	name := v.r.PathValue("table")
	write, found := downloads[name]
	if !found {
		return registry.Errorf(registry.ErrNotFound, "the dashboard has no table %.80q", name)
	}
	page, err := v.readDashboard()
	standing := page.Standing
	if err == nil && name == latencyTable {
		page.Latency, err = v.org.Latency(v.context(), page.Filters.Filter)
		standing = page.Latency.Standing
	}
	if err != nil {
		return err
	}
	return v.sendCSV(page.fileName(name, page.Since, &page.Until, standing), func(w io.Writer) error { return write(w, page) })
}

func (r report) fileName(table string, since api.Time, until *api.Time, standing api.Standing) string {
	last := time.Now()
	if until != nil {
		last = until.Add(-1)
	}
	if standing.CompleteFrom != nil {
		table = "incomplete-" + table
	}
	if standing.Provisional {
		table = "provisional-" + table
	}
	date := func(t time.Time) string { return t.In(r.Filters.zone).Format(time.DateOnly) }
	return fmt.Sprintf("spanledger-%s-%s-to-%s-%s", r.Org, date(since.Time), date(last), table)
}

func (v *visit) sendCSV(filename string, write func(io.Writer) error) error {
	// Without the byte order mark, Excel reads UTF-8 as the machine's code page.
	file := bytes.NewBufferString("\ufeff")
	if err := write(file); err != nil {
		return err
	}
	v.w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	v.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": filename}))
	_, _ = file.WriteTo(v.w) // Only a browser that has left fails this.
	return nil
}

func healthRecords(d dashboard) [][]string {
	records := [][]string{{"source", "id", "status", "lastEventAt", "rejected7d", "events", "errors", "costUsd", "estimatedCostUsd", "unpricedEvents", "modelCalls", "toolCalls"}}
	for _, source := range d.Health() {
		var lastEvent string
		if source.LastEventAt != nil {
			lastEvent = source.LastEventAt.String()
		}
		records = append(records, []string{
			safetext.Cell(source.Name), source.ID, source.Status, lastEvent, whole(d.Rejected(source.Rejections)),
			whole(source.Events), whole(source.Errors), source.CostUSD.String(), source.EstimatedCostUSD.String(), whole(source.UnpricedEvents),
			whole(source.ModelCalls), whole(source.ToolCalls),
		})
	}
	return records
}

func unpricedRecords(d dashboard) [][]string {
	records := [][]string{{"model", "unpricedEvents"}}
	for _, model := range d.UnpricedModels {
		records = append(records, []string{safetext.Cell(model.Model), whole(model.Events)})
	}
	return records
}

func doubtRecords(d dashboard) [][]string {
	records := [][]string{{"cause", "sender", "model", "events"}}
	for _, doubt := range d.Doubts {
		records = append(records, []string{doubt.Cause, safetext.Cell(doubt.Sender), safetext.Cell(doubt.Model), whole(doubt.Events)})
	}
	return records
}

func seriesRecords(d dashboard) [][]string {
	records := [][]string{{"start", d.StackBy, "spendUsd"}}
	for _, point := range d.Series {
		records = append(records, []string{point.Start.String(), safetext.Cell(point.Key), point.SpendUSD.String()})
	}
	return records
}

func whole(n uint64) string {
	return strconv.FormatUint(n, 10)
}
