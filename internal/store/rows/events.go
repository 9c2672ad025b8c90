package rows

import (
	"time"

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

	receivedAt, eventTime                               proto.ColDateTime64
	entry, version, duration, callKey                   proto.ColUInt64
	retentionDays                                       proto.ColUInt16
	organization, project, source                       columns.Dictionary
	traceID                                             proto.ColFixedStr16
	spanID, parentSpanID                                proto.ColFixedStr8
	eventType, actor, action, target, provider, service columns.Dictionary
	customer, thread, traceGroup                        columns.Text
	input, output, cacheRead, cacheWrite, reasoning     proto.ColUInt64
	cost, estimate                                      proto.ColUInt64
	failed, hasCost, hasEstimate, wrapper, fromLog      proto.ColBool
	repeat, tokensLeftOut, costLeftOut, covered         proto.ColBool
	attributedActor, resourceHashes                     columns.Dictionary
	inheritedThread, spanHashes                         columns.Text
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
		named("is_repeat", &c.repeat), named("tokens_left_out", &c.tokensLeftOut),
		named("cost_left_out", &c.costLeftOut), named("covered", &c.covered),
		named("attributed_actor", &c.attributedActor), named("inherited_thread", &c.inheritedThread),
	}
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
	c.repeat.Append(e.Repeat)
	c.tokensLeftOut.Append(e.TokensLeftOut)
	c.costLeftOut.Append(e.CostLeftOut)
	c.covered.Append(e.Covered)
	c.attributedActor.Append(e.AttributedActor)
	if e.Thread == "" {
		c.inheritedThread.Append(e.AttributedThread)
	} else {
		c.inheritedThread.Append("")
	}
}

// StoredEvent is a row read from event_store.
type StoredEvent struct {
	ledger.Event
	Version uint64
	// Hashes is read only with HashColumns.
	Hashes Hashes

	traceID, spanID, parentSpanID string
	receivedAt                    time.Time
}

// EventColumns is the select list that EventTargets scans. HashColumns may follow it.
const (
	EventColumns = `received_at, entry, version, retention_days, organization_id, project_id, source_id,
		trace_id, span_id, parent_span_id, event_time, duration_ns, failed,
		event_type, actor, action, target, provider, service, customer, thread, trace_group,
		tokens_input, tokens_output, tokens_cache_read, tokens_cache_write, tokens_reasoning,
		has_cost, cost_nanos, has_estimate, estimate_nanos, wrapper, from_log, call_key,
		is_repeat, tokens_left_out, cost_left_out, covered, attributed_actor, inherited_thread`
	HashColumns = `, span_metadata_hashes, resource_metadata_hashes`
)

// EventTargets returns where Scan puts EventColumns and HashColumns. Call Finish after each Scan.
func (e *StoredEvent) EventTargets() []any {
	return []any{
		&e.receivedAt, &e.Position.Entry, &e.Version, &e.RetentionDays, &e.OrganizationID, &e.ProjectID, &e.SourceID,
		&e.traceID, &e.spanID, &e.parentSpanID, &e.Time, &e.DurationNs, &e.Failed,
		&e.Type, &e.Actor, &e.Action, &e.Target, &e.Provider, &e.Service, &e.Customer, &e.Thread, &e.TraceGroup,
		&e.TokensInput, &e.TokensOutput, &e.TokensCacheRead, &e.TokensCacheWrite, &e.TokensReasoning,
		&e.HasCost, &e.CostNanos, &e.HasEstimate, &e.EstimateNanos, &e.Wrapper, &e.FromLog, &e.CallKey,
		&e.Repeat, &e.TokensLeftOut, &e.CostLeftOut, &e.Covered, &e.AttributedActor, &e.AttributedThread,
		&e.Hashes.Span, &e.Hashes.Resource,
	}
}

// Finish fills the fields that Scan cannot.
func (e *StoredEvent) Finish() {
	e.Position.ReceivedAt = e.receivedAt.UnixNano()
	copy(e.TraceID[:], e.traceID)
	copy(e.SpanID[:], e.spanID)
	copy(e.ParentSpanID[:], e.parentSpanID)
	if e.Thread != "" {
		e.AttributedThread = e.Thread
	}
}
