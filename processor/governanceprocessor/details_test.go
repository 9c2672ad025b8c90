package governanceprocessor

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
)

func TestPriceDetails(t *testing.T) {
	g, err := newGovernor(&Config{})
	require.NoError(t, err)
	for name, want := range map[string]int64{
		"report-flex-tier": 1, "report-cache-write-1h-langsmith": 1, "report-web-search-fee": 1, "report-image-output": 1,
		"report-cache-write-5m-langfuse-langchain": 0, "sdk-otel-openai": 0,
	} {
		_, traces := loadCase(t, name)
		_, err := g.process(t.Context(), traces)
		require.NoError(t, err)
		var most int64
		eachSpan(traces, func(_ string, span ptrace.Span) {
			if details, ok := span.Attributes().Get(attr.PriceDetails); ok {
				assert.Positive(t, details.Int(), name)
				most = max(most, details.Int())
			}
		})
		assert.Equal(t, want, most, name)
	}
}
