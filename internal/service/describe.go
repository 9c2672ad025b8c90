package service

import (
	"cmp"
	"strings"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/ledger"
)

func (n names) event(event *ledger.Event) api.Event {
	counted := event.Totals()
	described := api.Event{
		EventID:         event.ID(),
		TraceID:         event.TraceID.String(),
		SpanID:          event.SpanID.String(),
		EventTime:       api.Time{Time: event.Time},
		EventType:       event.Type,
		Actor:           event.Actor,
		AttributedActor: cmp.Or(event.AttributedActor, event.Actor),
		Action:          event.Action,
		Target:          event.Target,
		Provider:        event.Provider,
		Service:         event.Service,
		Failed:          event.Failed,

		AttributedCustomer:   cmp.Or(event.AttributedCustomer, event.Customer),
		AttributedTraceGroup: cmp.Or(event.AttributedTraceGroup, event.TraceGroup),
		Sender:               event.Sender,

		CostUSD:          ledger.Dollars(event.CostNanos),
		EstimatedCostUSD: counted.EstimatedCostUSD,
		TokensInput:      event.TokensInput,
		TokensOutput:     event.TokensOutput,
		TokensCacheRead:  event.TokensCacheRead,
		TokensCacheWrite: event.TokensCacheWrite,
		TokensReasoning:  event.TokensReasoning,
		TokensInputAll:   event.AllInput(),
		TokensOutputAll:  event.AllOutput(),
		TokensLeftOut:    event.OmitsTokens(),
		CostLeftOut:      event.OmitsCost(),
		Unpriced:         counted.UnpricedEvents > 0,
		Counted:          counted,
		Doubt:            string(event.OpenDoubt),

		Project:    n.project(event.ProjectID, event.SourceID),
		SourceID:   event.SourceID,
		ReceivedAt: api.Time{Time: event.Position.Time()},
	}
	switch {
	case counted.ModelCalls > 0:
		described.CountsAs = api.ModelCall
	case counted.ToolCalls > 0:
		described.CountsAs = api.ToolCall
	}
	if audit := event.Audit; audit != nil {
		described.Audit = &api.Audit{
			Kind: string(audit.Kind), Decision: audit.Decision, DecidedBy: audit.DecidedBy, Tool: audit.Tool,
			ApprovalPolicy: audit.ApprovalPolicy, Sandbox: audit.Sandbox,
			MCPServers: strings.FieldsFunc(audit.MCPServers, func(r rune) bool { return r == ',' }),
		}
	}
	if other := event.CopyOf; other != nil {
		described.CopyOf = &api.SpanRef{
			EventID: other.ID(), TraceID: other.TraceID.String(), SpanID: other.SpanID.String(),
			Project: n.project(other.ProjectID, other.SourceID), SourceID: other.SourceID,
		}
	}
	return described
}

// sentEvent is an event in a source's tail, which like its health has all that it sent, wherever a call is booked.
func (n names) sentEvent(event ledger.Event) api.Event {
	described, sent := n.event(&event), event.Sent()
	described.EstimatedCostUSD, described.Unpriced = ledger.Dollars(sent.EstimateNanos), sent.Unpriced
	return described
}

func (n names) outline(span ledger.Outline) api.Outline {
	return api.Outline{
		Event: n.event(span.Event), Name: span.Name, ParentSpanID: span.ParentSpanID.String(), StartTimeUnixNano: span.StartNs, DurationNs: span.DurationNs,
	}
}

func (n names) span(span ledger.Span) api.Span {
	body, scope, resource := span.Body, span.Scope.Scope(), span.Resource.Resource().Attributes()
	details := genai.Describe(resource, body)
	message := func(m genai.Message) api.Message { return api.Message(m) }
	return api.Span{
		Event:             n.event(&span.Event),
		Name:              body.Name(),
		Kind:              strings.ToLower(body.Kind().String()),
		ParentSpanID:      span.ParentSpanID.String(),
		TraceState:        body.TraceState().AsRaw(),
		Flags:             body.Flags(),
		StartTimeUnixNano: uint64(body.StartTimestamp()),
		EndTimeUnixNano:   uint64(body.EndTimestamp()),
		DurationNs:        span.DurationNs,
		Status:            api.Status{Code: int32(body.Status().Code()), Message: body.Status().Message()},

		Attributes:        describeAttributes(body.Attributes()),
		Resource:          describeAttributes(resource),
		ResourceSchemaURL: span.Resource.SchemaUrl(),
		Scope: api.Scope{
			Name: scope.Name(), Version: scope.Version(), SchemaURL: span.Scope.SchemaUrl(), Attributes: describeAttributes(scope.Attributes()),
		},
		Events:                 describeSpanEvents(body.Events()),
		Links:                  describeLinks(body.Links()),
		DroppedAttributesCount: body.DroppedAttributesCount(),
		DroppedEventsCount:     body.DroppedEventsCount(),
		DroppedLinksCount:      body.DroppedLinksCount(),

		Metadata:      describeAttributes(details.Metadata),
		Customer:      api.Customer(details.Customer),
		ThreadID:      cmp.Or(details.ThreadID, span.AttributedThread),
		TraceGroupID:  details.TraceGroupID,
		LogType:       details.LogType,
		ResponseModel: details.ResponseModel,
		TokensTotal:   details.TotalTokens,
		Parameters:    api.Parameters(details.Request),
		Input:         convert(details.Input, message),
		Output:        convert(details.Output, message),

		ContentWithheld: n.withheld,
	}
}

func describeSpanEvents(events ptrace.SpanEventSlice) []api.SpanEvent {
	described := make([]api.SpanEvent, events.Len())
	for i, event := range events.All() {
		described[i] = api.SpanEvent{
			Name:         event.Name(),
			Time:         api.Time{Time: event.Timestamp().AsTime()},
			TimeUnixNano: uint64(event.Timestamp()),
			Attributes:   describeAttributes(event.Attributes()),
		}
	}
	return described
}

func describeLinks(links ptrace.SpanLinkSlice) []api.Link {
	described := make([]api.Link, links.Len())
	for i, link := range links.All() {
		described[i] = api.Link{
			TraceID:    link.TraceID().String(),
			SpanID:     link.SpanID().String(),
			TraceState: link.TraceState().AsRaw(),
			Flags:      link.Flags(),
			Attributes: describeAttributes(link.Attributes()),
		}
	}
	return described
}
