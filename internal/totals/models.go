package totals

import (
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/pricing"
)

// forgetModel undoes inheritModel.
func forgetModel(e *ledger.Event) {
	if e.InheritedModel != "" {
		e.Target, e.HasEstimate, e.EstimateNanos = "", false, 0
		e.HasCacheSaved, e.CacheSavedNanos = false, 0
	}
}

// inheritModel gives a model call that names no model that of the nearest span above which is no call itself, and its price.
// It runs after it has run on every span above n.
func (r *Resolver) inheritModel(n *node) {
	event, parent := n.event, n.parent
	if parent == nil {
		return
	}
	switch above := parent.event; {
	case above.Call == ledger.ToolCall:
	case above.Call == ledger.NoCall && above.Type == ledger.APICall && above.Target != "":
		n.modelAbove = above
	default:
		n.modelAbove = parent.modelAbove
	}
	if n.modelAbove == nil || event.Target != "" || event.Call != ledger.ModelCall {
		return
	}
	event.Target, event.InheritedModel = n.modelAbove.Target, n.modelAbove.Target
	model := r.modelOf(n.modelAbove.PriceCard)
	if model == nil || !event.HasTokens() {
		return
	}
	tokens := pricing.TokensOf(event.Usage)
	if !event.HasCost {
		nanos, ok := model.Estimate(tokens, 0)
		event.EstimateNanos, event.HasEstimate = uint64(nanos), ok
	}
	// An earlier format's event keeps the verdict that it was stored with, until it is repriced.
	if event.Billing != pricing.BillingUnknown {
		event.CacheSavedNanos, event.HasCacheSaved = model.CacheSaving(tokens, 0)
	}
}

// modelOf gives nil for a card that is empty or cannot be read. The call is then unpriced.
func (r *Resolver) modelOf(card string) *pricing.Model {
	if card != r.card {
		model, err := pricing.ParseCard(card)
		if r.card, r.model = card, model; err != nil {
			r.model = nil
		}
	}
	return r.model
}
