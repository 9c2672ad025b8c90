package api

// NotModels is the key under which a printed table sums the rows that CalledModels leaves out.
const NotModels = "(tools and other spans)"

// CalledModels keeps the rows of a breakdown by model that have model calls, tokens or spend, and sums the rest.
func CalledModels(rows []Row) (called []Row, rest Totals) {
	for _, row := range rows {
		if row.ModelCalls > 0 || row.TokensInput > 0 || row.TokensOutput > 0 || row.UnpricedEvents > 0 || !row.Spend().IsZero() {
			called = append(called, row)
		} else {
			rest.Add(row.Totals)
		}
	}
	return called, rest
}
