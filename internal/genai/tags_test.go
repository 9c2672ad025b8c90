package genai

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

func TestTagsAreWhatASearchOfMetadataFinds(t *testing.T) {
	random, keys := rand.New(rand.NewPCG(5, 6)), []string{"feature", "app.tier"}
	values := []any{"search", "chat", int64(3), 2.5, true, []any{"a", int64(1)}}
	objects := []any{
		`{"feature":"from text","app.tier":7}`, `{"app.tier":[1,"x"],"feature":1.50}`, `{"feature":"cut`, "no object",
		map[string]any{"feature": "from map"}, map[string]any{"app.tier": false},
	}
	layer := func() pcommon.Map {
		raw := map[string]any{}
		for _, prefix := range []string{"", "respan.metadata.", "keywordsai.metadata.", "other."} {
			for _, key := range keys {
				if random.IntN(4) == 0 {
					raw[prefix+key] = values[random.IntN(len(values))]
				}
			}
		}
		for _, carrier := range carriers {
			if random.IntN(4) == 0 {
				raw[carrier] = objects[random.IntN(len(objects))]
			}
		}
		attributes := pcommon.NewMap()
		require.NoError(t, attributes.FromRaw(raw))
		return attributes
	}
	index, found := NewTagIndex(keys), make([]TagValue, len(keys))
	for range 3000 {
		resource, span := layer(), layer()
		index.ReadResource(resource, found)
		index.ReadSpan(span, found)
		for i, key := range keys {
			want := ""
			if value, ok := Metadata(resource, span).Get(key); ok {
				want = value.AsString()
			}
			require.Equal(t, want, found[i].Text, "%s of %v under %v", key, span.AsRaw(), resource.AsRaw())
		}
	}
}

func TestASpanWithoutTagsCostsNoAllocation(t *testing.T) {
	index, found, span := NewTagIndex([]string{"feature"}), make([]TagValue, 1), pcommon.NewMap()
	require.NoError(t, span.FromRaw(map[string]any{"gen_ai.request.model": "gpt-4o", "seven77": 7}))
	assert.Zero(t, testing.AllocsPerRun(10, func() { index.ReadSpan(span, found) }))
}
