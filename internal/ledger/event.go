// Package ledger is the model of what Spanledger stores and reports. It does no I/O.
package ledger

import (
	"encoding/hex"
	"time"

	"github.com/cespare/xxhash/v2"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// Event types.
const (
	APICall        = "api.call"
	ToolInvocation = "tool.invocation"
	AgentAction    = "agent.action"
)

// Figures above these limits are mistakes. They are passed over, so that no total overflows.
const (
	MaxTokens    = 100_000_000_000
	MaxCostNanos = 1_000_000 * NanosPerDollar
)

// Event is the governance record of one delivery of one span.
type Event struct {
	Position Position

	OrganizationID string
	ProjectID      string
	// SourceID is empty on application routes.
	SourceID      string
	RetentionDays uint16

	TraceID      pcommon.TraceID
	SpanID       pcommon.SpanID
	ParentSpanID pcommon.SpanID

	// Time is the span's start, or the time of receipt where it has none.
	Time       time.Time
	DurationNs uint64
	Failed     bool

	Type       string
	Actor      string
	Action     string
	Target     string
	Provider   string
	Service    string
	Customer   string
	Thread     string
	TraceGroup string
	Tags       Tags
	// Sender is the library that made the span, or the service where it names none.
	Sender string
	// ResponseModel is empty where it equals Target.
	ResponseModel string

	Usage
	Call    CallKind
	Doubt   DoubtCause
	Wrapper bool
	FromLog bool
	// PriceDetails counts what the span tells of its price beyond tokens, such as a tier. Of two copies, the one with more counts.
	PriceDetails uint8
	// PriceCard has the rates of Target, on a span that names a model and is no call.
	PriceCard string
	// Billing is what else than its tokens decides the span's price, as package pricing writes it. It is empty on most events.
	Billing string
	// RepeatsFailure marks a span that is no call, and only tells again of a call's failure.
	RepeatsFailure bool
	// CallKey joins a coding agent's log record and span.
	CallKey uint64
	// PairKey finds a call's copies in other traces. Where there is no CallKey, it stands for the provider's response id.
	PairKey uint64
	// Erased is set once a person has been erased from the span.
	Erased bool
	// Audit is nil on most events.
	Audit *Audit

	Verdict
	// CopyOf is the event that counts in this one's place. It is not stored: only a judging sets it.
	CopyOf *Event
}

// CallKind is the kind of call that a span is, if it is one.
type CallKind uint8

// The kinds. Their numbers are stored.
const (
	NoCall CallKind = iota
	ModelCall
	ToolCall
)

// DoubtCause is why a span's figures may not be what was billed.
type DoubtCause string

// The causes.
const (
	// NoUsage is a model call with no tokens and no cost that can be read.
	NoUsage DoubtCause = "no_usage"
	// UnreadTokens is a total that is larger than the parts that were read.
	UnreadTokens DoubtCause = "unread_tokens"
	// ZeroCost is a reported $0 for a model that has a price.
	ZeroCost DoubtCause = "zero_cost"
	// UnpricedUsage is usage that is billed apart, and that the estimate could not price.
	UnpricedUsage DoubtCause = "unpriced_usage"
	// CostTwice is a call whose figures may count twice: a wrapper above a copy may hold them, or its copy could not be looked for.
	CostTwice DoubtCause = "cost_twice"
	// OldCache is a span that format 1 stored, which did not keep whether its input count had the cached tokens.
	OldCache DoubtCause = "old_cache_count"
)

// DoubtCauses lists them all.
var DoubtCauses = []DoubtCause{NoUsage, UnreadTokens, ZeroCost, UnpricedUsage, CostTwice, OldCache}

// Usage holds the figures as the span reported them.
type Usage struct {
	TokensInput      uint64
	TokensOutput     uint64
	TokensCacheRead  uint64
	TokensCacheWrite uint64
	TokensReasoning  uint64
	// InputApart and OutputApart are the cached and the reasoning tokens that the sender's two counts leave out.
	InputApart, OutputApart uint64

	HasCost   bool
	CostNanos uint64
	// HasEstimate is set where the span has tokens, no cost, and a model with a price.
	HasEstimate   bool
	EstimateNanos uint64
	// HasCacheSaved is set where the span has cached tokens, and a model with a price for them.
	HasCacheSaved bool
	// CacheSavedNanos is the call's price with no cache, less its price. It is below zero where writes cost more than reads saved.
	CacheSavedNanos int64
}

// HasTokens reports whether the span used any tokens.
func (u Usage) HasTokens() bool {
	return u.TokensInput|u.TokensOutput|u.TokensCacheRead|u.TokensCacheWrite != 0
}

// AllInput is the input count with the cached tokens.
func (u Usage) AllInput() uint64 { return u.TokensInput + u.InputApart }

// AllOutput is the output count with the reasoning tokens.
func (u Usage) AllOutput() uint64 { return u.TokensOutput + u.OutputApart }

// Verdict is what the other spans mean for an event.
type Verdict struct {
	// Repeat marks a later delivery of a span that is already stored.
	Repeat bool
	// TokensLeftOut and CostLeftOut mark a figure that another span of the same project or source stands for.
	TokensLeftOut bool
	CostLeftOut   bool
	// Covered marks tokens that such a span's reported cost pays for, so they get no estimate.
	Covered bool
	// ErrorLeftOut marks a failure that a copy of the call reports too.
	ErrorLeftOut bool
	// CountsAs is the call that the event counts as, among the spans of its project or source.
	CountsAs CallKind
	// InheritedModel is set on a model call that names none. Target and the estimate then come from a span above.
	InheritedModel string
	// OpenDoubt is the doubt that remains about what the event adds to the totals.
	OpenDoubt DoubtCause

	// Booking is set where another project or source reports the same call. Booked then stands for the event's own figures.
	Booking Booking
	Booked  Figures

	// These are the event's own, or else its nearest ancestor's, or the only one that its trace names.
	AttributedActor, AttributedThread, AttributedCustomer, AttributedTraceGroup string
	AttributedTags                                                              Tags
}

// Booking says which of the projects and sources that report a call has it in its totals.
type Booking uint8

// Their numbers are stored.
const (
	NotShared Booking = iota
	BookedHere
	BookedElsewhere
)

// ID is the same for every delivery of a span. The SQL views compute it too.
func (e *Event) ID() string {
	scope := e.SourceID
	if scope == "" {
		scope = e.ProjectID
	}
	return scope + ":" + hex.EncodeToString(e.TraceID[:]) + ":" + hex.EncodeToString(e.SpanID[:])
}

// TraceKey is the short form of a trace id that indexes and shards it.
func TraceKey(id pcommon.TraceID) uint64 {
	return xxhash.Sum64(id[:])
}

// Span is an event with the span that it came from, stamps included.
type Span struct {
	Event
	Resource ptrace.ResourceSpans
	Scope    ptrace.ScopeSpans
	// Body is the only span of Scope, which is the only scope of Resource.
	Body ptrace.Span
}
