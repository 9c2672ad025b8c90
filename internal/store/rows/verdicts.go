package rows

import (
	"github.com/ClickHouse/ch-go/proto"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/columns"
)

// Rules is the format whose rules this program judges by.
const Rules = 2

// verdicts is the columns of event_store that settlement may change.
type verdicts struct {
	rules, countsAs, booking                                  proto.ColUInt8
	repeat, tokensLeftOut, costLeftOut, covered, errorLeftOut proto.ColBool
	actor, doubt                                              columns.Dictionary
	thread, customer, traceGroup                              columns.Text
	input, output, cacheRead, cacheWrite, reasoning           columns.Rare
	cost, estimate                                            columns.Rare
	tags                                                      columns.TextMap
	cacheSaved                                                proto.ColInt64
	unpriced, modelInherited, hasCacheSaved                   proto.ColBool
}

func (c *verdicts) columns() proto.Input {
	return proto.Input{
		named("rules", &c.rules), named("is_repeat", &c.repeat), named("tokens_left_out", &c.tokensLeftOut),
		named("cost_left_out", &c.costLeftOut), named("covered", &c.covered), named("error_left_out", &c.errorLeftOut),
		named("counts_as", &c.countsAs), named("open_doubt", &c.doubt), named("model_inherited", &c.modelInherited),
		named("attributed_actor", &c.actor), named("inherited_thread", &c.thread),
		named("inherited_customer", &c.customer), named("inherited_trace_group", &c.traceGroup),
		named("booking", &c.booking), named("booked_input", &c.input), named("booked_output", &c.output),
		named("booked_cache_read", &c.cacheRead), named("booked_cache_write", &c.cacheWrite), named("booked_reasoning", &c.reasoning),
		named("booked_cost_nanos", &c.cost), named("booked_estimate_nanos", &c.estimate), named("booked_unpriced", &c.unpriced),
		named("booked_cache_saved_nanos", &c.cacheSaved), named("booked_has_cache_saved", &c.hasCacheSaved), named("tags", &c.tags),
	}
}

func (c *verdicts) append(e *ledger.Event) {
	c.rules.Append(Rules)
	c.repeat.Append(e.Repeat)
	c.tokensLeftOut.Append(e.TokensLeftOut)
	c.costLeftOut.Append(e.CostLeftOut)
	c.covered.Append(e.Covered)
	c.errorLeftOut.Append(e.ErrorLeftOut)
	c.countsAs.Append(uint8(e.CountsAs))
	c.doubt.Append(string(e.OpenDoubt))
	c.modelInherited.Append(e.InheritedModel != "")
	c.actor.Append(e.AttributedActor)
	c.thread.Append(unlessOwn(e.AttributedThread, e.Thread))
	c.customer.Append(unlessOwn(e.AttributedCustomer, e.Customer))
	c.traceGroup.Append(unlessOwn(e.AttributedTraceGroup, e.TraceGroup))
	c.booking.Append(uint8(e.Booking))
	c.input.Append(e.Booked.Input)
	c.output.Append(e.Booked.Output)
	c.cacheRead.Append(e.Booked.CacheRead)
	c.cacheWrite.Append(e.Booked.CacheWrite)
	c.reasoning.Append(e.Booked.Reasoning)
	c.cost.Append(e.Booked.CostNanos)
	c.estimate.Append(e.Booked.EstimateNanos)
	c.unpriced.Append(e.Booked.Unpriced)
	c.cacheSaved.Append(e.Booked.CacheSavedNanos)
	c.hasCacheSaved.Append(e.Booked.HasCacheSaved)
	for key, value := range e.AttributedTags.All() {
		c.tags.Keys.Append(key)
		c.tags.Values.Append(value)
	}
	c.tags.EndRow()
}

// unlessOwn keeps a name from being stored twice.
func unlessOwn(attributed, own string) string {
	if attributed == own {
		return ""
	}
	return attributed
}
