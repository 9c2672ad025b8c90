package corpus

import (
	"crypto/rand"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/e2e/harness"
)

// casesAtOnce is above what t.Parallel would allow, since a case mostly waits for writes that it can share with others.
const casesAtOnce = 24

func TestCorpus(t *testing.T) {
	c := harness.Start(t, harness.Options{})
	var running errgroup.Group
	running.SetLimit(casesAtOnce)
	for _, tc := range readCases(t) {
		running.Go(func() error {
			t.Run(tc.name, func(t *testing.T) { runCase(t, c, tc) })
			return nil
		})
	}
	_ = running.Wait() // failures go to t
}

func runCase(t *testing.T, c *harness.Collector, tc testCase) {
	t.Log(tc.About)
	recorded := newTenant(t, c)
	recorded.send(t, tc.Requests)
	report := recorded.spendByUser(t)

	t.Run("as recorded", func(t *testing.T) {
		assertTotals(t, tc.Want, report)
		assertSpans(t, tc.Want, recorded)
	})

	t.Run("scattered and retried", func(t *testing.T) {
		o, singles := newTenant(t, c), scattered(t, tc.Requests)
		o.send(t, singles)
		o.send(t, singles)
		assertSameSpend(t, report, o.spendByUser(t))
		assertSpans(t, tc.Want, o)
	})

	if tc.Want.Dropped == "" {
		return
	}
	t.Run("content dropped", func(t *testing.T) {
		o := newTenant(t, c)
		o.dropContent = true
		// Other organizations keep the planted text, so this one gets a text of its own, which no row at all may hold.
		planted := rand.Text()
		o.send(t, replaced(tc.Requests, tc.Want.Dropped, planted))
		assertSameSpend(t, report, o.spendByUser(t))
		assert.Empty(t, tablesHolding(t, c, planted), "tables that hold %q", tc.Want.Dropped)
		if tc.Want.Input {
			assert.NotEmpty(t, tablesHolding(t, c, tc.Want.Dropped), "the search must find content that was kept")
		}
	})
}

func assertTotals(t *testing.T, w want, report spend) {
	t.Helper()
	total := report.Total
	assertIfWanted(t, "tokensInput", w.TokensInput, total.TokensInput)
	assertIfWanted(t, "tokensOutput", w.TokensOutput, total.TokensOutput)
	assertIfWanted(t, "modelCalls", w.ModelCalls, total.ModelCalls)
	assertIfWanted(t, "costUsd", w.CostUSD, total.CostUSD)
	assertIfWanted(t, "estimatedCostUsd", w.EstimatedCostUSD, total.EstimatedCostUSD)
	assert.Positive(t, total.Events, "events")
	amount := total.CostUSD + total.EstimatedCostUSD
	if w.SpendUSD != nil {
		assert.InDelta(t, *w.SpendUSD, amount, 1e-6, "spendUsd")
	}
	if w.Noticed {
		assert.True(t, amount > 0 || len(report.UnpricedModels) > 0 || len(report.Doubts) > 0, "noticed: a bare $0")
	}
	if w.User != "" {
		var users []string
		for _, row := range report.Rows {
			if row.TokensInput+row.TokensOutput > 0 {
				users = append(users, row.Key)
			}
		}
		assert.Equal(t, []string{w.User}, users, "user")
	}
}

func assertIfWanted[T int64 | float64](t *testing.T, field string, wanted *T, got T) {
	t.Helper()
	if wanted != nil {
		assert.Equal(t, *wanted, got, field)
	}
}

func assertSpans(t *testing.T, w want, o *tenant) {
	t.Helper()
	if !w.Input && w.Thread == "" {
		return
	}
	all := o.spans(t, url.Values{})
	if w.Input {
		assert.True(t, slices.ContainsFunc(all, func(s span) bool { return len(s.Input) > 0 }), "input: no span shows any")
	}
	if w.Thread != "" {
		assert.NotEmpty(t, withCountedTokens(all), "thread: no span has tokens")
		assert.ElementsMatch(t, withCountedTokens(all), withCountedTokens(o.spans(t, url.Values{"thread": {w.Thread}})), "thread")
	}
}

func withCountedTokens(spans []span) (ids []string) {
	for _, s := range spans {
		if s.TokensInput+s.TokensOutput > 0 && !s.TokensLeftOut {
			ids = append(ids, s.TraceID+"/"+s.SpanID)
		}
	}
	return ids
}

func assertSameSpend(t *testing.T, recorded, got spend) {
	t.Helper()
	assert.Equal(t, recorded.Total, got.Total, "total")
	assert.ElementsMatch(t, recorded.Rows, got.Rows, "rows by user")
	assert.ElementsMatch(t, recorded.UnpricedModels, got.UnpricedModels, "unpricedModels")
	assert.ElementsMatch(t, recorded.Doubts, got.Doubts, "doubts")
}

// tablesHolding searches every column of every table. The views store nothing.
func tablesHolding(t *testing.T, c *harness.Collector, text string) []string {
	t.Helper()
	var searches []string
	for _, table := range harness.Query[[]string](t, c,
		"SELECT groupArray(name) FROM system.tables WHERE database = currentDatabase() AND engine != 'View'") {
		searches = append(searches, fmt.Sprintf("SELECT '%s' AS holder FROM %[1]s WHERE position(toString(tuple(*)), $1) > 0", table))
	}
	return harness.Query[[]string](t, c, "SELECT groupUniqArray(holder) FROM ("+strings.Join(searches, " UNION ALL ")+")", text)
}
