package api

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/spanledger/spanledger/internal/safetext"
)

// SpendCSV writes rows with exact amounts and no total, so that a column can be summed. by heads the first column.
func SpendCSV(w io.Writer, by string, rows []Row) error {
	records := [][]string{{safetext.Cell(by), "events", "costUsd", "estimatedCostUsd", "tokensInput", "tokensOutput", "errors", "unpricedEvents"}}
	count := func(n uint64) string { return strconv.FormatUint(n, 10) }
	for _, row := range rows {
		records = append(records, []string{
			safetext.Cell(row.Key), count(row.Events), row.CostUSD.String(), row.EstimatedCostUSD.String(),
			count(row.TokensInput), count(row.TokensOutput), count(row.Errors), count(row.UnpricedEvents),
		})
	}
	return csv.NewWriter(w).WriteAll(records)
}
