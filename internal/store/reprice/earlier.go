package reprice

import (
	"context"
	"strings"

	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/genai/strict"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/pricing"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// recoverBilling reads the spans of the events in a stretch that an earlier format stored, as it kept their billing only there.
func (s *step) recoverBilling(ctx context.Context, events []ledger.Event, within summary.Slice) error {
	var wanted []*ledger.Event
	for i := range events {
		e := &events[i]
		if _, known := s.billing[e.Position]; !known && e.Billing == pricing.BillingUnknown && within.Holds(e.Position.ReceivedAt) && s.reaches(e) {
			wanted = append(wanted, e)
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	reader := genai.NewIndex(genai.Precedence{}).NewReader()
	return s.spans.EachSpan(ctx, wanted, func(i int, span ledger.Span) error {
		reader.SetResource(span.Resource.Resource().Attributes())
		fields := reader.Read(span.Scope.Scope(), span.Body)
		s.billing[wanted[i].Position] = billingFrom(&fields, wanted[i])
		return nil
	})
}

// billingFrom takes what is left of an event's span. Dropping or erasing its content may have taken some of its billing.
func billingFrom(fields *genai.Fields, e *ledger.Event) string {
	billing := fields.ForPricing()
	if fields.Target != e.Target || e.InheritedModel != "" {
		if billing.Model = ""; e.Type == ledger.APICall || e.InheritedModel != "" {
			billing.Model = e.Target
		}
	}
	lost := fields.PriceDetails() < int64(e.PriceDetails) || e.Doubt == ledger.OldCache && billing.Input != int64(e.AllInput())
	if lost && e.HasEstimate || strings.HasPrefix(e.Target, strict.StandInPrefix) {
		return pricing.BillingUnknown
	}
	partial := e.Erased || fields.DropContent
	billing.Incomplete = billing.Incomplete || lost || partial && e.Doubt == ledger.UnpricedUsage
	billing.CacheHit = billing.CacheHit || e.Erased && e.HasCost && e.Doubt != ledger.ZeroCost
	billing.Unread = billing.Unread && e.Doubt == ledger.ZeroCost || e.Doubt == ledger.UnreadTokens
	return billing.Text(e.Target)
}
