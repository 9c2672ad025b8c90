package api

// Event is the governance record of a span.
type Event struct {
	EventID   string `json:"eventId"`
	TraceID   string `json:"traceId"`
	SpanID    string `json:"spanId"`
	EventTime Time   `json:"eventTime"`
	EventType string `json:"eventType"`
	// Actor is the span's own. Totals use AttributedActor, which falls back to one from its trace.
	Actor           string `json:"actor"`
	AttributedActor string `json:"attributedActor"`
	Action          string `json:"action"`
	Target          string `json:"target"`
	Provider        string `json:"provider"`
	Service         string `json:"service"`
	Failed          bool   `json:"failed"`
	// These two fall back as AttributedActor does.
	AttributedCustomer   string `json:"attributedCustomer"`
	AttributedTraceGroup string `json:"attributedTraceGroup"`
	// Sender is the library that made the span, or the service where it names none.
	Sender string `json:"sender"`

	// CostUSD and the tokens are as reported. EstimatedCostUSD is the estimate that enters totals.
	CostUSD          USD    `json:"costUsd"`
	EstimatedCostUSD USD    `json:"estimatedCostUsd"`
	TokensInput      uint64 `json:"tokensInput"`
	TokensOutput     uint64 `json:"tokensOutput"`
	TokensCacheRead  uint64 `json:"tokensCacheRead"`
	TokensCacheWrite uint64 `json:"tokensCacheWrite"`
	TokensReasoning  uint64 `json:"tokensReasoning"`
	// TokensInputAll has the cached tokens and TokensOutputAll the reasoning ones, however the sender counts.
	TokensInputAll  uint64 `json:"tokensInputAll"`
	TokensOutputAll uint64 `json:"tokensOutputAll"`
	// TokensLeftOut and CostLeftOut mark a figure that totals take from other spans.
	TokensLeftOut bool `json:"tokensLeftOut"`
	CostLeftOut   bool `json:"costLeftOut"`
	// Unpriced marks counted tokens that have neither a reported cost nor a price.
	Unpriced bool `json:"unpriced"`
	// Counted is all that the event adds to the organization's totals.
	Counted Totals `json:"counted"`
	// CountsAs is the call that it adds to them: ModelCall, ToolCall or none.
	CountsAs string `json:"countsAs"`
	// Doubt is why its figures may not be what was billed, or empty.
	Doubt string `json:"doubt"`
	// Audit is set on a coding agent's decisions, prompts, replies and starts of conversations.
	Audit *Audit `json:"audit,omitempty"`
	// CopyOf is the span that counts in this one's place. Only the spans of a trace have it.
	CopyOf *SpanRef `json:"copyOf,omitempty"`

	// Project is a slug on application routes, and SourceID is set on source routes.
	Project    string `json:"project"`
	SourceID   string `json:"sourceId"`
	ReceivedAt Time   `json:"receivedAt"`
}

// Values of Event.CountsAs.
const (
	ModelCall = "model_call"
	ToolCall  = "tool_call"
)

// SpanRef places a span, which may be in another trace, project or source.
type SpanRef struct {
	EventID  string `json:"eventId"`
	TraceID  string `json:"traceId"`
	SpanID   string `json:"spanId"`
	Project  string `json:"project"`
	SourceID string `json:"sourceId"`
}

// EventPage is events in order of receipt.
type EventPage struct {
	Events []Event `json:"events"`
	// Cursor asks for the events that follow.
	Cursor string `json:"cursor"`
	Standing
}

// Attributes hold typed values: nil, bool, string, json.Number, []any or
// map[string]any. A double always has a point or an exponent, and an integer
// never. Bytes are base64, and NaN and the infinities are text.
type Attributes map[string]any

// Span is an event with all of the span that it came from.
type Span struct {
	Event
	Name              string `json:"name"`
	Kind              string `json:"kind"`
	ParentSpanID      string `json:"parentSpanId"`
	TraceState        string `json:"traceState"`
	Flags             uint32 `json:"flags"`
	StartTimeUnixNano uint64 `json:"startTimeUnixNano"`
	EndTimeUnixNano   uint64 `json:"endTimeUnixNano"`
	DurationNs        uint64 `json:"durationNs"`
	Status            Status `json:"status"`

	Attributes             Attributes  `json:"attributes"`
	Resource               Attributes  `json:"resource"`
	ResourceSchemaURL      string      `json:"resourceSchemaUrl"`
	Scope                  Scope       `json:"scope"`
	Events                 []SpanEvent `json:"events"`
	Links                  []Link      `json:"links"`
	DroppedAttributesCount uint32      `json:"droppedAttributesCount"`
	DroppedEventsCount     uint32      `json:"droppedEventsCount"`
	DroppedLinksCount      uint32      `json:"droppedLinksCount"`

	Metadata      Attributes `json:"metadata"`
	Customer      Customer   `json:"customer"`
	ThreadID      string     `json:"threadId"`
	TraceGroupID  string     `json:"traceGroupId"`
	LogType       string     `json:"logType"`
	ResponseModel string     `json:"responseModel"`
	TokensTotal   int64      `json:"tokensTotal"`
	Parameters    Parameters `json:"parameters"`
	Input         []Message  `json:"input"`
	Output        []Message  `json:"output"`
	// ContentWithheld is set for a reporter, to whom attributes, metadata, messages, events, links and error text are empty.
	ContentWithheld bool `json:"contentWithheld,omitempty"`
}

// Parameters are those of the model request. They are nil where the span does not give them.
type Parameters struct {
	Temperature *float64 `json:"temperature,omitempty"`
	TopP        *float64 `json:"topP,omitempty"`
	MaxTokens   *int64   `json:"maxTokens,omitempty"`
}

// Status is a span's outcome. Code is OTLP's: 0 unset, 1 ok, 2 error.
type Status struct {
	Code    int32  `json:"code"`
	Message string `json:"message"`
}

// Scope is the library that made a span.
type Scope struct {
	Name       string     `json:"name"`
	Version    string     `json:"version"`
	SchemaURL  string     `json:"schemaUrl"`
	Attributes Attributes `json:"attributes"`
}

// SpanEvent is something that happened during a span.
type SpanEvent struct {
	Name         string     `json:"name"`
	Time         Time       `json:"time"`
	TimeUnixNano uint64     `json:"timeUnixNano"`
	Attributes   Attributes `json:"attributes"`
}

// Link points to another span.
type Link struct {
	TraceID    string     `json:"traceId"`
	SpanID     string     `json:"spanId"`
	TraceState string     `json:"traceState"`
	Flags      uint32     `json:"flags"`
	Attributes Attributes `json:"attributes"`
}

// Customer is the end customer that a span served.
type Customer struct {
	Identifier string `json:"identifier"`
	Email      string `json:"email"`
	Name       string `json:"name"`
}

// Message is one turn of a prompt or a completion.
type Message struct {
	Role    string `json:"role"`
	Content string `json:"content"`
}

// SpanPage is one page of a search, newest first.
type SpanPage struct {
	Spans []Span `json:"spans"`
	// Next asks for the page after, and is empty on the last.
	Next string `json:"next"`
	Standing
}
