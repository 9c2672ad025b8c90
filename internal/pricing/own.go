package pricing

import (
	"cmp"
	"slices"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
)

// ModelID is the form in which a model's name is compared with that of a price.
func ModelID(name string) string { return normalize(name) }

// With puts an organization's own prices, which must have passed Validate, in front of the catalog's.
// They have no order, so of those that match a call the most specific applies.
func (c *Catalog) With(own []Override) *Catalog {
	if len(own) == 0 {
		return c
	}
	stars := func(o Override) int { return strings.Count(o.Model, "*") }
	own = slices.SortedFunc(slices.Values(own), func(a, b Override) int {
		return cmp.Or(cmp.Compare(stars(a), stars(b)), cmp.Compare(len(b.Model), len(a.Model)), strings.Compare(a.Model, b.Model))
	})
	found, _ := lru.New[Call, *Model](rememberedCalls) // fails only for a size below 1
	return &Catalog{table: c.table, overrides: slices.Concat(own, c.overrides), found: found, cards: c.cards}
}
