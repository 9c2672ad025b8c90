package summary

import (
	"github.com/spanledger/spanledger/internal/ledger"
)

// EventMillis is an event's own time in Unix milliseconds.
const EventMillis = "reinterpretAsInt64(event_time)"

// Arrays are the totals in a summary. Terms and Targets are in their order.
var Arrays = []string{
	"events", "errors", "cost_usd", "estimated_cost_usd", "tokens_input", "tokens_output", "unpriced_events",
	"tokens_cache_read", "tokens_cache_write", "tokens_reasoning", "model_calls", "tool_calls", "cache_saved_usd", "tokens_cache_unpriced",
}

// Targets is where a scan puts the sums of Arrays.
func Targets(t *ledger.Totals) []any {
	return []any{
		&t.Events, &t.Errors, &t.CostUSD.Decimal, &t.EstimatedCostUSD.Decimal, &t.TokensInput, &t.TokensOutput, &t.UnpricedEvents,
		&t.TokensCacheRead, &t.TokensCacheWrite, &t.TokensReasoning, &t.ModelCalls, &t.ToolCalls, &t.CacheSavedUSD.Decimal, &t.TokensCacheUnpriced,
	}
}

// Money is summed as a decimal of the same bits, because that sum is wide enough never to overflow.
func money(nanos string) string { return "reinterpret(" + nanos + ", 'Decimal(18, 9)')" }

const unpriced = "tokens_input + input_apart + tokens_output + output_apart > 0 AND NOT (has_cost OR has_estimate OR covered)"

// countedTerms is ledger.Event.Totals. The booked columns are zero unless booking is 1.
var countedTerms = func() []string {
	const own = "(booking = 0 AND NOT tokens_left_out)"
	return []string{
		"1",
		"failed AND NOT error_left_out",
		money("cost_nanos * (booking = 0 AND NOT cost_left_out) + booked_cost_nanos"),
		money("estimate_nanos * (" + own + " AND NOT covered) + booked_estimate_nanos"),
		"(tokens_input + input_apart) * " + own + " + booked_input",
		"(tokens_output + output_apart) * " + own + " + booked_output",
		own + " AND " + unpriced + " OR booked_unpriced",
		"tokens_cache_read * " + own + " + booked_cache_read",
		"tokens_cache_write * " + own + " + booked_cache_write",
		"tokens_reasoning * " + own + " + booked_reasoning",
		"counts_as = 1 AND booking != 2",
		"counts_as = 2 AND booking != 2",
		money("cache_saved_nanos * " + own + " + booked_cache_saved_nanos"),
		"(tokens_cache_read + tokens_cache_write) * (" + own + " AND NOT has_cache_saved) + (booked_cache_read + booked_cache_write) * (NOT booked_has_cache_saved)",
	}
}()

// sentTerms is as ledger.Event.Sent: it knows of no copies in other projects and sources.
var sentTerms = func() []string {
	const own = "(NOT tokens_left_out)"
	return []string{
		"1",
		"failed AND (NOT error_left_out OR counts_as != 0)",
		money("cost_nanos * (NOT cost_left_out)"),
		money("estimate_nanos * (NOT (tokens_left_out OR covered))"),
		"(tokens_input + input_apart) * " + own,
		"(tokens_output + output_apart) * " + own,
		own + " AND " + unpriced,
		"tokens_cache_read * " + own,
		"tokens_cache_write * " + own,
		"tokens_reasoning * " + own,
		"counts_as = 1",
		"counts_as = 2",
		money("cache_saved_nanos * " + own),
		"(tokens_cache_read + tokens_cache_write) * (" + own + " AND NOT has_cache_saved)",
	}
}()
