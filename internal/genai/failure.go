package genai

import (
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// aroundCalls are coding agents' spans, above or below a call, that fail when it does. They have no call key to pair them by.
var aroundCalls = []string{
	"claude_code.tool.execution", "qwen-code.tool.execution", "schedule_tool_calls",
	"dispatch_tool_call*", "handle_tool_call*", "unified_exec.*", "Tool.execute",
	"claude_code.interaction", "qwen-code.interaction",
	"endpoint_session.*", "model_client.*", "*stream_request", "*run_sampling_request",
}

func (r *Reader) repeatsFailure() bool {
	span := r.current
	if span.Status().Code() != ptrace.StatusCodeError {
		return false
	}
	if span.Name() == "codex.sse_event" || span.Name() == "codex.websocket_event" {
		// Codex logs the event that broke a stream, and then the stream's end with the same error.
		return textOf(span.Attributes(), "event.kind") != "response.completed"
	}
	return matchesAny(span.Name(), aroundCalls) && r.sentByAny(agentMarks)
}

var agentMarks = []*marks{&claudeCode.marks, &codex.marks, &geminiCLI.marks, &qwenCode.marks, &opencode.marks}
