package pricing

import (
	"encoding/json"
	"fmt"
	"slices"
)

// unit is a kind of usage that can have a rate.
type unit int

const (
	input unit = iota
	output
	cacheRead
	cacheWrite
	cacheWrite1h
	reasoning
	citation
	inputAudio
	outputAudio
	cacheReadAudio
	inputImage
	outputImage
	cacheReadImage
	inputVideo
	outputVideo
	// The units above are tokens.
	webSearches
	fileSearches
	requests
	unitCount
)

// unitNames are the keys in prices.json.
var unitNames = [unitCount]string{
	input: "input", output: "output", reasoning: "reasoning", citation: "citation",
	cacheRead: "cacheRead", cacheWrite: "cacheWrite", cacheWrite1h: "cacheWrite1h",
	inputAudio: "inputAudio", outputAudio: "outputAudio", cacheReadAudio: "cacheReadAudio",
	inputImage: "inputImage", outputImage: "outputImage", cacheReadImage: "cacheReadImage",
	inputVideo: "inputVideo", outputVideo: "outputVideo",
	webSearches: "webSearches", fileSearches: "fileSearches", requests: "requests",
}

func (u unit) isToken() bool { return u < webSearches }

// rates are in dollars per million tokens, and per thousand searches or requests. A unit with no rate has nil.
type rates [unitCount]*rate

type rate struct {
	Base  float64 `json:"base"`
	Tiers []tier  `json:"tiers,omitempty"`
}

// tier prices the whole of a call whose input is longer than Start.
type tier struct {
	Start int64   `json:"start"`
	Price float64 `json:"price"`
}

func (r *rates) UnmarshalJSON(data []byte) error {
	var named map[string]*rate
	if err := json.Unmarshal(data, &named); err != nil {
		return err
	}
	for name, price := range named {
		u := slices.Index(unitNames[:], name)
		if u < 0 {
			return fmt.Errorf("unknown rate %q", name)
		}
		r[u] = price
	}
	return nil
}

func (r *rates) overlay(changed *rates) {
	for u, price := range changed {
		if price != nil {
			r[u] = price
		}
	}
}

func (r *rates) charge() bool {
	return slices.ContainsFunc(r[:], func(price *rate) bool {
		return price != nil && (price.Base > 0 || slices.ContainsFunc(price.Tiers, func(t tier) bool { return t.Price > 0 }))
	})
}

// nanosEach gives the nano-dollars for one of a unit, in a call with so much input.
func (r *rates) nanosEach(u unit, inputTokens int64) float64 {
	if r[u] == nil {
		return 0
	}
	price := r[u].Base
	for _, t := range r[u].Tiers {
		if inputTokens > t.Start {
			price = t.Price
		}
	}
	if u.isToken() {
		return price * 1e3
	}
	return price * 1e6
}
