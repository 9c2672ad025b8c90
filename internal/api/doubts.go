package api

import (
	"cmp"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Doubt counts the events of one sender and model whose figures may not be what was billed.
type Doubt struct {
	Cause  string `json:"cause"`
	Sender string `json:"sender"`
	Model  string `json:"model"`
	Events uint64 `json:"events"`
}

var doubtWords = map[ledger.DoubtCause]string{
	ledger.NoUsage:       "a model call with no readable usage, so its tokens and cost are missing",
	ledger.UnreadTokens:  "a token total larger than its readable parts, so some tokens are missing",
	ledger.ZeroCost:      "a reported cost of $0 for a model that has a price",
	ledger.UnpricedUsage: "usage that is billed apart and has no price, so the estimate is too low",
	ledger.CostTwice:     "a call that another sender's span may report too, so it may count twice",
	ledger.OldCache:      "stored by an earlier release, so the input count may lack the cached tokens",
}

// ExplainDoubt puts a cause in plain words. One that a newer console gives stands for itself.
func ExplainDoubt(cause string) string {
	return cmp.Or(doubtWords[ledger.DoubtCause(cause)], cause)
}
