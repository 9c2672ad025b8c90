package genai

import (
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
)

// callOf says what the span itself is. Many spans only carry the name of a model or a tool.
func callOf(spanRole role, scope pcommon.InstrumentationScope, span ptrace.Span, fields *Fields) string {
	switch {
	case spanRole == codexCall && fields.HasTokens(), span.Name() == "call_llm", fields.Action == "chat" && !fields.Wrapper:
		return attr.CallModel
	case strings.HasPrefix(scope.Name(), "codex"):
		if textOf(span.Attributes(), "codex.tool.phase") == "dispatch" {
			return attr.CallTool
		}
		return attr.CallNone
	default:
		return attr.DefaultCall(fields.EventType, fields.Wrapper)
	}
}
