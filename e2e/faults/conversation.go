package faults

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

const (
	// One call in conversationEvery carries its sender's conversation, which begins again at longestConversation bytes.
	conversationEvery   = 8
	longestConversation = 12_000
)

var systemPrompt = sentences(rand.New(rand.NewPCG(0, 0)), 100)

func sentences(random *rand.Rand, count int) string {
	var text strings.Builder
	for range count {
		fmt.Fprintf(&text, "Summarise ticket %d for the morning report. ", random.Uint32())
	}
	return text.String()
}

// prompt gives a call its text, and the text's hash, by which the audit knows it again.
func (a *author) prompt(call ptrace.Span) {
	text := sentences(a.random, 1)
	if a.random.IntN(conversationEvery) == 0 {
		if a.conversation == "" || len(a.conversation) > longestConversation {
			a.conversation = systemPrompt
		}
		a.conversation += sentences(a.random, 15)
		text = a.conversation
	}
	call.Attributes().PutStr("gen_ai.prompt", text)
	call.Attributes().PutStr("prompt.sha256", fmt.Sprintf("%X", sha256.Sum256([]byte(text))))
}

// auditText requires that every call has the text that it was sent with. own is a WHERE clause.
func auditText(t testing.TB, conn driver.Conn, own string) {
	t.Helper()
	var conversations, changed uint64
	require.NoError(t, conn.QueryRow(t.Context(), `SELECT countIf(length(attributes['gen_ai.prompt']) > ?),
		countIf(hex(SHA256(attributes['gen_ai.prompt'])) != attributes['prompt.sha256']) FROM recorded_spans`+own+" AND name = 'chat'",
		len(systemPrompt)).Scan(&conversations, &changed))
	require.Positive(t, conversations, "calls with a conversation")
	require.Zero(t, changed, "calls whose text is not what was sent")
}
