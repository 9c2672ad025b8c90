package web

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"mime"
	"strconv"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/safetext"
)

// downloads write the dashboard's tables whole, with exact amounts.
var downloads = map[string]func(*bytes.Buffer, dashboard) error{
	"users.csv":    func(file *bytes.Buffer, d dashboard) error { return api.SpendCSV(file, "user", d.ByUser) },
	"models.csv":   func(file *bytes.Buffer, d dashboard) error { return api.SpendCSV(file, "model", d.ByModel) },
	"sources.csv":  writeHealth,
	"unpriced.csv": writeUnpriced,
	"series.csv":   writeSeries,
}

func downloadTable(v *visit) error {
	name := v.r.PathValue("table")
	write, found := downloads[name]
	if !found {
		return registry.Errorf(registry.ErrNotFound, "the dashboard has no table %.80q", name)
	}
	page, err := v.readDashboard()
	if err != nil {
		return err
	}
	// Without the byte order mark, Excel reads UTF-8 as the machine's code page.
	file := bytes.NewBufferString("\ufeff")
	if err := write(file, page); err != nil {
		return err
	}
	first, last := page.Since.UTC().Format(time.DateOnly), page.Until.UTC().Add(-1).Format(time.DateOnly)
	filename := fmt.Sprintf("spanledger-%s-%s-to-%s-%s", page.Org, first, last, name)
	v.w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	v.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": filename}))
	_, _ = file.WriteTo(v.w) // Only a browser that has left fails this.
	return nil
}

func writeHealth(file *bytes.Buffer, d dashboard) error {
	records := [][]string{{"source", "id", "status", "lastEventAt", "rejected7d", "events", "errors", "costUsd", "estimatedCostUsd", "unpricedEvents"}}
	for _, source := range d.Health() {
		var lastEvent string
		if source.LastEventAt != nil {
			lastEvent = source.LastEventAt.String()
		}
		records = append(records, []string{
			safetext.Cell(source.Name), source.ID, source.Status, lastEvent, whole(d.Rejected(source.Rejections)),
			whole(source.Events), whole(source.Errors), source.CostUSD.String(), source.EstimatedCostUSD.String(), whole(source.UnpricedEvents),
		})
	}
	return csv.NewWriter(file).WriteAll(records)
}

func writeUnpriced(file *bytes.Buffer, d dashboard) error {
	records := [][]string{{"model", "unpricedEvents"}}
	for _, model := range d.UnpricedModels {
		records = append(records, []string{safetext.Cell(model.Model), whole(model.Events)})
	}
	return csv.NewWriter(file).WriteAll(records)
}

func writeSeries(file *bytes.Buffer, d dashboard) error {
	records := [][]string{{"start", d.StackBy, "spendUsd"}}
	for _, point := range d.Series {
		records = append(records, []string{point.Start.String(), safetext.Cell(point.Key), point.SpendUSD.String()})
	}
	return csv.NewWriter(file).WriteAll(records)
}

func whole(n uint64) string {
	return strconv.FormatUint(n, 10)
}
