package rows

import (
	"cmp"
	"encoding/json"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// StoredEvent is a row read from event_store.
type StoredEvent struct {
	ledger.Event
	Version uint64
	// Rules is the format whose rules gave the verdict.
	Rules uint8
	// Hashes is read only with HashColumns.
	Hashes Hashes

	traceID, spanID, parentSpanID, audit string
	modelInherited                       bool
	receivedAt                           time.Time
}

// EventColumns is the select list that EventTargets scans. HashColumns may follow it.
const (
	EventColumns = `received_at, entry, version, retention_days, organization_id, project_id, source_id,
		trace_id, span_id, parent_span_id, event_time, duration_ns, failed,
		event_type, actor, action, target, provider, service, customer, thread, trace_group, sender, response_model,
		tokens_input, tokens_output, tokens_cache_read, tokens_cache_write, tokens_reasoning, input_apart, output_apart,
		has_cost, cost_nanos, has_estimate, estimate_nanos, price_details,
		call_kind, doubt, wrapper, from_log, call_key, pair_key, erased, audit, price_card, repeats_failure, model_inherited,
		rules, is_repeat, tokens_left_out, cost_left_out, covered, error_left_out, counts_as, open_doubt,
		attributed_actor, inherited_thread, inherited_customer, inherited_trace_group,
		booking, booked_input, booked_output, booked_cache_read, booked_cache_write, booked_reasoning,
		booked_cost_nanos, booked_estimate_nanos, booked_unpriced, booked_cache_saved_nanos, booked_has_cache_saved,
		billing, cache_saved_nanos, has_cache_saved, own_tags, ` + sqltext.TagsAsText
	HashColumns = `, span_metadata_hashes, resource_metadata_hashes`
)

// EventTargets returns where Scan puts EventColumns and HashColumns. Call Finish after each Scan.
func (e *StoredEvent) EventTargets() []any {
	b := &e.Booked
	return []any{
		&e.receivedAt, &e.Position.Entry, &e.Version, &e.RetentionDays, &e.OrganizationID, &e.ProjectID, &e.SourceID,
		&e.traceID, &e.spanID, &e.parentSpanID, &e.Time, &e.DurationNs, &e.Failed,
		&e.Type, &e.Actor, &e.Action, &e.Target, &e.Provider, &e.Service, &e.Customer, &e.Thread, &e.TraceGroup, &e.Sender, &e.ResponseModel,
		&e.TokensInput, &e.TokensOutput, &e.TokensCacheRead, &e.TokensCacheWrite, &e.TokensReasoning, &e.InputApart, &e.OutputApart,
		&e.HasCost, &e.CostNanos, &e.HasEstimate, &e.EstimateNanos, &e.PriceDetails,
		(*uint8)(&e.Call), (*string)(&e.Doubt), &e.Wrapper, &e.FromLog, &e.CallKey, &e.PairKey, &e.Erased, &e.audit,
		&e.PriceCard, &e.RepeatsFailure, &e.modelInherited,
		&e.Rules, &e.Repeat, &e.TokensLeftOut, &e.CostLeftOut, &e.Covered, &e.ErrorLeftOut, (*uint8)(&e.CountsAs), (*string)(&e.OpenDoubt),
		&e.AttributedActor, &e.AttributedThread, &e.AttributedCustomer, &e.AttributedTraceGroup,
		(*uint8)(&e.Booking), &b.Input, &b.Output, &b.CacheRead, &b.CacheWrite, &b.Reasoning,
		&b.CostNanos, &b.EstimateNanos, &b.Unpriced, &b.CacheSavedNanos, &b.HasCacheSaved,
		&e.Billing, &e.CacheSavedNanos, &e.HasCacheSaved, (*string)(&e.Tags), (*string)(&e.AttributedTags),
		&e.Hashes.Span, &e.Hashes.Resource,
	}
}

// Finish fills the fields that Scan cannot.
func (e *StoredEvent) Finish() error {
	e.Position.ReceivedAt = e.receivedAt.UnixNano()
	copy(e.TraceID[:], e.traceID)
	copy(e.SpanID[:], e.spanID)
	copy(e.ParentSpanID[:], e.parentSpanID)
	e.AttributedActor = ledger.Person(e.AttributedActor)
	e.AttributedThread = cmp.Or(e.AttributedThread, e.Thread)
	e.AttributedCustomer = cmp.Or(e.AttributedCustomer, ledger.Person(e.Customer))
	e.AttributedTraceGroup = cmp.Or(e.AttributedTraceGroup, e.TraceGroup)
	if e.InheritedModel = ""; e.modelInherited {
		e.InheritedModel = e.Target
	}
	if e.Audit = nil; e.audit == "" {
		return nil
	}
	return json.Unmarshal([]byte(e.audit), &e.Audit)
}
