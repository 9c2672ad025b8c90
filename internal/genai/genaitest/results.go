package genaitest

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
)

// Results gives the governance processor's attributes, span by span.
func Results(traces ptrace.Traces) (all []Attributes) {
	for _, span := range Spans(traces).All() {
		results := Attributes{}
		for key, value := range span.Attributes().All() {
			if attr.Reserved(key) && key != attr.DropContent {
				results[key] = value.AsRaw()
			}
		}
		all = append(all, results)
	}
	return all
}

// AsJSON is text in which any planted marker can be found.
func AsJSON(t *testing.T, traces ptrace.Traces) string {
	t.Helper()
	// The marker is not readable in base64.
	for _, span := range Spans(traces).All() {
		for _, value := range span.Attributes().All() {
			if value.Type() == pcommon.ValueTypeBytes {
				value.SetStr(string(value.Bytes().AsRaw()))
			}
		}
	}
	text, err := (&ptrace.JSONMarshaler{}).MarshalTraces(traces)
	require.NoError(t, err)
	return string(text)
}

// CheckDropping requires that a fixture gives the same results with no content kept, and then holds none.
func CheckDropping(t *testing.T, kept ptrace.Traces, govern func(*testing.T, ptrace.Traces) ptrace.Traces) {
	kept.ResourceSpans().At(0).Resource().Attributes().PutStr("gen_ai.system_instructions", "PRIVATE")
	Spans(kept).At(0).Links().AppendEmpty().Attributes().PutStr("input.value", "PRIVATE")
	dropped := ptrace.NewTraces()
	kept.CopyTo(dropped)
	for _, span := range Spans(dropped).All() {
		span.Attributes().PutBool(attr.DropContent, true)
	}
	sent := strings.Count(AsJSON(t, kept), "PRIVATE")

	assert.Equal(t, Results(govern(t, kept)), Results(govern(t, dropped)))
	assert.Equal(t, sent, strings.Count(AsJSON(t, kept), "PRIVATE"))
	assert.NotContains(t, AsJSON(t, dropped), "PRIVATE")
}
