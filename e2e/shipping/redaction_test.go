package shipping

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/genai/genaitest"
)

func TestRedactionExampleMasksSecretsAndKeepsAttribution(t *testing.T) {
	c := harness.Start(t, harness.Options{Overlay: source(t, "examples/collector/redaction.yaml")})
	org := c.Default()
	key := org.NewKey(t, "--project", "default")
	org.CLI(t, "org", "update", org.Slug, "--tag", "note")
	secrets := []string{
		"sk-proj-" + strings.Repeat("a", 40), "sk-ant-api03-" + strings.Repeat("b", 40), "AKIA" + strings.Repeat("C", 16),
		"AIza" + strings.Repeat("d", 35), "ghp_" + strings.Repeat("e", 36), "Bearer " + strings.Repeat("f", 30), key.Secret,
		"4111 1111 1111 1111", "5555-5555-5555-4444", "6011111111111117", "3782 822463 10005",
	}
	prompt := "Use these:\n" + strings.Join(secrets, "\n") + "\nfor task-0123456789abcdefghijklmn"
	type part struct {
		Type    string `json:"type"`
		Content string `json:"content"`
	}
	parts, err := json.Marshal([]part{{"text", prompt}})
	require.NoError(t, err)

	const cardLikeUser = "4000000000000002"
	traces := genaitest.Traces(t, "openrouter")
	span := genaitest.Spans(traces).At(0)
	require.NoError(t, span.Attributes().FromRaw(genaitest.Attributes{
		"user.id": cardLikeUser, "gen_ai.request.model": "gpt-4o", "gen_ai.usage.cost": 0.25, "gen_ai.usage.input_tokens": 100,
		"gen_ai.input.messages":             `[{"role":"user","parts":` + string(parts) + `}]`,
		"http.request.header.authorization": "Basic c2VzYW1l",
		"note":                              secrets[2],
		"tags":                              []any{"paid", secrets[0]},
	}))
	span.Events().AppendEmpty().Attributes().PutStr("note", prompt)
	traces.ResourceSpans().At(0).Resource().Attributes().PutStr("process.command_line", "agent --key "+secrets[1])
	harness.Send(t, key.OTLPURL, key.Secret, traces)

	assert.Contains(t, tablesHolding(t, c, "Use these:"), "span_store")
	for _, secret := range append(secrets, "c2VzYW1l") {
		assert.Empty(t, tablesHolding(t, c, secret), secret)
	}
	stored := harness.JSON[api.Span](t, org, "spans", "--user", cardLikeUser, "--project", "default")
	require.Len(t, stored.Input, 1, "masked messages are still JSON")
	assert.Equal(t, "user", stored.Input[0].Role)
	assert.Regexp(t, `^Use these:(\n?\*{4}){11}\nfor task-0123456789abcdefghijklmn$`, stored.Input[0].Content)
	row := spendBy(t, org, "user").Rows[0]
	assert.Equal(t, cardLikeUser, row.Key)
	assert.Equal(t, "0.25", row.CostUSD.String())
	assert.EqualValues(t, 100, row.TokensInput)
}
