package summary

// Money is summed as a decimal of the same bits, because that sum is wide enough never to overflow.
const (
	costTerm     = "reinterpret(cost_nanos * (NOT cost_left_out), 'Decimal(18, 9)')"
	estimateTerm = "reinterpret(estimate_nanos * (NOT (tokens_left_out OR covered)), 'Decimal(18, 9)')"
	EventMillis  = "reinterpretAsInt64(event_time)"
)

// Terms is what each event adds to the totals, in the order of the fields of ledger.Totals.
var Terms = []string{
	"1",
	"failed",
	costTerm,
	estimateTerm,
	"tokens_input * (NOT tokens_left_out)",
	"tokens_output * (NOT tokens_left_out)",
	"tokens_input + tokens_output > 0 AND NOT (tokens_left_out OR has_cost OR has_estimate OR covered)",
}
