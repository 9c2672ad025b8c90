package pricing

import "github.com/spanledger/spanledger/internal/ledger"

// Reported is what a span says that it cost.
type Reported uint8

// The cases.
const (
	NoCost Reported = iota
	ZeroCost
	SomeCost
)

// ReportedAs classes a span's cost.
func ReportedAs(hasCost bool, nanos uint64) Reported {
	switch {
	case nanos > 0:
		return SomeCost
	case hasCost:
		return ZeroCost
	}
	return NoCost
}

// Quote is all that prices decide about one span. Ingest and repricing both take it from Model.Quote.
type Quote struct {
	EstimateNanos, CacheSavedNanos int64
	HasEstimate, HasCacheSaved     bool
	// Doubt is empty, or outranks the one that the span shows by itself.
	Doubt ledger.DoubtCause
}

// NeedsPrice reports whether a price decides anything about a span with these tokens.
func (t *Tokens) NeedsPrice(cost Reported) bool {
	return t.Input|t.Output != 0 && (cost != SomeCost || t.CacheRead|t.CacheWrite != 0)
}

// Quote prices a call at a Unix time. A nil model has no price.
func (m *Model) Quote(b *Billing, cost Reported, unixSeconds int64) (q Quote) {
	if m == nil || !b.NeedsPrice(cost) {
		return q
	}
	q.CacheSavedNanos, q.HasCacheSaved = m.CacheSaving(b.Tokens, unixSeconds)
	switch cost {
	case NoCost:
		q.EstimateNanos, q.HasEstimate = m.Estimate(b.Tokens, unixSeconds)
		if !b.Unread && (b.Incomplete && m.Charges(unixSeconds) || m.Approximate(b.Tokens, unixSeconds)) {
			q.Doubt = ledger.UnpricedUsage
		}
	case ZeroCost:
		if !b.CacheHit && m.Charges(unixSeconds) {
			q.Doubt = ledger.ZeroCost
		}
	case SomeCost:
	}
	return q
}

// CacheSaving is a call's price with no cache less its price, in nano-dollars. It gives false for
// a call with no cached tokens, and for a model that charges and has no rate for them.
func (m *Model) CacheSaving(tokens Tokens, unixSeconds int64) (int64, bool) {
	if tokens.CacheRead|tokens.CacheWrite == 0 {
		return 0, false
	}
	inForce, _ := m.ratesFor(&tokens, unixSeconds)
	if inForce[cacheRead] == nil && (tokens.CacheRead > 0 || inForce[cacheWrite] == nil) && inForce.charge() {
		return 0, false
	}
	cached, cachedFits := m.Estimate(tokens, unixSeconds)
	tokens.CacheRead, tokens.CacheWrite, tokens.CacheWrite1h, tokens.CacheReadAudio, tokens.CacheReadImage = 0, 0, 0, 0, 0
	plain, plainFits := m.Estimate(tokens, unixSeconds)
	if !cachedFits || !plainFits {
		return 0, false
	}
	return plain - cached, true
}
