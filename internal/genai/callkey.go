package genai

import (
	"cmp"
	"encoding/binary"

	"github.com/cespare/xxhash/v2"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// callKey hashes what both the log record and the span of one call always have. Request ids are not among that.
// Two calls may share a key, since totals pair records with spans one to one.
func callKey(spanRole role, span ptrace.Span, fields *Fields, toolName string) int64 {
	switch spanRole {
	case claudeCall:
		return hashCall(spanRole, fields.Thread,
			fields.Input.Value, fields.Output.Value, fields.CacheRead.Value, fields.CacheWrite.Value)
	case geminiCall, qwenCall:
		return hashCall(spanRole, fields.Thread, fields.Input.Value, fields.Output.Value)
	case codexCall:
		// Codex has a span for every streamed event, and none of them names the conversation.
		if !fields.HasTokens() {
			return 0
		}
		return hashCall(spanRole, "", fields.Input.Value, fields.Output.Value, fields.CacheRead.Value)
	case claudeTool, geminiTool:
		// Gemini CLI's records have no call id, nor have those of older versions of Claude Code.
		return hashCall(spanRole, toolName)
	case codexTool, qwenTool:
		attributes := span.Attributes()
		return hashCall(spanRole, cmp.Or(textOf(attributes, "call_id"), textOf(attributes, "gen_ai.tool.call.id"), toolName))
	default:
		return 0
	}
}

func hashCall(spanRole role, name string, counts ...int64) int64 {
	text := make([]byte, 0, 160)
	text = append(text, byte(spanRole))
	text = append(append(text, name...), 0)
	for _, count := range counts {
		text = binary.AppendVarint(text, count)
	}
	return int64(xxhash.Sum64(text)>>1 | 1)
}
