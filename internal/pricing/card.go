package pricing

import "encoding/json"

// Card is a model's standard rates at a time, as text. Stored with a span that names the model, it
// prices the calls below that name none: whenever they arrive, and whatever the price list has become.
func (c *Catalog) Card(model *Model, unixSeconds int64) string {
	inForce := model.periodAt(unixSeconds)
	card, known := c.cards.Get(inForce)
	if !known {
		named := map[string]*rate{}
		for u, price := range inForce.Rates {
			if price != nil {
				named[unitNames[u]] = price
			}
		}
		encoded, _ := json.Marshal(named) // the rates are finite
		card = string(encoded)
		c.cards.Add(inForce, card)
	}
	return card
}

// ParseCard gives a model that has a card's rates at any time.
func ParseCard(card string) (*Model, error) {
	model := &Model{Periods: make([]period, 1)}
	return model, json.Unmarshal([]byte(card), &model.Periods[0].Rates)
}
