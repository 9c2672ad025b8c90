package ledger

import (
	"context"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// Firm narrows a read to the events whose figures are not about to fall. The zero value narrows nothing.
type Firm struct {
	// ReceivedBy keeps the events received up to a time. Their verdicts still take in all that came later.
	ReceivedBy time.Time
	// Except leaves out traces that are not fully judged.
	Except []pcommon.TraceID
}

// Arrivals is what came in between two times of receipt.
type Arrivals struct {
	// UpTo is the later of them.
	UpTo time.Time
	// Growth is by organization, and lacks those to which nothing came.
	Growth map[string]Growth
}

// Growth is the most by which any total can have risen, through events that are new or have a new verdict.
type Growth struct {
	Spend float64
	// RunSpend and RunCalls are the same for any one conversation or trace.
	RunSpend float64
	RunCalls uint64
	// Earliest is the least of those events' own times.
	Earliest time.Time
}

// RunawayQuery asks for the conversations, and the traces in none, that are at least half-way to a bound. Zero is no bound.
type RunawayQuery struct {
	Filter
	Spend USD
	Calls uint64
}

// Runaway is the totals of a conversation, or where Thread is empty of a trace.
type Runaway struct {
	Thread string
	// TraceID is empty for a conversation of several traces.
	TraceID pcommon.TraceID
	// ProjectID and SourceID are empty unless all of it is in one.
	ProjectID, SourceID string
	Spend               USD
	Calls               uint64
	// Share is how far it is towards the nearer bound, which is 1.
	Share float64
}

// Watcher answers what budgets and alert rules ask beyond totals.
type Watcher interface {
	// Horizon is the time of receipt up to which all is settled, as last seen. It asks storage nothing, and fails while that is down.
	Horizon(ctx context.Context) (time.Time, error)
	// Arrivals goes up to the last time of receipt that is followed by wait of settled time. With a zero after, it only finds that time.
	Arrivals(ctx context.Context, organizationIDs []string, after time.Time, wait time.Duration) (Arrivals, error)
	// Runaways has the largest share first.
	Runaways(ctx context.Context, query RunawayQuery) ([]Runaway, Standing, error)
	// ModelsReceived lists the models of the calls received after a time.
	ModelsReceived(ctx context.Context, filter Filter, after time.Time) ([]string, error)
	// HoursReceived lists, in order, the whole hours since a time in which a source's events were received. It may lack the last.
	HoursReceived(ctx context.Context, organizationID, sourceID string, since time.Time) ([]time.Time, error)
}
