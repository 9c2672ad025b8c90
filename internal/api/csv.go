package api

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/spanledger/spanledger/internal/safetext"
)

// SpendRecords has rows with exact amounts and no total, so that a column can be summed. by heads the first column.
func SpendRecords(by string, rows []Row) [][]string {
	records := [][]string{{
		safetext.Cell(by), "events", "costUsd", "estimatedCostUsd", "tokensInput", "tokensOutput", "errors", "unpricedEvents",
		"tokensCacheRead", "tokensCacheWrite", "tokensReasoning", "modelCalls", "toolCalls",
	}}
	count := func(n uint64) string { return strconv.FormatUint(n, 10) }
	for _, row := range rows {
		records = append(records, []string{
			safetext.Cell(row.Key), count(row.Events), row.CostUSD.String(), row.EstimatedCostUSD.String(),
			count(row.TokensInput), count(row.TokensOutput), count(row.Errors), count(row.UnpricedEvents),
			count(row.TokensCacheRead), count(row.TokensCacheWrite), count(row.TokensReasoning), count(row.ModelCalls), count(row.ToolCalls),
		})
	}
	return records
}

// WriteCSV writes a header and its records. It adds a last column, so that a file that is passed on still says whether it is provisional.
func WriteCSV(w io.Writer, records [][]string, standing Standing) error {
	records[0] = append(records[0], "provisional")
	for i := 1; i < len(records); i++ {
		records[i] = append(records[i], strconv.FormatBool(standing.Provisional))
	}
	return csv.NewWriter(w).WriteAll(records)
}
