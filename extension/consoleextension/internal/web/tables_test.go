package web

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

func TestShortTableAddsUpAndKeepsUnattributed(t *testing.T) {
	var page dashboard
	for dollars := uint64(20); dollars > 0; dollars-- {
		row := api.Row{Key: fmt.Sprint("user ", dollars), Totals: api.Totals{Events: 1, CostUSD: ledger.Dollars(dollars * ledger.NanosPerDollar)}}
		page.ByUser = append(page.ByUser, row)
		page.Current.Add(row.Totals)
	}
	page.ByUser[19].Key = api.Unattributed

	table := page.UserTable()
	require.Len(t, table.Rows, shortTable+1)
	assert.Equal(t, api.Unattributed, table.Rows[shortTable].Key)
	sum := table.Rest
	for _, row := range table.Rows {
		sum.Add(row.Totals)
	}
	assert.Equal(t, "210", sum.Spend().String())

	page.own = url.Values{"all": {"user"}}
	assert.Len(t, page.UserTable().Rows, 20)
}

func TestModelTableListsCalledModelsAndAddsUp(t *testing.T) {
	var page dashboard
	page.ByModel = []api.Row{
		{Key: "paid tool", Totals: api.Totals{Events: 1, ToolCalls: 1, CostUSD: ledger.Dollars(1)}},
		{Key: "called", Totals: api.Totals{Events: 1, ModelCalls: 1}},
		{Key: "tokens", Totals: api.Totals{Events: 1, TokensOutput: 1}},
		{Key: "Bash", Totals: api.Totals{Events: 2, ToolCalls: 2}},
		{Key: api.NoModel, Totals: api.Totals{Events: 5}},
	}
	table := page.ModelTable()
	var keys []string
	for _, row := range table.Rows {
		keys = append(keys, row.Key)
	}
	assert.Equal(t, []string{"paid tool", "called", "tokens"}, keys)
	assert.EqualValues(t, 7, table.NotModels.Events)
}

func TestChangeAgainstThePreviousPeriod(t *testing.T) {
	var page dashboard
	assert.Equal(t, change{"up", "50%", "100"}, page.Change(150, 100))
	assert.Equal(t, change{"down", "100%", "100"}, page.Change(0, 100))
	assert.Equal(t, "same", page.Change(7, 7).Direction)
	assert.Empty(t, page.Change(7, 0).Direction)
}

func TestLatencyOfManyEventsWaitsToBeAsked(t *testing.T) {
	shown := func(events uint64, own url.Values) string {
		page := dashboard{report: report{Path: dashboardPath, own: own}}
		page.Current.Events = events
		var section strings.Builder
		require.NoError(t, templates(time.UTC).ExecuteTemplate(&section, "latency", page))
		return section.String()
	}
	const button = `href="/governance?latency=1#latency"`
	assert.Contains(t, shown(eventsReadUnasked+1, nil), button)
	assert.NotContains(t, shown(eventsReadUnasked+1, nil), "No stored model calls")
	assert.NotContains(t, shown(eventsReadUnasked, nil), button)
	assert.NotContains(t, shown(eventsReadUnasked+1, url.Values{"latency": {"1"}}), button)
}
