package web

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
)

func (w website) testPricesAndTags(t *testing.T) {
	org := w.NewOrg(t)
	source := org.NewSource(t, "--content", "strict")
	send := func(feature string) {
		trace := newDrawnTrace()
		trace.add(1, 0, "agent").Attributes().PutStr("feature", feature)
		require.NoError(t, trace.add(2, 1, "chat").Attributes().FromRaw(map[string]any{
			"gen_ai.request.model": "house-llm", "gen_ai.usage.input_tokens": 1_000_000, "gen_ai.usage.output_tokens": 100_000,
		}))
		harness.Send(t, source.OTLPURL, source.Secret, trace.Traces)
	}
	send("search")
	org.CLI(t, "org", "update", org.Slug, "--tag", "feature")
	send("search")
	send("a whole sentence that somebody typed")
	send(strings.Repeat("x", 201))

	tab := w.asAdmin(t, org, "/governance")
	checkLooks(t, tab, "unpriced")
	tab.Type("#unpriced [name=input]", "two")
	tab.Type("#unpriced [name=output]", "8")
	tab.Submit()
	assert.Contains(t, tab.Text("[role=alert]"), `"two" is not a number`)
	tab.Type("#prices [name=input]", "$2")
	tab.Submit()
	assert.Contains(t, tab.Text("#prices tbody"), "house-llm")

	tab.Follow("#reprice [name=dry-run]")
	assert.Contains(t, tab.Text("#repricing"), "4 would change")
	tab.Follow("#reprice .primary")
	assert.Equal(t, "+$11.2000", tab.Text("[data-figure=difference]"))
	checkLooks(t, tab, "prices")

	spend := harness.JSON[api.Spend](t, org, "spend", "--by", "tag:feature")
	byKey := map[string]string{}
	for _, row := range spend.Rows {
		key, _, _ := strings.Cut(row.Key, "-")
		byKey[key] = row.EstimatedCostUSD.String()
	}
	assert.Equal(t, map[string]string{api.Untagged: "2.8", "search": "2.8", "withheld": "2.8", "(over limit)": "2.8"}, byKey)
	assert.Contains(t, spend.Incomplete, `the tag "feature" was declared only at`)
	assert.Contains(t, spend.Incomplete, "2 of the period's events count as (over limit)")

	confirmInDialog(tab, `[aria-label^="Remove the price"]`)
	assert.Contains(t, org.CLI(t, "price", "list"), "No prices of your own")
}
