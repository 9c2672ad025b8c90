package api

import "github.com/spanledger/spanledger/internal/ledger"

// The ledger's own types are the wire format of money and totals.
type (
	USD    = ledger.USD
	Totals = ledger.Totals
)

// Keys of the rows that have no name of their own. A filter accepts them too.
const (
	Unattributed = "(unattributed)"
	NoModel      = "(no model)"
	NoSender     = "(no sender)"
	NoTeam       = "(no team)"
	NoCustomer   = "(no customer)"
	NoService    = "(no service)"
	NoProvider   = "(no provider)"
	NoTool       = "(no tool)"
	NoThread     = "(no thread)"
	Untagged     = "(untagged)"
	// AllSources is the project of spans that came by a source.
	AllSources = "(sources)"
	// Applications is the source of spans that came by a key.
	Applications = "(applications)"
	// Others is the key of a series that sums those with little spend.
	Others = "(others)"
)

// Row is the totals of one value of a dimension, or of one pair of values.
type Row struct {
	Key string `json:"key"`
	// ID is set for a source, whose key is its name. A filter takes the id where there is one, else the key.
	ID string `json:"id,omitempty"`
	// SecondKey and SecondID are of the second dimension, where there are two.
	SecondKey string `json:"secondKey,omitempty"`
	SecondID  string `json:"secondId,omitempty"`
	Totals
}

// LeftOut is the rows that a limit left out.
type LeftOut struct {
	Rows uint64 `json:"rows"`
	Totals
}

// Spend is totals by one dimension or two: days and months in order, anything else by falling spend.
type Spend struct {
	By    string `json:"by"`
	Since Time   `json:"since"`
	Until *Time  `json:"until"`
	Total Totals `json:"total"`
	Rows  []Row  `json:"rows"`
	// TimeZone is that of the days and months.
	TimeZone string `json:"timeZone"`
	// LeftOut is nil where Rows add up to Total.
	LeftOut *LeftOut `json:"leftOut,omitempty"`
	// UnpricedModels have usage that the amounts leave out.
	UnpricedModels []UnpricedModel `json:"unpricedModels"`
	// Doubts has the largest first.
	Doubts []Doubt `json:"doubts"`
	Standing
}

// UnpricedModel counts a model's events that have tokens, no reported cost and no price.
type UnpricedModel struct {
	Model  string `json:"model"`
	Events uint64 `json:"events"`
}

// Overview is the dashboard's data. Previous is the period of equal length before Since.
type Overview struct {
	Since          Time            `json:"since"`
	Until          Time            `json:"until"`
	StackBy        string          `json:"stackBy"`
	StepSeconds    int64           `json:"stepSeconds"`
	Current        Totals          `json:"current"`
	Previous       Totals          `json:"previous"`
	Users          int             `json:"users"`
	PreviousUsers  int             `json:"previousUsers"`
	ByUser         []Row           `json:"byUser"`
	ByModel        []Row           `json:"byModel"`
	BySource       []Row           `json:"bySource"`
	Series         []Point         `json:"series"`
	UnpricedModels []UnpricedModel `json:"unpricedModels"`
	// ByTeam is empty where the organization has no teams.
	ByTeam     []Row `json:"byTeam"`
	ByCustomer []Row `json:"byCustomer"`
	// Buckets has the start of every bucket of Series, also of the empty ones. They follow the clocks of TimeZone, so a day may have 23 hours.
	Buckets  []Time `json:"buckets"`
	TimeZone string `json:"timeZone"`
	// PreviousSince is where the period before begins. Where that is in the history, it is the nearest midnight.
	PreviousSince Time `json:"previousSince"`
	// PreviousCompleteFrom is set where Previous and PreviousUsers may be short, as CompleteFrom is for the current period.
	PreviousCompleteFrom *Time `json:"previousCompleteFrom,omitempty"`
	// Doubts is of the current period, and Standing of both.
	Doubts []Doubt `json:"doubts"`
	Standing
}

// Point is the reported and estimated spend of one key in the bucket that begins at Start.
type Point struct {
	Start Time   `json:"start"`
	Key   string `json:"key"`
	// Rest marks the point that sums the keys with little spend.
	Rest     bool `json:"rest"`
	SpendUSD USD  `json:"spendUsd"`
}

// Health is a source with the totals of all that it sent lately, wherever its calls are booked. The flat fields repeat those of Windows.
type Health struct {
	Source
	Events24h           uint64  `json:"events24h"`
	Events7d            uint64  `json:"events7d"`
	Events30d           uint64  `json:"events30d"`
	CostUSD24h          USD     `json:"costUsd24h"`
	CostUSD7d           USD     `json:"costUsd7d"`
	CostUSD30d          USD     `json:"costUsd30d"`
	EstimatedCostUSD24h USD     `json:"estimatedCostUsd24h"`
	EstimatedCostUSD7d  USD     `json:"estimatedCostUsd7d"`
	EstimatedCostUSD30d USD     `json:"estimatedCostUsd30d"`
	Windows             Windows `json:"windows"`
	Standing
}

// Windows is the totals of the last 24 hours, 7 days and 30 days.
type Windows struct {
	Day   Totals `json:"24h"`
	Week  Totals `json:"7d"`
	Month Totals `json:"30d"`
}

// Headers of the OCSF export. With no limit, the cursor and the standing come as trailers.
const (
	CursorHeader = "Spanledger-Cursor"
	// LinesHeader counts a page's lines, so that a reader can tell one that was cut short.
	LinesHeader = "Spanledger-Lines"
	// MoreHeader is "true" if another page may be ready now.
	MoreHeader = "Spanledger-More"
	// ProvisionalHeader is "true" if the reply ends short of events that are stored, as they are not yet settled.
	ProvisionalHeader    = "Spanledger-Provisional"
	SettledThroughHeader = "Spanledger-Settled-Through"
)
