package pricing

import (
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
)

// rememberedCalls bounds the memory of lookups, since senders choose the names.
const rememberedCalls = 4096

// Call is how a span names its model. Any part may be empty.
type Call struct {
	Provider      string
	Model         string
	ResponseModel string
}

// Catalog finds the prices of models. It is safe for concurrent use.
type Catalog struct {
	table     *table
	overrides []Override
	found     *lru.Cache[Call, *Model]
	cards     *lru.Cache[*period, string]
}

// NewCatalog puts overrides, which must have passed Validate, in front of the embedded table.
func NewCatalog(overrides []Override) (*Catalog, error) {
	embedded, err := embeddedTable()
	if err != nil {
		return nil, err
	}
	found, err := lru.New[Call, *Model](rememberedCalls)
	if err != nil {
		return nil, err
	}
	cards, err := lru.New[*period, string](rememberedCalls)
	return &Catalog{table: embedded, overrides: overrides, found: found, cards: cards}, err
}

// Find gives nil for a model with no price.
func (c *Catalog) Find(call Call) *Model {
	model, ok := c.found.Get(call)
	if !ok {
		model = c.search(call)
		// The copies keep the cache from holding on to a request's memory.
		c.found.Add(Call{strings.Clone(call.Provider), strings.Clone(call.Model), strings.Clone(call.ResponseModel)}, model)
	}
	return model
}

func (c *Catalog) search(call Call) *Model {
	providerName, requested, answered := normalize(call.Provider), normalize(call.Model), normalize(call.ResponseModel)
	for _, override := range c.overrides {
		if override.matches(providerName, requested) || override.matches(providerName, answered) {
			return override.model()
		}
	}
	// The model that answered is the one billed, but only a Bedrock request names the region that sets its price.
	ids := []string{answered, requested}
	if bedrockPrefix.MatchString(requested) {
		ids = []string{requested, answered}
	}
	for _, id := range ids {
		if model := c.table.find(providerName, id); model != nil && len(model.Periods) > 0 {
			return model
		}
	}
	return nil
}
