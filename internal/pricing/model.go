package pricing

import (
	"math"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
)

const secondsPerDay = 24 * 60 * 60

// Model is the prices of one model over time.
type Model struct {
	ID    string   `json:"id"`
	Match *matcher `json:"match"`
	// Periods is empty for a model that is not sold by the token. The last period in force applies.
	Periods []period `json:"periods"`
	// Variants change some of a period's rates. Where two change the same rate, the first wins.
	Variants []variant `json:"variants"`
}

type period struct {
	// Since is in Unix seconds.
	Since int64 `json:"since"`
	// Daily is a window in seconds of the UTC day. It may span midnight.
	Daily *[2]int64 `json:"daily"`
	Rates rates     `json:"rates"`
}

// variant is the rates of a service tier, or of batches.
type variant struct {
	Tier string `json:"tier"`
	period
}

// Estimate gives the cost in nano-dollars at a Unix time, and false if that is too large to be true.
// Usage with no rate of its own is charged at the rate of its whole, and a tier with no rates at the standard ones.
func (m *Model) Estimate(tokens Tokens, unixSeconds int64) (int64, bool) {
	inForce, _ := m.ratesFor(&tokens, unixSeconds)
	counts, _ := tokens.split(&inForce)
	var nanos float64
	for u, count := range counts {
		if count > 0 {
			nanos += float64(count) * inForce.nanosEach(unit(u), tokens.Input)
		}
	}
	if nanos > ledger.MaxCostNanos {
		return 0, false
	}
	return int64(math.Round(nanos)), true
}

// Approximate reports whether the estimate may be off: some of the usage or its tier has no price of its own,
// or the counts contradict each other. It is false for a model that is free.
func (m *Model) Approximate(tokens Tokens, unixSeconds int64) bool {
	inForce, tierPriced := m.ratesFor(&tokens, unixSeconds)
	_, consistent := tokens.split(&inForce)
	return inForce.charge() && (!tierPriced || !consistent || tokens.lacksRate(&inForce))
}

// Charges reports whether any of the model's standard rates is above zero at a Unix time.
func (m *Model) Charges(unixSeconds int64) bool {
	return m.periodAt(unixSeconds).Rates.charge()
}

// ratesFor gives false if the call's tier, or its being in a batch, has no rates at that time.
func (m *Model) ratesFor(tokens *Tokens, unixSeconds int64) (rates, bool) {
	inForce := m.periodAt(unixSeconds).Rates
	tierPriced, batchPriced := isStandard(tokens.ServiceTier), !tokens.Batch
	if tierPriced && batchPriced {
		return inForce, true
	}
	for i := range slices.Backward(m.Variants) {
		v := &m.Variants[i]
		ofTier, ofBatch := strings.EqualFold(v.Tier, tokens.ServiceTier), tokens.Batch && v.Tier == batchTier
		if (ofTier || ofBatch) && v.inForce(unixSeconds) {
			inForce.overlay(&v.Rates)
			tierPriced, batchPriced = tierPriced || ofTier, batchPriced || ofBatch
		}
	}
	return inForce, tierPriced && batchPriced
}

func (m *Model) periodAt(unixSeconds int64) *period {
	for i := range slices.Backward(m.Periods) {
		if m.Periods[i].inForce(unixSeconds) {
			return &m.Periods[i]
		}
	}
	return &m.Periods[0]
}

func (p *period) inForce(unixSeconds int64) bool {
	if p.Daily == nil {
		return unixSeconds >= p.Since
	}
	second, start, end := unixSeconds%secondsPerDay, p.Daily[0], p.Daily[1]
	if end < start {
		return second >= start || second < end
	}
	return second >= start && second < end
}
