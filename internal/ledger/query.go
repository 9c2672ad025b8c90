package ledger

import "time"

// Search selects spans, newest first by their own time.
type Search struct {
	Filter
	// User matches the attributed actor, and Model the target. A pointer to "" selects the events that have none.
	User, Model *string
	Customer    string
	Thread      string
	TraceGroup  string
	OnlyFailed  bool
	// OnlyDenied selects the permission decisions that refused a tool.
	OnlyDenied bool
	// Doubt selects the events that a Doubt of that cause counts, and Sender those of one sender.
	Doubt    DoubtCause
	Sender   *string
	Metadata []MetadataMatch
	// Page is the Next of the page before, or empty.
	Page  string
	Limit int
}

// MetadataMatch asks for a metadata key and, unless Value is nil, for its value as text.
type MetadataMatch struct {
	Key   string
	Value *string
}

// SpanPage is one page of a search.
type SpanPage struct {
	Spans []Span
	// Next is empty on the last page.
	Next string
	Standing
}

// TrailPage is a stretch of the trail, in order of receipt.
type TrailPage struct {
	Events []Event
	// Next is the position to go on from. No event and no registry change can appear later at or before it.
	Next Position
	// Standing has the caveat Behind if the page is short of events that are stored, and no other.
	Standing
}

// Totals adds up events, each call once.
type Totals struct {
	Events           uint64 `json:"events"`
	Errors           uint64 `json:"errors"`
	CostUSD          USD    `json:"costUsd"`
	EstimatedCostUSD USD    `json:"estimatedCostUsd"`
	TokensInput      uint64 `json:"tokensInput"`
	TokensOutput     uint64 `json:"tokensOutput"`
	// UnpricedEvents used tokens that have neither a reported cost nor a price.
	UnpricedEvents uint64 `json:"unpricedEvents"`
	// These three are parts of TokensInput and TokensOutput.
	TokensCacheRead  uint64 `json:"tokensCacheRead"`
	TokensCacheWrite uint64 `json:"tokensCacheWrite"`
	TokensReasoning  uint64 `json:"tokensReasoning"`
	ModelCalls       uint64 `json:"modelCalls"`
	ToolCalls        uint64 `json:"toolCalls"`
	// CacheSavedUSD is what the calls would have cost more with no cache, by their prices. Cache writes count against it.
	CacheSavedUSD USD `json:"cacheSavedUsd"`
	// TokensCacheUnpriced are the cached tokens that CacheSavedUSD leaves out, as no price was known for them.
	TokensCacheUnpriced uint64 `json:"tokensCacheUnpriced"`
}

// Add adds other to t.
func (t *Totals) Add(other Totals) {
	t.Events += other.Events
	t.Errors += other.Errors
	t.CostUSD = t.CostUSD.Plus(other.CostUSD)
	t.EstimatedCostUSD = t.EstimatedCostUSD.Plus(other.EstimatedCostUSD)
	t.TokensInput += other.TokensInput
	t.TokensOutput += other.TokensOutput
	t.UnpricedEvents += other.UnpricedEvents
	t.TokensCacheRead += other.TokensCacheRead
	t.TokensCacheWrite += other.TokensCacheWrite
	t.TokensReasoning += other.TokensReasoning
	t.ModelCalls += other.ModelCalls
	t.ToolCalls += other.ToolCalls
	t.CacheSavedUSD = t.CacheSavedUSD.Plus(other.CacheSavedUSD)
	t.TokensCacheUnpriced += other.TokensCacheUnpriced
}

// Spend is the reported and the estimated cost together.
func (t Totals) Spend() USD {
	return t.CostUSD.Plus(t.EstimatedCostUSD)
}

// CacheHitRate is the share of the input tokens that was read from a cache, from 0 to 1.
func (t Totals) CacheHitRate() float64 {
	return min(float64(t.TokensCacheRead)/float64(max(t.TokensInput, 1)), 1)
}

// Row is the totals of one value in each of some dimensions.
type Row struct {
	Key       string `json:"key"`
	SecondKey string `json:"secondKey,omitempty"`
	// MoreKeys is of a third and a fourth dimension.
	MoreKeys [MaxDimensions - 2]string `json:"-"`
	Totals
}

// MaxDimensions is how many a breakdown may have.
const MaxDimensions = 4

// Keys has the row's value in each dimension.
func (r Row) Keys() [MaxDimensions]string {
	return [...]string{r.Key, r.SecondKey, r.MoreKeys[0], r.MoreKeys[1]}
}

// BreakdownQuery asks for totals by one dimension or more.
type BreakdownQuery struct {
	Filter
	By []Dimension
	// Limit keeps the rows with most spend. Zero keeps all.
	Limit int
	// OnlySpend, with no limit, takes half the time. Of the totals it leaves all but events, cost and unpriced events, and it lists no doubts or unpriced models.
	OnlySpend bool
	// HistoryDays is the length of the organization's history. With 0 only spans are read.
	HistoryDays int
}

// Breakdown is totals by dimensions: days and months in order, anything else by falling spend.
type Breakdown struct {
	Total Totals
	Rows  []Row
	// LeftOutRows counts the rows past the limit, and LeftOut is their share of Total.
	LeftOutRows uint64
	LeftOut     Totals
	// Unpriced has the models with unpriced events. Only their Key and UnpricedEvents are set.
	Unpriced []Row
	Doubts   []Doubt
	Standing
}

// Doubt counts the events of one sender and model whose figures may not be what was billed. Lists have the largest first.
type Doubt struct {
	Cause         DoubtCause
	Sender, Model string
	Events        uint64
}

// Windows is all that a source sent in the last 24 hours, 7 days and 30 days, wherever its calls are booked.
type Windows struct {
	Day, Week, Month Totals
	Standing
}

// OverviewQuery asks for a dashboard. Since and Until must be set.
type OverviewQuery struct {
	Filter
	// StackBy is the dimension of the series: any that is neither of time nor fine.
	StackBy Dimension
	// Step is the width of a bucket of the series. Buckets start at multiples of it on the clocks of the filter's zone.
	Step time.Duration
	// AnyStep lets Step become a day, where the period reaches into the history.
	AnyStep bool
	// HistoryDays is the length of the organization's history. With 0 only spans are read.
	HistoryDays int
}

// Overview is a dashboard's data. Previous is the period of equal length before Since.
type Overview struct {
	Current, Previous         Totals
	Users, PreviousUsers      int
	ByUser, ByModel, BySource []Row
	// ByTeam is empty where there are no teams.
	ByTeam, ByCustomer []Row
	// Buckets has the start of each bucket of the series.
	Buckets []time.Time
	Series  []Point
	// Step is that of the buckets.
	Step time.Duration
	// PreviousSince is where the period before begins. In the history that is the nearest midnight.
	PreviousSince time.Time
	// PreviousCompleteFrom is CompleteFrom for the period before.
	PreviousCompleteFrom time.Time
	// Doubts and CompleteFrom are of the current period, and the rest of Standing of both.
	Doubts []Doubt
	Standing
}

// Point is the spend of one key in one bucket. Only the keys with most spend
// have points of their own; the others share points with Rest set.
type Point struct {
	Start time.Time
	Key   string
	Rest  bool
	Spend USD
}
