package strict

import "github.com/spanledger/spanledger/internal/pricing"

// Tag holds a tag's value to the rule for a user's name, unless the admin allows its key.
func (f *Filter) Tag(key, value string) string {
	if isName(value) || f.Allows(key) {
		return value
	}
	return standIn(f.Organization, value)
}

// Billing takes out of what an event keeps for pricing any name that may be free text. target is the event's, after Fields.
func (f *Filter) Billing(b *pricing.Billing, target string) {
	if b.Model != target && b.Model != "" {
		b.Model, b.Withheld = target, true
	}
	if !b.OnStandardTier() && !isKnown(b.ServiceTier) {
		b.ServiceTier, b.Withheld = "", true
	}
}
