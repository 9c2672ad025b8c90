package pricing

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// Override is a price from the configuration, in dollars per million tokens.
type Override struct {
	// Model is an id, or the start of one followed by *. An id also matches its dated and Bedrock forms.
	Model string `mapstructure:"model"`
	// Provider, if set, limits the price to the calls that name this provider.
	Provider string   `mapstructure:"provider"`
	Input    *float64 `mapstructure:"input"`
	Output   *float64 `mapstructure:"output"`
	// CacheRead and CacheWrite default to Input.
	CacheRead  *float64 `mapstructure:"cache_read"`
	CacheWrite *float64 `mapstructure:"cache_write"`

	// Tokens whose rate below is not set are charged at the rate of their whole.
	CacheWrite1h   *float64 `mapstructure:"cache_write_1h"`
	Reasoning      *float64 `mapstructure:"reasoning"`
	InputAudio     *float64 `mapstructure:"input_audio"`
	OutputAudio    *float64 `mapstructure:"output_audio"`
	CacheReadAudio *float64 `mapstructure:"cache_read_audio"`
	InputImage     *float64 `mapstructure:"input_image"`
	OutputImage    *float64 `mapstructure:"output_image"`
	CacheReadImage *float64 `mapstructure:"cache_read_image"`
	InputVideo     *float64 `mapstructure:"input_video"`
	OutputVideo    *float64 `mapstructure:"output_video"`

	// WebSearches and FileSearches are in dollars per thousand.
	WebSearches  *float64 `mapstructure:"web_searches"`
	FileSearches *float64 `mapstructure:"file_searches"`

	// TierFactors multiply the token rates of a call on a service tier such as flex, or in a batch.
	TierFactors map[string]float64 `mapstructure:"tier_factors"`
}

type configuredRate struct {
	key   string
	price *float64
}

func (o Override) configured() [unitCount]configuredRate {
	return [unitCount]configuredRate{
		input:          {"input", o.Input},
		output:         {"output", o.Output},
		cacheRead:      {"cache_read", o.CacheRead},
		cacheWrite:     {"cache_write", o.CacheWrite},
		cacheWrite1h:   {"cache_write_1h", o.CacheWrite1h},
		reasoning:      {"reasoning", o.Reasoning},
		inputAudio:     {"input_audio", o.InputAudio},
		outputAudio:    {"output_audio", o.OutputAudio},
		cacheReadAudio: {"cache_read_audio", o.CacheReadAudio},
		inputImage:     {"input_image", o.InputImage},
		outputImage:    {"output_image", o.OutputImage},
		cacheReadImage: {"cache_read_image", o.CacheReadImage},
		inputVideo:     {"input_video", o.InputVideo},
		outputVideo:    {"output_video", o.OutputVideo},
		webSearches:    {"web_searches", o.WebSearches},
		fileSearches:   {"file_searches", o.FileSearches},
	}
}

// Validate names the YAML keys that are missing or wrong.
func (o Override) Validate() error {
	var errs []error
	if strings.TrimSpace(o.Model) == "" {
		errs = append(errs, errors.New("model is required"))
	}
	if strings.Contains(strings.TrimSuffix(o.Model, "*"), "*") {
		errs = append(errs, fmt.Errorf("model %q may have * only at its end", o.Model))
	}
	if o.Input == nil || o.Output == nil {
		errs = append(errs, errors.New("input and output are required, in dollars per million tokens; 0 means free"))
	}
	check := func(key string, price *float64) {
		if price != nil && (*price < 0 || math.IsNaN(*price) || math.IsInf(*price, 0)) {
			errs = append(errs, fmt.Errorf("%s is %v; it must be a number from 0 up", key, *price))
		}
	}
	for _, r := range o.configured() {
		check(r.key, r.price)
	}
	for _, name := range slices.Sorted(maps.Keys(o.TierFactors)) {
		check("tier_factors::"+name, new(o.TierFactors[name]))
		if isStandard(name) {
			errs = append(errs, fmt.Errorf("tier_factors has %q, which is the standard tier; set its rates in input and output", name))
		}
	}
	return errors.Join(errs...)
}

func (o Override) matches(providerName, id string) bool {
	if id == "" || o.Provider != "" && !strings.EqualFold(o.Provider, providerName) {
		return false
	}
	wanted, isPrefix := strings.CutSuffix(normalize(o.Model), "*")
	return slices.ContainsFunc([]string{id, makersID(id), withoutDate(makersID(id))}, func(form string) bool {
		return form == wanted || isPrefix && strings.HasPrefix(form, wanted)
	})
}

func (o Override) model() *Model {
	model := &Model{ID: o.Model, Periods: []period{{Rates: o.rates(1)}}}
	for _, name := range slices.Sorted(maps.Keys(o.TierFactors)) {
		model.Variants = append(model.Variants, variant{strings.ToLower(name), period{Rates: o.rates(o.TierFactors[name])}})
	}
	return model
}

func (o Override) rates(tokenFactor float64) rates {
	o.CacheRead, o.CacheWrite = cmp.Or(o.CacheRead, o.Input), cmp.Or(o.CacheWrite, o.Input)
	// Without these, cached audio and images would be taken for fresh ones.
	if o.InputAudio != nil {
		o.CacheReadAudio = cmp.Or(o.CacheReadAudio, o.CacheRead)
	}
	if o.InputImage != nil {
		o.CacheReadImage = cmp.Or(o.CacheReadImage, o.CacheRead)
	}
	var all rates
	for u, r := range o.configured() {
		if r.price == nil {
			continue
		}
		all[u] = &rate{Base: *r.price}
		if unit(u).isToken() {
			all[u].Base *= tokenFactor
		}
	}
	return all
}
