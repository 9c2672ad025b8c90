package pricing

import (
	"cmp"

	"github.com/spanledger/spanledger/internal/ledger"
)

// GoesByPrice reports whether any price could decide something about an event.
func GoesByPrice(e *ledger.Event) bool {
	tokens := TokensOf(e.Usage)
	return namesModel(e) || tokens.NeedsPrice(ReportedAs(e.HasCost, e.CostNanos))
}

func namesModel(e *ledger.Event) bool { return e.Type == ledger.APICall && e.Call == ledger.NoCall }

// Reprice implements ledger.Prices. A call that has inherited its model is priced when it is judged, from the card above it.
func (c *Catalog) Reprice(e *ledger.Event) bool {
	if !GoesByPrice(e) || e.InheritedModel != "" {
		return true
	}
	billing := BillingOf(e)
	if billing.Withheld || e.Billing == BillingUnknown {
		return false
	}
	model, seconds := c.Find(Call{Provider: e.Provider, Model: billing.Model, ResponseModel: e.ResponseModel}), e.Time.Unix()
	quote := model.Quote(&billing, ReportedAs(e.HasCost, e.CostNanos), seconds)
	e.EstimateNanos, e.HasEstimate = uint64(quote.EstimateNanos), quote.HasEstimate
	e.CacheSavedNanos, e.HasCacheSaved = quote.CacheSavedNanos, quote.HasCacheSaved
	if e.PriceCard = ""; model != nil && namesModel(e) {
		e.PriceCard = c.Card(model, seconds)
	}
	switch {
	case e.Doubt == ledger.OldCache:
	case billing.Unread:
		e.Doubt = cmp.Or(quote.Doubt, ledger.UnreadTokens)
	case quote.Doubt != "" || e.Doubt == ledger.ZeroCost || e.Doubt == ledger.UnpricedUsage:
		e.Doubt = quote.Doubt
	}
	return true
}
