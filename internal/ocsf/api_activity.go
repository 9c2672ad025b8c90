package ocsf

import (
	"cmp"
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

var apiActivity = class{uid: 6003, name: "API Activity", categoryName: "Application Activity"}

var (
	traceProfile = []string{"trace"}
	bothProfiles = []string{"ai_operation", "trace"}
)

// APIActivity is an event of class 6003, made from one span.
type APIActivity struct {
	Base
	Duration    int64    `json:"duration"`
	API         API      `json:"api"`
	SrcEndpoint Endpoint `json:"src_endpoint"`
	Resources   []Named  `json:"resources,omitempty"`
	Trace       Trace    `json:"trace"`
	// AIModel and MessageContext belong to the ai_operation profile.
	AIModel        *AIModel        `json:"ai_model,omitempty"`
	MessageContext *MessageContext `json:"message_context,omitempty"`
	// Control is set on a permission decision.
	*Control
	Unmapped Usage `json:"unmapped"`
}

// API is the call that was made.
type API struct {
	Operation string `json:"operation"`
	Service   *Named `json:"service,omitempty"`
}

// Endpoint is where a span came from.
type Endpoint struct {
	UID     string `json:"uid,omitempty"`
	Name    string `json:"name"`
	SvcName string `json:"svc_name,omitempty"`
}

// Trace places the event in its trace.
type Trace struct {
	UID  string `json:"uid"`
	Span Span   `json:"span"`
}

// Span has times in Unix milliseconds, as all of the schema does.
type Span struct {
	UID       string `json:"uid"`
	ParentUID string `json:"parent_uid,omitempty"`
	StartTime int64  `json:"start_time"`
	EndTime   int64  `json:"end_time"`
}

// AIModel is the model that was called.
type AIModel struct {
	Name       string `json:"name"`
	AIProvider string `json:"ai_provider"`
}

// MessageContext has the tokens as the span reported them.
type MessageContext struct {
	UID              string `json:"uid,omitempty"`
	Application      Named  `json:"application"`
	PromptTokens     uint64 `json:"prompt_tokens"`
	CompletionTokens uint64 `json:"completion_tokens"`
	TotalTokens      uint64 `json:"total_tokens"`
}

// Usage is what the schema has no place for.
type Usage struct {
	// CostUSD is as reported, and enters totals only where CostCounted is set. EstimatedCostUSD always enters them.
	CostUSD          json.Number `json:"cost_usd"`
	EstimatedCostUSD json.Number `json:"estimated_cost_usd"`
	CostCounted      bool        `json:"cost_counted"`
	TokensCounted    bool        `json:"tokens_counted"`
	TokensInput      uint64      `json:"tokens_input"`
	TokensOutput     uint64      `json:"tokens_output"`
	TokensCacheRead  uint64      `json:"tokens_cache_read,omitempty"`
	TokensCacheWrite uint64      `json:"tokens_cache_write,omitempty"`
	TokensReasoning  uint64      `json:"tokens_reasoning,omitempty"`
	// These two have the cached and the reasoning tokens. Each is set where it is more than the count as reported.
	TokensInputAll  uint64 `json:"tokens_input_all,omitempty"`
	TokensOutputAll uint64 `json:"tokens_output_all,omitempty"`
	// These three are what the event adds to totals. It may have them from a copy of its call.
	CountedCostUSD      json.Number `json:"counted_cost_usd"`
	CountedTokensInput  uint64      `json:"counted_tokens_input"`
	CountedTokensOutput uint64      `json:"counted_tokens_output"`
	Sender              string      `json:"sender,omitempty"`
	Doubt               string      `json:"doubt,omitempty"`
	// AttributedCustomer is as AttributedActor.
	AttributedCustomer string `json:"attributed_customer,omitempty"`
	// AttributedActor is set on a span with no actor of its own, to the one that totals give it.
	AttributedActor string `json:"attributed_actor,omitempty"`
	Customer        string `json:"customer,omitempty"`
	Organization    string `json:"organization,omitempty"`
	Project         string `json:"project,omitempty"`
	SourceID        string `json:"source_id,omitempty"`
	SourceType      string `json:"source_type,omitempty"`
	Audit           *Audit `json:"audit,omitempty"`
}

// FromEvent maps the event of a span. The result is valid whatever the span left out.
func FromEvent(event *ledger.Event, names Names) APIActivity {
	origin := cmp.Or(names.Source, names.Project, unknown)
	duration := int64(event.DurationNs / uint64(time.Millisecond))
	start := event.Time.UnixMilli()
	result := APIActivity{
		Base:        apiActivity.base(activityOf(event)),
		Duration:    duration,
		API:         API{Operation: cmp.Or(event.Action, unknown)},
		SrcEndpoint: Endpoint{UID: cmp.Or(event.SourceID, event.ProjectID), Name: origin, SvcName: event.Service},
		Trace: Trace{UID: event.TraceID.String(), Span: Span{
			UID: event.SpanID.String(), ParentUID: event.ParentSpanID.String(), StartTime: start, EndTime: start + duration,
		}},
		Unmapped: usageOf(event, names),
	}
	result.Time = start
	result.Message = result.API.Operation
	result.Metadata = newMetadata(event.ID(), event.Type, event.OrganizationID, event.Position, names)
	result.Metadata.Profiles = traceProfile
	result.Actor = Actor{User: newUser(event.Actor), AppName: cmp.Or(event.Service, origin)}
	if event.Failed {
		result.StatusID = statusFailure
	}
	if event.Thread != "" {
		result.Actor.Session = &Named{UID: event.Thread}
	}
	if event.Provider != "" {
		result.API.Service = &Named{Name: event.Provider}
	}
	if event.Target != "" {
		result.Message += " " + event.Target
		result.Resources = []Named{{Name: event.Target}}
	}
	result.addAIOperation(event)
	if event.Audit != nil {
		result.addAudit(event.Audit)
	}
	return result
}

// activityOf counts a model call as Create, the verb of the providers' own APIs. The class has none for running a tool.
func activityOf(event *ledger.Event) activity {
	switch event.Type {
	case ledger.APICall:
		return activity{1, "Create"}
	case ledger.ToolInvocation:
		return activity{idOther, "Invoke Tool"}
	}
	if event.Audit != nil && auditActivities[event.Audit.Kind] != "" {
		return activity{idOther, auditActivities[event.Audit.Kind]}
	}
	return activity{idOther, "Agent Action"}
}

func (a *APIActivity) addAIOperation(event *ledger.Event) {
	if event.Type == ledger.APICall && event.Target != "" {
		a.AIModel = &AIModel{Name: event.Target, AIProvider: cmp.Or(event.Provider, unknown)}
	}
	// Most readers hold the schema's integers in 32 bits. Larger counts are in unmapped only.
	if total := event.TokensInput + event.TokensOutput; total > 0 && total <= math.MaxInt32 {
		a.MessageContext = &MessageContext{
			UID:              event.Thread,
			Application:      Named{Name: a.Actor.AppName},
			PromptTokens:     event.TokensInput,
			CompletionTokens: event.TokensOutput,
			TotalTokens:      total,
		}
	}
	if a.AIModel != nil || a.MessageContext != nil {
		a.Metadata.Profiles = bothProfiles
	}
}

func usageOf(event *ledger.Event, names Names) Usage {
	counted := event.Counted()
	usage := Usage{
		CostUSD:          dollars(event.CostNanos),
		EstimatedCostUSD: dollars(counted.EstimateNanos),
		CostCounted:      !event.OmitsCost(),
		TokensCounted:    !event.OmitsTokens(),
		TokensInput:      event.TokensInput,
		TokensOutput:     event.TokensOutput,
		TokensCacheRead:  event.TokensCacheRead,
		TokensCacheWrite: event.TokensCacheWrite,
		TokensReasoning:  event.TokensReasoning,
		Customer:         event.Customer,
		Organization:     names.Organization,
		SourceID:         event.SourceID,
		SourceType:       names.SourceType,

		CountedCostUSD:      dollars(counted.CostNanos),
		CountedTokensInput:  counted.Input,
		CountedTokensOutput: counted.Output,
		Sender:              event.Sender,
		Doubt:               string(event.OpenDoubt),
	}
	if event.InputApart > 0 {
		usage.TokensInputAll = event.AllInput()
	}
	if event.OutputApart > 0 {
		usage.TokensOutputAll = event.AllOutput()
	}
	if event.Customer == "" {
		usage.AttributedCustomer = event.AttributedCustomer
	}
	if event.SourceID == "" {
		usage.Project = names.Project
	}
	if event.Actor == "" {
		usage.AttributedActor = event.AttributedActor
	}
	return usage
}

// dollars writes what ledger.Dollars does, at a fraction of its cost.
func dollars(nanos uint64) json.Number {
	whole, part := nanos/ledger.NanosPerDollar, nanos%ledger.NanosPerDollar
	if part == 0 {
		return json.Number(strconv.FormatUint(whole, 10))
	}
	padded := strconv.FormatUint(ledger.NanosPerDollar+part, 10)[1:]
	return json.Number(strconv.FormatUint(whole, 10) + "." + strings.TrimRight(padded, "0"))
}
