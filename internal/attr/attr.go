// Package attr names the span attributes that carry tenancy and governance
// results from one component to the next.
package attr

import (
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Room is the spare room to leave in a span's attributes for the stamps and the governance results.
const Room = 16

// Stamps, set on every span by the routing processor.
const (
	OriginKind     = "langwatch.origin.kind"
	RetentionClass = "langwatch.governance.retention_class"
	OrganizationID = "spanledger.organization.id"
	ProjectID      = "spanledger.project.id"

	// ProjectSlug is set on application routes only.
	ProjectSlug = "latitude.project"

	// The source stamps are set on source routes only.
	SourceID             = "langwatch.ingestion_source.id"
	SourceOrganizationID = "langwatch.ingestion_source.organization_id"
	SourceType           = "langwatch.ingestion_source.source_type"

	// DropContent is true where the project or source keeps no prompts, and absent elsewhere.
	DropContent = "spanledger.content.dropped"
	// StrictContent is true, beside DropContent, where only what is known to be safe is kept.
	StrictContent = "spanledger.content.strict"
	// AllowedKeys has the keys that the admin allows on such a span, with KeySeparator between them.
	// The governance processor removes it.
	AllowedKeys = "spanledger.content.allowed_keys"
)

// KeySeparator divides the keys of AllowedKeys.
const KeySeparator = "\n"

// Values of OriginKind.
const (
	OriginApp    = "app"
	OriginSource = "ingestion_source"
)

// Results of the governance processor. EventType is always set; the others are
// absent where nothing resolved, so a figure that is present and zero was reported as zero.
const (
	EventType  = "spanledger.event_type"
	Actor      = "spanledger.actor"
	Action     = "spanledger.action"
	Target     = "spanledger.target"
	Provider   = "spanledger.provider"
	Customer   = "spanledger.customer"
	Thread     = "spanledger.thread"
	TraceGroup = "spanledger.trace_group"

	// TagPrefix and a key that the organization has declared name the span's own value of that tag.
	TagPrefix = "spanledger.tag."

	// Integers; money is in nano-dollars.
	CostNanos          = "spanledger.cost_nanos"
	EstimatedCostNanos = "spanledger.estimated_cost_nanos"
	TokensInput        = "spanledger.tokens.input"
	TokensOutput       = "spanledger.tokens.output"
	TokensCacheRead    = "spanledger.tokens.cache_read"
	TokensCacheWrite   = "spanledger.tokens.cache_write"
	TokensReasoning    = "spanledger.tokens.reasoning"

	// CacheSavedNanos is the call's price with no cache less its price. It may be below zero, and is absent where it is not known.
	CacheSavedNanos = "spanledger.cache_saved_nanos"

	// TokensAllInput is the input with cached tokens, and TokensAllOutput the output with reasoning.
	// Each is absent where it equals the count as reported.
	TokensAllInput  = "spanledger.tokens.all_input"
	TokensAllOutput = "spanledger.tokens.all_output"

	// Call says whether the span itself is one request to a model or one run of a tool.
	// It is absent where that follows from the event type: see DefaultCall.
	Call = "spanledger.call"
	// ResponseKey is a non-zero hash of the provider's response id, on model calls only.
	ResponseKey = "spanledger.response_key"
	// ResponseModel is the model that answered. It is absent where it equals the target.
	ResponseModel = "spanledger.response_model"
	// PriceDetails counts what the span tells of its price beyond plain and cached tokens, so that
	// the fuller of two copies can be chosen. It is absent where it is zero.
	PriceDetails = "spanledger.price_details"
	// PriceCard has the rates of the model that a span names without being a call. They price the calls below it that name none.
	PriceCard = "spanledger.price_card"
	// Billing is what else than the other results decides the span's price, such as a tier. It is absent on most spans.
	Billing = "spanledger.billing"
	// Doubt says why the span's figures may not match the bill.
	Doubt = "spanledger.doubt"

	// Wrapper is true on an agent, chain, workflow or step span.
	Wrapper = "spanledger.wrapper"
	// CallKey is a non-zero integer that a coding agent's log record and span share when they describe one call.
	// A tool's key may stand for its name alone, so it means something only within a trace.
	CallKey = "spanledger.call_key"
	// FromLog is true on a span that was made from a log record.
	FromLog = "spanledger.from_log"
	// RepeatsFailure is true on a failed span that is no call, and only tells again of a call's failure.
	RepeatsFailure = "spanledger.repeats_failure"
)

// The audit trail of a coding agent. Each is bounded text that holds no content, and is absent where the agent does not say.
// A span made from a log record, whose parent has the same AuditKind and was not, tells of the same thing as that parent.
const (
	AuditKind     = "spanledger.audit.kind"
	AuditDecision = "spanledger.audit.decision"
	// AuditDecidedBy is user, config, hook or another word of the agent's own.
	AuditDecidedBy      = "spanledger.audit.decided_by"
	AuditTool           = "spanledger.audit.tool"
	AuditApprovalPolicy = "spanledger.audit.approval_policy"
	AuditSandbox        = "spanledger.audit.sandbox"
	// AuditMCPServers is names with commas between them.
	AuditMCPServers = "spanledger.audit.mcp_servers"
)

// Values of AuditKind.
const (
	KindDecision          = "decision"
	KindPrompt            = "prompt"
	KindReply             = "reply"
	KindConversationStart = "conversation_start"
)

// Values of AuditDecision.
const (
	DecisionAllow = "allow"
	DecisionDeny  = "deny"
)

// Values of Call.
const (
	CallModel = "model"
	CallTool  = "tool"
	CallNone  = "none"
)

// DefaultCall is the value of Call on a span that does not have the attribute.
func DefaultCall(eventType string, wrapper bool) string {
	switch {
	case eventType == ledger.ToolInvocation:
		return CallTool
	case eventType == ledger.APICall && !wrapper:
		return CallModel
	default:
		return CallNone
	}
}

// Values of Doubt.
const (
	// DoubtNoUsage is a model call that did not fail, with no tokens and no cost that can be read.
	DoubtNoUsage = "no_usage"
	// DoubtUnreadTokens is a total that is larger than the parts that were read.
	DoubtUnreadTokens = "unread_tokens"
	// DoubtZeroCost is a reported $0 for tokens of a model that has a price.
	DoubtZeroCost = "zero_cost"
	// DoubtUnpricedUsage is usage that is billed apart, and that the estimate could not price.
	DoubtUnpricedUsage = "unpriced_usage"
)

// Reserved reports whether only Spanledger may set key.
func Reserved(key string) bool {
	if rest, ok := strings.CutPrefix(key, "langwatch."); ok {
		return strings.HasPrefix(rest, "origin.") ||
			strings.HasPrefix(rest, "ingestion_source.") ||
			strings.HasPrefix(rest, "governance.")
	}
	return strings.HasPrefix(key, "spanledger.")
}
