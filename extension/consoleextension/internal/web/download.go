package web

import (
	"bytes"
	"fmt"
	"mime"
	"strconv"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/safetext"
)

// downloads give the dashboard's tables whole, with exact amounts.
var downloads = map[string]func(dashboard) [][]string{
	"users.csv":    func(d dashboard) [][]string { return api.SpendRecords("user", d.ByUser) },
	"models.csv":   func(d dashboard) [][]string { return api.SpendRecords("model", d.ByModel) },
	"sources.csv":  healthRecords,
	"unpriced.csv": unpricedRecords,
	"doubts.csv":   doubtRecords,
	"series.csv":   seriesRecords,
}

func downloadTable(v *visit) error {
	name := v.r.PathValue("table")
	records, found := downloads[name]
	if !found {
		return registry.Errorf(registry.ErrNotFound, "the dashboard has no table %.80q", name)
	}
	page, err := v.readDashboard()
	if err != nil {
		return err
	}
	// Without the byte order mark, Excel reads UTF-8 as the machine's code page.
	file := bytes.NewBufferString("\ufeff")
	if err := api.WriteCSV(file, records(page), page.Standing); err != nil {
		return err
	}
	if page.Provisional {
		name = "provisional-" + name
	}
	first, last := page.Since.UTC().Format(time.DateOnly), page.Until.UTC().Add(-1).Format(time.DateOnly)
	filename := fmt.Sprintf("spanledger-%s-%s-to-%s-%s", page.Org, first, last, name)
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
