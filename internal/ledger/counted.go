package ledger

// Figures is what one event adds to the totals of tokens and money. Input has the cached tokens, and Output the reasoning ones.
type Figures struct {
	Input, Output, CacheRead, CacheWrite, Reasoning uint64
	CostNanos, EstimateNanos                        uint64
	// Unpriced marks tokens that have neither a reported cost nor a price.
	Unpriced bool

	CacheSavedNanos int64
	HasCacheSaved   bool
}

// CacheUnpriced is the cached tokens whose saving is not known.
func (f Figures) CacheUnpriced() uint64 {
	return (f.CacheRead + f.CacheWrite) * count(!f.HasCacheSaved)
}

// Sent is the figures that count among the spans of the event's own project or source.
func (e *Event) Sent() (f Figures) {
	if !e.TokensLeftOut {
		f = Figures{Input: e.AllInput(), Output: e.AllOutput(), CacheRead: e.TokensCacheRead, CacheWrite: e.TokensCacheWrite, Reasoning: e.TokensReasoning}
		f.CacheSavedNanos, f.HasCacheSaved = e.CacheSavedNanos, e.HasCacheSaved
		if !e.Covered {
			f.EstimateNanos, f.Unpriced = e.EstimateNanos, f.Input+f.Output > 0 && !e.HasCost && !e.HasEstimate
		}
	}
	if !e.CostLeftOut {
		f.CostNanos = e.CostNanos
	}
	return f
}

// Counted is the figures that enter the organization's totals.
func (e *Event) Counted() Figures {
	if e.Booking == NotShared {
		return e.Sent()
	}
	return e.Booked
}

// CountedEstimateNanos is the estimate that enters totals.
func (e *Event) CountedEstimateNanos() uint64 { return e.Counted().EstimateNanos }

// OmitsTokens reports whether totals take the span's tokens from another span.
func (e *Event) OmitsTokens() bool {
	counted := e.Counted()
	return e.TokensLeftOut || e.HasTokens() && (counted.Input != e.AllInput() || counted.Output != e.AllOutput())
}

// OmitsCost reports whether totals take the span's cost from another span.
func (e *Event) OmitsCost() bool {
	return e.CostLeftOut || e.CostNanos != 0 && e.Counted().CostNanos != e.CostNanos
}

// Totals is all that the event adds to the organization's totals.
func (e *Event) Totals() Totals {
	f, here := e.Counted(), e.Booking != BookedElsewhere
	return Totals{
		Events: 1, Errors: count(e.Failed && !e.ErrorLeftOut),
		CostUSD: Dollars(f.CostNanos), EstimatedCostUSD: Dollars(f.EstimateNanos),
		TokensInput: f.Input, TokensOutput: f.Output, UnpricedEvents: count(f.Unpriced),
		TokensCacheRead: f.CacheRead, TokensCacheWrite: f.CacheWrite, TokensReasoning: f.Reasoning,
		ModelCalls: count(here && e.CountsAs == ModelCall), ToolCalls: count(here && e.CountsAs == ToolCall),
		CacheSavedUSD: SignedDollars(f.CacheSavedNanos), TokensCacheUnpriced: f.CacheUnpriced(),
	}
}

func count(counts bool) uint64 {
	if counts {
		return 1
	}
	return 0
}
