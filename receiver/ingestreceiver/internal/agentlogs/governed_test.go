package agentlogs_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/consumer/consumertest"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor/processortest"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
	"github.com/spanledger/spanledger/processor/governanceprocessor"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/agentlogs"
)

func govern(t *testing.T, traces ptrace.Traces) ptrace.Traces {
	t.Helper()
	factory, sink := governanceprocessor.NewFactory(), &consumertest.TracesSink{}
	p, err := factory.CreateTraces(t.Context(), processortest.NewNopSettings(factory.Type()), factory.CreateDefaultConfig(), sink)
	require.NoError(t, err)
	require.NoError(t, p.ConsumeTraces(t.Context(), traces))
	return sink.AllTraces()[0]
}

func TestLogRecordsShareCallKeysWithTheirSpans(t *testing.T) {
	for agent, shared := range map[string]int{"claude-code": 2, "codex": 1, "gemini-cli": 2} {
		spanTypes := map[any]any{}
		for _, results := range genaitest.Results(govern(t, genaitest.Traces(t, agent))) {
			assert.NotContains(t, results, attr.FromLog)
			if key, ok := results[attr.CallKey]; ok {
				spanTypes[key] = results[attr.EventType]
			}
		}
		assert.Len(t, spanTypes, shared, agent)
		converted, _ := agentlogs.ToTraces(genaitest.Logs(t, agent))
		for _, results := range genaitest.Results(govern(t, converted)) {
			assert.Equal(t, true, results[attr.FromLog])
			assert.Equal(t, "dev@example.com", results[attr.Actor])
			if spanTypes[results[attr.CallKey]] == results[attr.EventType] {
				delete(spanTypes, results[attr.CallKey])
			}
		}
		assert.Empty(t, spanTypes, "%s has spans with no log record", agent)
	}
}

func TestDroppingContentKeepsEveryResult(t *testing.T) {
	for _, agent := range []string{"claude-code", "codex", "gemini-cli"} {
		t.Run(agent, func(t *testing.T) {
			converted, _ := agentlogs.ToTraces(genaitest.Logs(t, agent))
			genaitest.CheckDropping(t, converted, govern)
		})
	}
}
