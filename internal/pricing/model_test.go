package pricing

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	december = time.Date(2026, 12, 10, 12, 0, 0, 0, time.UTC).Unix()
	// beforeTiers is before the table has any rates for tiers or batches.
	beforeTiers = time.Date(2026, 10, 1, 0, 0, 0, 0, time.UTC).Unix()

	sonnet   = Call{Provider: "anthropic", Model: "claude-sonnet-4-5"}
	gpt5     = Call{Provider: "openai", Model: "gpt-5"}
	realtime = Call{Provider: "api.openai.com", Model: "gpt-realtime"}
)

type billed struct {
	call        Call
	tokens      Tokens
	dollars     float64
	approximate bool
}

func assertBilled(t *testing.T, catalog *Catalog, cases map[string]billed) {
	t.Helper()
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			model := catalog.Find(c.call)
			require.NotNil(t, model)
			nanos, ok := model.Estimate(c.tokens, december)
			assert.True(t, ok)
			assert.InDelta(t, c.dollars*1e9, nanos, 0.5)
			assert.Equal(t, c.approximate, model.Approximate(c.tokens, december))
		})
	}
}

func TestPricesAsBilled(t *testing.T) {
	assertBilled(t, newCatalog(t), map[string]billed{
		"Azure's spelling":      {Call{Model: "gpt-35-turbo-1106"}, Tokens{Input: 10000, Output: 1000}, 0.012, false},
		"the same at Azure":     {Call{"azure", "prod", "gpt-35-turbo-1106"}, Tokens{Input: 10000, Output: 1000}, 0.012, false},
		"five-minute writes":    {sonnet, Tokens{Input: 40200, CacheWrite: 40000, Output: 500}, 0.1581, false},
		"one-hour writes":       {sonnet, Tokens{Input: 41000, CacheWrite: 40000, CacheWrite1h: 40000, Output: 500}, 0.2505, false},
		"only the hour's count": {sonnet, Tokens{Input: 41000, CacheWrite1h: 40000, Output: 500}, 0.2505, false},
		"flex":                  {gpt5, Tokens{Input: 20000, Output: 4000, ServiceTier: "flex"}, 0.0325, false},
		"priority":              {gpt5, Tokens{Input: 20000, Output: 4000, ServiceTier: "PRIORITY"}, 0.13, false},
		"a batch":               {gpt5, Tokens{Input: 20000, Output: 4000, ServiceTier: "default", Batch: true}, 0.0325, false},
		"batch as a tier":       {sonnet, Tokens{Input: 1000, Output: 1000, ServiceTier: "batch"}, 0.009, false},
		"a picture":             {Call{"gcp.gemini", "gemini-2.5-flash-image", ""}, Tokens{Input: 20, Output: 1290, OutputImage: 1290}, 0.038706, false},
		"only pictures":         {Call{Model: "gpt-image-1"}, Tokens{Input: 100, Output: 1000, OutputImage: 1000}, 0.0405, false},
		"an image as input":     {gpt5, Tokens{Input: 1000, InputImage: 800}, 0.00125, false},
		"speech":                {realtime, Tokens{Input: 4000, InputAudio: 3000, Output: 1000, OutputAudio: 900}, 0.1592, false},
		"cached text":           {realtime, Tokens{Input: 10000, CacheRead: 9000, Output: 100}, 0.0092, false},
		"searches":              {Call{Model: "claude-sonnet-4-6"}, Tokens{Input: 5000, Output: 400, WebSearches: 3}, 0.051, false},
		"an unknown gateway":    {Call{"snowflake", "snowflake/claude-opus-4-5", ""}, Tokens{Input: 100000, Output: 2000}, 0.55, false},
	})
}

func TestEstimatesThatMayBeOff(t *testing.T) {
	assertBilled(t, newCatalog(t), map[string]billed{
		"an unknown tier":         {gpt5, Tokens{Input: 1000, ServiceTier: "scale"}, 0.00125, true},
		"another provider's tier": {sonnet, Tokens{Input: 1000, ServiceTier: "priority"}, 0.003, true},
		"a reseller's tier":       {Call{"azure", "gpt-5", ""}, Tokens{Input: 1000, ServiceTier: "flex"}, 0.00125, true},
		"no batch rates":          {realtime, Tokens{Input: 1000, Batch: true}, 0.004, true},
		"no audio rate":           {Call{Model: "gpt-4o-audio-preview"}, Tokens{Input: 1000, InputAudio: 900}, 0.0025, true},
		"no image rate":           {gpt5, Tokens{Output: 1000, OutputImage: 900}, 0.01, true},
		"no cache rate":           {Call{Model: "gpt-3.5-turbo"}, Tokens{Input: 1000, CacheRead: 900}, 0.0005, true},
		"no one-hour rate":        {gpt5, Tokens{Input: 1000, CacheWrite: 900, CacheWrite1h: 900}, 0.00125, true},
		"no search rate":          {sonnet, Tokens{Input: 1000, FileSearches: 2}, 0.003, true},
		"a part above its whole":  {realtime, Tokens{Output: 1000, OutputAudio: math.MaxInt64}, 0.064, true},
		"an overlap not given":    {realtime, Tokens{Input: 1000, CacheRead: 900, InputAudio: 500}, 0.00356, true},
	})
}

func TestTiers(t *testing.T) {
	model := newCatalog(t).Find(gpt5)
	for _, name := range []string{"", "default", "auto", "standard", "on_demand", "ON_DEMAND"} {
		assert.False(t, model.Approximate(Tokens{Input: 1, ServiceTier: name}, beforeTiers), name)
	}
	assert.True(t, model.Approximate(Tokens{Input: 1, ServiceTier: "flex"}, beforeTiers))
	assert.True(t, model.Approximate(Tokens{Input: 1, Batch: true}, beforeTiers))
}

func TestAFreeModelIsNeverInDoubt(t *testing.T) {
	catalog := newCatalog(t, Override{Model: "house", Input: new(0.0), Output: new(0.0)})
	free := catalog.Find(Call{Model: "house"})
	assert.False(t, free.Charges(december))
	assert.False(t, free.Approximate(Tokens{Input: 10, InputAudio: 5, ServiceTier: "flex"}, december))
	assert.True(t, catalog.Find(gpt5).Charges(december))
}

func TestAnyCountsCostWhatTheirWholesAllow(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values := []int64{math.MinInt64, -5, 0, 0, 1, 700, 1000, 250000, math.MaxInt64}
	for _, seller := range newCatalog(t).table.Providers {
		for _, model := range seller.Models {
			if len(model.Periods) == 0 {
				continue
			}
			var tokens Tokens
			for _, field := range reflect.ValueOf(&tokens).Elem().Fields() {
				if field.CanInt() {
					field.SetInt(values[random.IntN(len(values))])
				}
			}
			nanos, _ := model.Estimate(tokens, december)
			require.GreaterOrEqual(t, nanos, int64(0), "%s %+v", model.ID, tokens)

			tokens.Input, tokens.Output, tokens.WebSearches, tokens.FileSearches = 1000, 1000, 0, 0
			inForce := &model.periodAt(december).Rates
			var dearest float64
			for u := input; u.isToken(); u++ {
				dearest = max(dearest, inForce.nanosEach(u, tokens.Input))
			}
			nanos, ok := model.Estimate(tokens, december)
			require.True(t, ok)
			require.GreaterOrEqual(t, nanos, int64(0), "%s %+v", model.ID, tokens)
			require.LessOrEqual(t, float64(nanos), 2000*dearest+inForce.nanosEach(requests, 0)+1, "%s %+v", model.ID, tokens)
		}
	}
}

func TestEstimatingAllocatesNothing(t *testing.T) {
	model := newCatalog(t).Find(gpt5)
	tokens := Tokens{Input: 1000, CacheRead: 10, Output: 100, WebSearches: 1, ServiceTier: "Flex", Batch: true}
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		model.Estimate(tokens, december)
		model.Approximate(tokens, december)
		model.Charges(december)
	}))
}
