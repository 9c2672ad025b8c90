package rows

import (
	"encoding/json"

	"github.com/ClickHouse/ch-go/proto"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/columns"
)

// Hashes is the part of an event_store row that serves only the metadata search.
type Hashes struct {
	Span, Resource string
}

// Events holds rows for event_store.
type Events struct {
	// Input lists the columns for an insert.
	Input proto.Input

	receivedAt, eventTime                                          proto.ColDateTime64
	entry, duration                                                proto.ColUInt64
	version, callKey                                               columns.Rare
	retentionDays                                                  proto.ColUInt16
	organization, project, source                                  columns.Dictionary
	traceID                                                        proto.ColFixedStr16
	spanID, parentSpanID                                           proto.ColFixedStr8
	eventType, actor, action, target, provider, service            columns.Dictionary
	customer, thread, traceGroup                                   columns.Text
	input, output                                                  proto.ColUInt64
	cacheRead, cacheWrite, reasoning                               columns.Rare
	cost, estimate                                                 proto.ColUInt64
	failed, hasCost, hasEstimate, wrapper, fromLog                 proto.ColBool
	sender, responseModel, doubt, audit, priceCard, resourceHashes columns.Dictionary
	inputApart, outputApart                                        columns.Rare
	pairKey                                                        proto.ColUInt64
	call, priceDetails                                             proto.ColUInt8
	erased, repeatsFailure                                         proto.ColBool
	spanHashes                                                     columns.Text
	ownTags                                                        columns.Dictionary
	billing                                                        columns.Text
	cacheSaved                                                     proto.ColInt64
	hasCacheSaved                                                  proto.ColBool
	verdicts                                                       verdicts
}

// NewEvents returns an empty set of rows.
func NewEvents() *Events {
	c := &Events{receivedAt: times(proto.PrecisionNano), eventTime: times(proto.PrecisionMilli)}
	c.Input = proto.Input{
		named("received_at", &c.receivedAt), named("entry", &c.entry), named("version", &c.version),
		named("retention_days", &c.retentionDays),
		named("organization_id", &c.organization), named("project_id", &c.project), named("source_id", &c.source),
		named("trace_id", &c.traceID), named("span_id", &c.spanID), named("parent_span_id", &c.parentSpanID),
		named("event_time", &c.eventTime), named("duration_ns", &c.duration), named("failed", &c.failed),
		named("event_type", &c.eventType), named("actor", &c.actor), named("action", &c.action),
		named("target", &c.target), named("provider", &c.provider), named("service", &c.service),
		named("customer", &c.customer), named("thread", &c.thread), named("trace_group", &c.traceGroup),
		named("tokens_input", &c.input), named("tokens_output", &c.output),
		named("tokens_cache_read", &c.cacheRead), named("tokens_cache_write", &c.cacheWrite),
		named("tokens_reasoning", &c.reasoning),
		named("has_cost", &c.hasCost), named("cost_nanos", &c.cost),
		named("has_estimate", &c.hasEstimate), named("estimate_nanos", &c.estimate),
		named("wrapper", &c.wrapper), named("from_log", &c.fromLog), named("call_key", &c.callKey),
		named("span_metadata_hashes", &c.spanHashes), named("resource_metadata_hashes", &c.resourceHashes),
		named("sender", &c.sender), named("response_model", &c.responseModel),
		named("input_apart", &c.inputApart), named("output_apart", &c.outputApart), named("price_details", &c.priceDetails),
		named("call_kind", &c.call), named("doubt", &c.doubt), named("pair_key", &c.pairKey),
		named("erased", &c.erased), named("audit", &c.audit), named("price_card", &c.priceCard), named("repeats_failure", &c.repeatsFailure),
		named("own_tags", &c.ownTags), named("billing", &c.billing),
		named("cache_saved_nanos", &c.cacheSaved), named("has_cache_saved", &c.hasCacheSaved),
	}
	c.Input = append(c.Input, c.verdicts.columns()...)
	c.Input.Reset()
	return c
}

// Append adds a row. Of the rows at one position, the highest version stands.
func (c *Events) Append(e *ledger.Event, hashes Hashes, version uint64) {
	c.appendPosition(e.Position, version)
	c.appendHashes([]byte(hashes.Span), hashes.Resource)
	c.appendBody(e)
}

func (c *Events) appendPosition(position ledger.Position, version uint64) {
	c.receivedAt.AppendRaw(proto.DateTime64(position.ReceivedAt))
	c.entry.Append(position.Entry)
	c.version.Append(version)
}

func (c *Events) appendHashes(span []byte, resource string) {
	c.spanHashes.AppendBytes(span)
	c.resourceHashes.Append(resource)
}

// appendBody adds every other column.
func (c *Events) appendBody(e *ledger.Event) {
	c.retentionDays.Append(e.RetentionDays)
	c.organization.Append(e.OrganizationID)
	c.project.Append(e.ProjectID)
	c.source.Append(e.SourceID)
	c.traceID.Append(e.TraceID)
	c.spanID.Append(e.SpanID)
	c.parentSpanID.Append(e.ParentSpanID)
	c.eventTime.AppendRaw(proto.DateTime64(e.Time.UnixMilli()))
	c.duration.Append(e.DurationNs)
	c.failed.Append(e.Failed)
	c.eventType.Append(e.Type)
	c.actor.Append(e.Actor)
	c.action.Append(e.Action)
	c.target.Append(e.Target)
	c.provider.Append(e.Provider)
	c.service.Append(e.Service)
	c.customer.Append(e.Customer)
	c.thread.Append(e.Thread)
	c.traceGroup.Append(e.TraceGroup)
	c.input.Append(e.TokensInput)
	c.output.Append(e.TokensOutput)
	c.cacheRead.Append(e.TokensCacheRead)
	c.cacheWrite.Append(e.TokensCacheWrite)
	c.reasoning.Append(e.TokensReasoning)
	c.hasCost.Append(e.HasCost)
	c.cost.Append(e.CostNanos)
	c.hasEstimate.Append(e.HasEstimate)
	c.estimate.Append(e.EstimateNanos)
	c.wrapper.Append(e.Wrapper)
	c.fromLog.Append(e.FromLog)
	c.callKey.Append(e.CallKey)
	c.sender.Append(e.Sender)
	c.responseModel.Append(e.ResponseModel)
	c.inputApart.Append(e.InputApart)
	c.outputApart.Append(e.OutputApart)
	c.priceDetails.Append(e.PriceDetails)
	c.call.Append(uint8(e.Call))
	c.doubt.Append(string(e.Doubt))
	c.pairKey.Append(e.PairKey)
	c.erased.Append(e.Erased)
	c.audit.Append(encodeAudit(e.Audit))
	c.priceCard.Append(e.PriceCard)
	c.repeatsFailure.Append(e.RepeatsFailure)
	c.ownTags.Append(string(e.Tags))
	c.billing.Append(e.Billing)
	c.cacheSaved.Append(e.CacheSavedNanos)
	c.hasCacheSaved.Append(e.HasCacheSaved)
	c.verdicts.append(e)
}

func encodeAudit(audit *ledger.Audit) string {
	if audit == nil {
		return ""
	}
	encoded, _ := json.Marshal(audit) // text always encodes
	return string(encoded)
}
