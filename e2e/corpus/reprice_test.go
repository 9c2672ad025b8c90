package corpus

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

// One price for every model takes the place of the built-in table, with its tiers and its rates for audio and caches.
// Setting or removing it after the spans are stored, and repricing, must give what doing so beforehand gives.
func TestRepricingEqualsPricingFirst(t *testing.T) {
	c := harness.Start(t, harness.Options{})
	cli := func(o *tenant) harness.Org { return harness.Org{Collector: c, Slug: o.client.Org} }
	setPrice := func(o *tenant) {
		cli(o).CLI(t, "price", "set", "*", "--input", "7", "--output", "$19.50", "--cache-read", "0.7", "--cache-write", "9")
	}
	listed, own, erased := newTenant(t, c), newTenant(t, c), newTenant(t, c)
	erased.dropContent = true
	setPrice(own)
	setPrice(erased)
	sendAll(t, listed, own, erased)
	atListPrices, atOwnPrice := listed.pricedEvents(t), own.pricedEvents(t)
	require.NotEqual(t, atListPrices, atOwnPrice)

	reprice := func(o *tenant, want []string) {
		t.Helper()
		before := harness.JSON[api.Spend](t, cli(o), "spend", "--since", "2000-01-01").Total
		dry := harness.JSON[api.Repricing](t, cli(o), "reprice", "--since", "2000-01-01", "--dry-run")
		done := harness.JSON[api.Repricing](t, cli(o), "reprice", "--since", "2000-01-01")
		after := harness.JSON[api.Spend](t, cli(o), "spend", "--since", "2000-01-01").Total

		assert.Equal(t, want, o.pricedEvents(t))
		assert.Empty(t, done.Shortfalls())
		assert.Equal(t, fmt.Sprint(dry.Models), fmt.Sprint(done.Models), "the dry run foretells the real one")
		assert.Equal(t, after.EstimatedCostUSD.String(), before.EstimatedCostUSD.Plus(done.Total.DifferenceUSD).String())
		assert.Equal(t, before.CostUSD.String(), after.CostUSD.String(), "reported cost")
		assert.Contains(t, cli(o).CLI(t, "verify"), "no differences")
		assert.Contains(t, cli(o).CLI(t, "reprice", "--since", "2000-01-01"), ": 0 changed.")
		assert.Contains(t, cli(o).CLI(t, "ocsf", "export"), `"difference_usd":`+done.Total.DifferenceUSD.String())
	}
	setPrice(listed)
	reprice(listed, atOwnPrice)

	busiest := harness.Query[string](t, c, "SELECT toString(actor) FROM governance_kpis WHERE organization_id = ? AND actor != '' GROUP BY actor ORDER BY countIf(estimated_cost_nanos > 0) DESC, actor LIMIT 1", erased.id(t))
	cli(erased).CLI(t, "erase", "--user", busiest)
	require.Positive(t, harness.Query[uint64](t, c, "SELECT count() FROM governance_kpis WHERE actor = ? AND estimated_cost_nanos > 0", ledger.Erased))
	cli(erased).CLI(t, "price", "remove", "*")
	reprice(erased, atListPrices)
}

// sendAll gives each tenant every case, with the cases side by side.
func sendAll(t *testing.T, tenants ...*tenant) {
	cases := readCases(t)
	var running errgroup.Group
	running.SetLimit(2 * casesAtOnce)
	for _, o := range tenants {
		o.route(t, request{Via: "key"})
		o.route(t, request{Via: "source"})
		for _, tc := range cases {
			running.Go(func() error {
				o.send(t, tc.Requests)
				return nil
			})
		}
	}
	_ = running.Wait() // failures go to t
}

func (o *tenant) id(t *testing.T) string {
	return harness.Query[string](t, o.collector, "SELECT toString(any(organization_id)) FROM registry_log WHERE subject_id = ?", o.key.ID)
}

// pricedEvents has a line for each event, with all that a price could change.
func (o *tenant) pricedEvents(t *testing.T) []string {
	t.Helper()
	o.spendByUser(t)
	return strings.Split(harness.Query[string](t, o.collector, `SELECT arrayStringConcat(arraySort(groupArray(toString((
		origin, trace_id, span_id, model, cost_nanos, estimated_cost_nanos, unpriced, cache_saved_nanos, tokens_cache_unpriced,
		tokens_input_all, tokens_output_all, model_calls, doubt)))), '\n') FROM governance_kpis WHERE organization_id = ?`, o.id(t)), "\n")
}
