package ocsf

import "github.com/spanledger/spanledger/internal/ledger"

// Price is an organization's own price for a model, in dollars per million tokens.
type Price struct {
	Input      float64  `json:"input"`
	Output     float64  `json:"output"`
	CacheRead  *float64 `json:"cache_read,omitempty"`
	CacheWrite *float64 `json:"cache_write,omitempty"`
}

// Repricing is what one step of working estimates out again changed.
type Repricing struct {
	// Since is in Unix milliseconds.
	Since         int64      `json:"since"`
	Events        uint64     `json:"events"`
	DifferenceUSD ledger.USD `json:"difference_usd"`
}
