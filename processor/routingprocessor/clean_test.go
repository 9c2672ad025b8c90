package routingprocessor

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/xpdata"

	"github.com/spanledger/spanledger/internal/otlptest"
	"github.com/spanledger/spanledger/internal/tenancy"
)

func TestLastValueOfARepeatedKeyWins(t *testing.T) {
	for _, others := range []int{0, keySetCapacity - 2, keySetCapacity * 4} {
		var builder xpdata.MapBuilder
		want := map[string]any{"twice": "last"}
		builder.AppendEmpty("twice").SetStr("first")
		for i := range others {
			builder.AppendEmpty(fmt.Sprint(i)).SetInt(1)
			want[fmt.Sprint(i)] = int64(1)
		}
		builder.AppendEmpty("twice").SetStr("last")
		outer := pcommon.NewMap()
		inner := outer.PutEmptyMap("nested")
		builder.UnsafeIntoMap(inner)

		(&cleaner{maxValueBytes: 256}).attributes(outer, true)
		assert.Equal(t, len(want), inner.Len())
		assert.Equal(t, want, inner.AsRaw())
	}
}

func TestInvalidUTF8AndNonFiniteNumbers(t *testing.T) {
	const broken, repaired = "a\xffb", "a\uFFFDb"
	traces, resource, span := oneSpan()
	scope, event, link := resource.ScopeSpans().At(0).Scope(), span.Events().AppendEmpty(), span.Links().AppendEmpty()
	for _, set := range []func(string){
		resource.SetSchemaUrl, resource.ScopeSpans().At(0).SetSchemaUrl, scope.SetName, scope.SetVersion,
		span.SetName, span.TraceState().FromRaw, span.Status().SetMessage, event.SetName, link.TraceState().FromRaw,
	} {
		set(broken)
	}
	maps := []pcommon.Map{resource.Resource().Attributes(), scope.Attributes(), span.Attributes(), event.Attributes(), link.Attributes()}
	for _, attributes := range maps {
		require.NoError(t, attributes.FromRaw(map[string]any{broken: []any{broken, math.NaN(), map[string]any{"up": math.Inf(1), "down": math.Inf(-1)}}}))
	}

	route(t, tenancy.Request{Caller: keyCaller("key")}, traces)
	assert.NotContains(t, string(otlptest.Protobuf(t, traces)), broken)
	assert.Equal(t, repaired, span.Name())
	for _, attributes := range maps {
		assert.Equal(t, []any{repaired, "NaN", map[string]any{"up": "Infinity", "down": "-Infinity"}}, attributes.AsRaw()[repaired])
	}
	assert.NotContains(t, span.Attributes().AsRaw(), truncatedKey)
}

func TestCutValuesAreMarked(t *testing.T) {
	traces, resource, span := oneSpan()
	span.Attributes().PutEmptyBytes("image").FromRaw(make([]byte, 5000))
	whole := resource.ScopeSpans().At(0).Spans().AppendEmpty()
	whole.SetTraceID(otlptest.TraceID(1))
	whole.SetSpanID(otlptest.SpanID(2))
	whole.Attributes().PutStr("fits", strings.Repeat("x", 2048))

	route(t, tenancy.Request{Caller: keyCaller("key")}, traces)
	assert.Len(t, span.Attributes().AsRaw()["image"], 2048)
	assert.Equal(t, true, span.Attributes().AsRaw()[truncatedKey])
	assert.NotContains(t, whole.Attributes().AsRaw(), truncatedKey)
}

func TestTextIsCutOnACharacterBoundary(t *testing.T) {
	for limit := 256; limit < 264; limit++ {
		sent := strings.Repeat("a😀é", 100)
		got := (&cleaner{maxValueBytes: limit}).text(sent)
		head, marked := strings.CutSuffix(got, "…[truncated from 700 bytes]")
		assert.True(t, marked && utf8.ValidString(got) && strings.HasPrefix(sent, head), got)
		assert.InDelta(t, limit-2, len(got), 2)
	}
	// Repair makes this longer than the limit that it fitted.
	assert.LessOrEqual(t, len((&cleaner{maxValueBytes: 256}).text(strings.Repeat("a\xff", 128))), 256)
}
