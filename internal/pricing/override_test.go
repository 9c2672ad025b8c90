package pricing

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/confmap"
)

func decodeOverride(t *testing.T, keys map[string]any) Override {
	t.Helper()
	var override Override
	require.NoError(t, confmap.NewFromStringMap(keys).Unmarshal(&override))
	return override
}

func TestAnOverridesOptionalRates(t *testing.T) {
	catalog := newCatalog(t,
		decodeOverride(t, map[string]any{
			"model": "full", "input": 1, "output": 2, "cache_read": 3, "cache_write": 4, "cache_write_1h": 5, "reasoning": 6,
			"input_audio": 7, "output_audio": 8, "cache_read_audio": 9, "input_image": 10, "output_image": 11,
			"cache_read_image": 12, "input_video": 13, "output_video": 14, "web_searches": 15, "file_searches": 16,
			"tier_factors": map[string]any{"Batch": 0.5, "priority": 2},
		}),
		decodeOverride(t, map[string]any{"model": "plain", "input": 1, "output": 2}),
		decodeOverride(t, map[string]any{"model": "voice", "input": 1, "output": 2, "cache_read": 0.5, "input_audio": 7}),
	)
	const m = 1_000_000
	full, plain, voice := Call{Model: "full"}, Call{Model: "plain"}, Call{Model: "voice"}
	assertBilled(t, catalog, map[string]billed{
		"cache_write_1h":   {full, Tokens{Input: m, CacheWrite: m, CacheWrite1h: m}, 5, false},
		"reasoning":        {full, Tokens{Output: m, Reasoning: m}, 6, false},
		"input_audio":      {full, Tokens{Input: m, InputAudio: m}, 7, false},
		"output_audio":     {full, Tokens{Output: m, OutputAudio: m}, 8, false},
		"cache_read_audio": {full, Tokens{Input: m, InputAudio: m, CacheRead: m, CacheReadAudio: m}, 9, false},
		"input_image":      {full, Tokens{Input: m, InputImage: m}, 10, false},
		"output_image":     {full, Tokens{Output: m, OutputImage: m}, 11, false},
		"cache_read_image": {full, Tokens{Input: m, InputImage: m, CacheRead: m, CacheReadImage: m}, 12, false},
		"input_video":      {full, Tokens{Input: m, InputVideo: m}, 13, false},
		"output_video":     {full, Tokens{Output: m, OutputVideo: m}, 14, false},
		"web_searches":     {full, Tokens{WebSearches: 1000}, 15, false},
		"file_searches":    {full, Tokens{FileSearches: 1000}, 16, false},

		"a batch halves tokens only": {full, Tokens{Input: m, WebSearches: 1000, Batch: true}, 15.5, false},
		"a tier with a factor":       {full, Tokens{Output: m, ServiceTier: "priority"}, 4, false},
		"a tier with none":           {full, Tokens{Output: m, ServiceTier: "flex"}, 2, true},
		"cached tokens as input":     {plain, Tokens{Input: m, CacheRead: m / 2, CacheWrite: m / 2}, 1, false},
		"audio with no rate":         {plain, Tokens{Input: m, InputAudio: m}, 1, true},
		"cached audio as cached":     {voice, Tokens{Input: 2 * m, InputAudio: m, CacheRead: m, CacheReadAudio: m}, 1.5, false},
	})
}

func TestAnOverridesBadRatesAreNamed(t *testing.T) {
	err := Override{
		Model: "m", Input: new(1.0), Output: new(1.0), InputAudio: new(-1.0), WebSearches: new(math.NaN()),
		TierFactors: map[string]float64{"flex": -0.5, "default": 2},
	}.Validate()
	for _, want := range []string{"input_audio is -1", "web_searches is NaN", "tier_factors::flex is -0.5", `tier_factors has "default"`} {
		assert.ErrorContains(t, err, want)
	}
}
