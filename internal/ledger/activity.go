package ledger

import (
	"context"
	"time"
)

// ActivityReader answers the questions that need the spans themselves: of traces, conversations and durations.
type ActivityReader interface {
	// Runs lists traces or conversations. Each has only the events that the filter selects.
	Runs(ctx context.Context, query RunQuery) (RunPage, error)
	// Conversation reads a thread, oldest span first.
	Conversation(ctx context.Context, query ConversationQuery) (Conversation, error)
	// Latency has a row for each model that was called, the most called first.
	Latency(ctx context.Context, filter Filter) (Latency, error)
}

// RunQuery asks for a page of traces or conversations.
type RunQuery struct {
	Filter
	// Of is ByTrace or ByThread.
	Of Dimension
	// DearestFirst orders by falling spend, and not by falling start.
	DearestFirst bool
	// OnlyFailed keeps those that have an error.
	OnlyFailed bool
	// Page is the Next of the page before, or empty.
	Page  string
	Limit int
}

// Run is a trace or a conversation.
type Run struct {
	// ID is a trace id in hex, or a thread.
	ID         string
	Start, End time.Time
	// Name is the action of the first root span, or else of the first span.
	Name string
	// These are the first that its spans name.
	User, Customer, Service, Thread, ProjectID, SourceID string
	// Models has at most MaxRunModels of those that it called, in order of name.
	Models []string
	Traces uint64
	Totals
}

// MaxRunModels bounds Run.Models.
const MaxRunModels = 8

// RunPage is one page of runs.
type RunPage struct {
	Runs []Run
	// Next is empty on the last page.
	Next string
	Standing
}

// ConversationQuery asks for a page of a thread's spans.
type ConversationQuery struct {
	Filter
	Thread string
	Page   string
	Limit  int
}

// Conversation is the whole of a thread in Run, and a page of its spans. Run has no events where there is no such thread.
type Conversation struct {
	Run
	Spans []Span
	// SpentBefore is the spend of the spans on earlier pages.
	SpentBefore USD
	Next        string
	Standing
}

// Latency is how the models' calls went.
type Latency struct {
	Models []ModelLatency
	// MoreModels counts the least called, which are left out where there are very many.
	MoreModels uint64
	Standing
}

// ModelLatency has each call once. The percentiles are of the TimedCalls, which are those that have a duration.
type ModelLatency struct {
	Model                     string
	Calls, Errors, TimedCalls uint64
	P50, P95                  time.Duration
}
