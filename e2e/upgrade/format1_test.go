package upgrade

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// What docs/upgrading.md says of the spans that format 1 stored, in a store whose settlement one hot trace had stopped for good.
func TestFormat1IsCorrectedAndUnstuck(t *testing.T) {
	t.Parallel()
	r := release(filepath.Join(enginetest.Root(t), ".build", "releases", "1"))
	c := harness.Prepare(t, harness.Options{Config: r.file("config.example.yaml"), Backend: &harness.Backend{}})
	c.Program = r.file("otelcol-spanledger")
	c.Restart(t)
	org, stuck := c.NewOrg(t, "app"), c.NewOrg(t, "hot")
	app, hot := feed{c.HTTP + "/v1/traces", org.NewKey(t, "--project", "app").Secret}, feed{c.HTTP + "/v1/traces", stuck.NewKey(t, "--project", "hot").Secret}

	const hotTrace = 99
	hot.send(t, call(hotTrace, 2))
	id := traceID(hotTrace)
	require.NoError(t, harness.Connect(t, c.DSN(t)).Exec(t.Context(), fmt.Sprintf(
		"INSERT INTO trace_index SELECT xxHash64(unhex('%s')), now64(9) - toIntervalSecond(number + 60), 30 FROM numbers(530000)", id)))
	hot.send(t, call(hotTrace, 3))
	app.send(t,
		newSpan(1, 1, "claude_code.llm_request", map[string]any{"model": "claude-sonnet-4-5", "input_tokens": 900, "cache_read_tokens": 100, "user.email": "Ana@Example.com"}),
		newSpan(2, 1, "chat", map[string]any{"model": "gpt-4o", "input_tokens": 500, "gen_ai.usage.cache_read.input_tokens": 200, "user.email": person}),
		newSpan(3, 2, "login", map[string]any{"user.email": person}), call(3, 3), call(4, 2))
	app.send(t, agent(4, person))
	app.send(t, call(4, 2))

	c.Program = ""
	c.Restart(t)
	byUser := func(org harness.Org) (spend api.Spend) {
		require.Eventually(t, func() bool {
			spend = harness.JSON[api.Spend](t, org, "spend", "--by", "user")
			return !slices.ContainsFunc(spend.Caveats, func(c api.Caveat) bool { return c.Cause != "trace_too_large" })
		}, harness.Patience, 50*time.Millisecond)
		return spend
	}
	spend := byUser(org)
	assert.False(t, spend.Provisional)
	assert.Equal(t, []any{"2", uint64(1000 + 500 + 100 + 100), uint64(4)}, []any{spend.Total.CostUSD.String(), spend.Total.TokensInput, spend.Total.ModelCalls})
	require.Len(t, spend.Rows, 2, "the person in both spellings, and the call beside the login")
	require.Len(t, spend.Doubts, 1)
	assert.Equal(t, []string{"old_cache_count", "gpt-4o"}, []string{spend.Doubts[0].Cause, spend.Doubts[0].Model})

	org.CLI(t, "verify")
	org.CLI(t, "verify", "--repair")
	repaired := byUser(org)
	assert.Len(t, repaired.Rows, 1)
	assert.Equal(t, spend.Total, repaired.Total)

	for range 2 {
		hot.send(t, call(hotTrace, 2), call(hotTrace, 4))
		spend = byUser(stuck)
		assert.Equal(t, []any{uint64(3), true}, []any{spend.Total.Events, spend.Provisional})
	}
}
