package sdks

import (
	"context"
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
)

// These are as in conversation.mjs.
const user, thread, question = "dev@example.com", "chat-1", "Weather in Oslo?"

type totals struct {
	ModelCalls, ToolCalls                              int64
	TokensInput, TokensOutput                          int64
	TokensCacheRead, TokensCacheWrite, TokensReasoning int64
}

type spend struct {
	Total struct {
		totals
		CostUSD, EstimatedCostUSD float64
	}
	Rows []struct {
		Key string
		totals
	}
	UnpricedModels []struct{ Model string }
	Doubts         []struct{ Cause, Sender, Model string }
}

type message struct{ Role, Content string }

type span struct {
	Scope       struct{ Name string }
	TokensInput int64
	Input       []message
}

func TestSDKs(t *testing.T) {
	if _, err := os.Stat("node_modules"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("needs the npm packages that make test installs")
	}
	c := harness.Start(t, harness.Options{})

	t.Run("LangWatch", func(t *testing.T) {
		t.Parallel()
		org, key := newProject(t, c)
		assertBilled(t, org, run(t, []string{"langwatch.mjs"}, "LANGWATCH_ENDPOINT="+c.HTTP, "LANGWATCH_API_KEY="+key))
	})

	t.Run("Langfuse", func(t *testing.T) {
		t.Parallel()
		org, key := newProject(t, c)
		assertBilled(t, org, run(t, []string{"langfuse.mjs"},
			"LANGFUSE_BASE_URL="+c.HTTP, "LANGFUSE_PUBLIC_KEY=unused", "LANGFUSE_SECRET_KEY="+key))
	})

	for name, program := range map[string][]string{
		"OpenInference and Anthropic in one trace":       {"openinference.mjs"},
		"OpenInference and Anthropic in separate traces": {"openinference.mjs", "no-parent"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			org, key := newProject(t, c)
			billed := run(t, program, "OTEL_EXPORTER_OTLP_ENDPOINT="+c.HTTP, "OTEL_EXPORTER_OTLP_HEADERS=Authorization=Bearer%20"+key)
			assertBilled(t, org, billed)

			copies := map[string]int64{}
			for _, s := range harness.Lines[span](t, org, "spans", "--limit", "0") {
				if s.TokensInput > 0 {
					copies[s.Scope.Name]++
				}
			}
			assert.Equal(t, map[string]int64{
				"@arizeai/openinference-instrumentation-langchain": billed.calls, "com.anthropic.sdk.typescript": billed.calls,
			}, copies, "both must report every call")
		})
	}
}

func newProject(t *testing.T, c *harness.Collector) (org harness.Org, key string) {
	t.Helper()
	org = c.NewOrg(t, "weather")
	return org, org.NewKey(t, "--project", "weather").Secret
}

// run starts a program with no variables but these, so that it can inherit no key, proxy or hosted endpoint.
func run(t *testing.T, program []string, exporter ...string) bill {
	t.Helper()
	p := startProvider(t)
	ctx, cancel := context.WithTimeout(t.Context(), 2*harness.Patience)
	defer cancel()
	node := exec.CommandContext(ctx, "node", program...)
	node.Env = append([]string{
		"PATH=" + os.Getenv("PATH"),
		"OPENAI_BASE_URL=" + p.url + "/v1", "OPENAI_API_KEY=unused", "ANTHROPIC_BASE_URL=" + p.url, "ANTHROPIC_API_KEY=unused",
		"LANGSMITH_TRACING=false", "LANGFUSE_MEDIA_UPLOAD_ENABLED=false", "OTEL_METRICS_EXPORTER=none", "OTEL_LOGS_EXPORTER=none",
	}, exporter...)
	output, err := node.CombinedOutput()
	require.NoError(t, err, "%s", output)
	t.Logf("%s", output)

	billed := p.billed()
	require.Equal(t, []int64{3, 1, 1}, []int64{billed.calls, billed.streamed, billed.toolCalls}, "calls, streamed calls and tool calls")
	return billed
}

func assertBilled(t *testing.T, org harness.Org, billed bill) {
	t.Helper()
	want := totals{
		ModelCalls: billed.calls, ToolCalls: billed.toolCalls, TokensInput: billed.input, TokensOutput: billed.output,
		TokensCacheRead: billed.cacheRead, TokensCacheWrite: billed.cacheWrite, TokensReasoning: billed.reasoning,
	}
	report := harness.JSON[spend](t, org, "spend", "--by", "user")
	assert.Equal(t, want, report.Total.totals, "total")
	assert.InDelta(t, billed.dollars, report.Total.CostUSD+report.Total.EstimatedCostUSD, 1e-8, "dollars")
	assert.Empty(t, report.UnpricedModels, "unpricedModels")
	assert.Empty(t, report.Doubts, "doubts")

	byUser := map[string]totals{}
	for _, row := range report.Rows {
		if row.totals != (totals{}) {
			byUser[row.Key] = row.totals
		}
	}
	assert.Equal(t, map[string]totals{user: want}, byUser, "by user")

	assert.True(t, slices.ContainsFunc(harness.Lines[span](t, org, "spans", "--thread", thread), func(s span) bool {
		return s.TokensInput > 0 && slices.Contains(s.Input, message{"user", question})
	}), "no model call in the thread shows the question")
}
