package api

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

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

// WriteCSV writes a header and its records. It adds a column, so that a file that is passed on still says whether it is provisional,
// and where it is incomplete another that says from when it is not.
func WriteCSV(w io.Writer, records [][]string, standing Standing) error {
	addColumn(records, "provisional", func(int) string { return strconv.FormatBool(standing.Provisional) })
	if standing.CompleteFrom != nil {
		addColumn(records, "completeFrom", func(int) string { return standing.CompleteFrom.String() })
	}
	return csv.NewWriter(w).WriteAll(records)
}

// WriteSpendCSV writes a report's rows, and one with the key Others for those that a limit left out, so that the columns add up to the total.
func WriteSpendCSV(w io.Writer, spend Spend) error {
	rows := slices.Clone(spend.Rows)
	if spend.LeftOut != nil {
		rows = append(rows, Row{Key: Others, SecondKey: Others, Totals: spend.LeftOut.Totals})
	}
	first, second, _ := strings.Cut(spend.By, ",")
	records := SpendRecords(first, rows)
	if second != "" {
		records[0] = slices.Insert(records[0], 1, safetext.Cell(second))
		for i, row := range rows {
			records[i+1] = slices.Insert(records[i+1], 1, safetext.Cell(row.SecondKey))
		}
	}
	addColumn(records, "provisional", func(int) string { return strconv.FormatBool(spend.Provisional) })
	addColumn(records, "spendUsd", func(i int) string { return rows[i].Spend().String() })
	addColumn(records, "cacheHitRate", func(i int) string { return strconv.FormatFloat(rows[i].CacheHitRate(), 'f', 4, 64) })
	addColumn(records, "cacheSavedUsd", func(i int) string { return rows[i].CacheSavedUSD.String() })
	addColumn(records, "tokensCacheUnpriced", func(i int) string { return strconv.FormatUint(rows[i].TokensCacheUnpriced, 10) })
	addColumn(records, "completeFrom", func(int) string {
		if spend.CompleteFrom == nil {
			return ""
		}
		return spend.CompleteFrom.String()
	})
	return csv.NewWriter(w).WriteAll(records)
}

func addColumn(records [][]string, name string, cell func(row int) string) {
	records[0] = append(records[0], name)
	for i := 1; i < len(records); i++ {
		records[i] = append(records[i], cell(i-1))
	}
}
