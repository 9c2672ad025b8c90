package agentlogs

import (
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// event is a kind of coding agent's log record that is kept.
type event struct {
	// spanName is also how internal/genai knows the span.
	spanName string
	provider string
	failed   bool
	// call is set on a model call whose provider is not known.
	call bool
	// opensTurn is set on a prompt.
	opensTurn bool
	// keeps picks the records to keep, where not all are.
	keeps func(attributes pcommon.Map) bool
	// renames gives standard keys to attributes whose own are too common to put in the dialect table.
	renames map[string]string
}

var (
	claudeRequest  = &event{spanName: "claude_code.api_request", provider: "anthropic"}
	claudeError    = &event{spanName: "claude_code.api_error", provider: "anthropic", failed: true}
	claudeTool     = &event{spanName: "claude_code.tool_result"}
	claudeDecision = &event{spanName: "claude_code.tool_decision"}
	claudePrompt   = &event{spanName: "claude_code.user_prompt", opensTurn: true}
	claudeReply    = &event{spanName: "claude_code.assistant_response"}

	functionAsTool = map[string]string{"function_name": "gen_ai.tool.name"}
)

var events = map[string]*event{
	// Claude Code and Cowork put the short name in event.name and the long one in the body.
	"api_request":             claudeRequest,
	"api_error":               claudeError,
	"tool_result":             claudeTool,
	"claude_code.api_request": claudeRequest,
	"claude_code.api_error":   claudeError,
	"claude_code.tool_result": claudeTool,

	"tool_decision":                  claudeDecision,
	"user_prompt":                    claudePrompt,
	"assistant_response":             claudeReply,
	"claude_code.tool_decision":      claudeDecision,
	"claude_code.user_prompt":        claudePrompt,
	"claude_code.assistant_response": claudeReply,

	"codex.conversation_starts": {spanName: "codex.conversation_starts"},
	"codex.user_prompt":         {spanName: "codex.user_prompt", opensTurn: true},
	"codex.agent_response":      {spanName: "codex.agent_response"},
	"codex.tool_decision":       {spanName: "codex.tool_decision"},

	"codex.sse_event":       {spanName: "codex.sse_event", provider: "openai", keeps: endsCodexResponse},
	"codex.websocket_event": {spanName: "codex.websocket_event", provider: "openai", keeps: endsCodexResponse},
	"codex.api_request":     {spanName: "codex.api_request", provider: "openai", keeps: reportsFailure},
	"codex.tool_result": {spanName: "codex.tool_result", renames: map[string]string{
		"arguments": "gen_ai.tool.call.arguments",
		"output":    "gen_ai.tool.call.result",
		// Codex puts the model on every record, where it would outrank the tool as the target.
		"model": "codex.model",
	}},

	"gemini_cli.api_response": {spanName: "gemini_cli.api_response", provider: "gcp.gemini"},
	"gemini_cli.api_error":    {spanName: "gemini_cli.api_error", provider: "gcp.gemini", failed: true},
	"gemini_cli.tool_call":    {spanName: "gemini_cli.tool_call", renames: functionAsTool},
	"gemini_cli.user_prompt":  {spanName: "gemini_cli.user_prompt", opensTurn: true},
	"gemini_cli.config":       {spanName: "gemini_cli.config"},

	"qwen-code.api_response": {spanName: "qwen-code.api_response", call: true},
	"qwen-code.api_error":    {spanName: "qwen-code.api_error", call: true, failed: true},
	"qwen-code.tool_call":    {spanName: "qwen-code.tool_call", renames: functionAsTool},
	"qwen-code.user_prompt":  {spanName: "qwen-code.user_prompt", opensTurn: true},
	"qwen-code.config":       {spanName: "qwen-code.config"},
}

// eventOf gives nil for a record that is not kept.
func eventOf(record plog.LogRecord) *event {
	attributes := record.Attributes()
	for _, name := range []string{record.Body().Str(), text(attributes, "event.name"), record.EventName()} {
		if found := events[name]; found != nil && (found.keeps == nil || found.keeps(attributes)) {
			return found
		}
	}
	return nil
}

// endsCodexResponse passes over the many streamed events, among them a response.completed with no counts.
func endsCodexResponse(attributes pcommon.Map) bool {
	counted := text(attributes, "input_token_count") != "" || text(attributes, "gen_ai.usage.input_tokens") != ""
	return counted && text(attributes, "event.kind") == "response.completed" || reportsFailure(attributes)
}

func reportsFailure(attributes pcommon.Map) bool {
	return text(attributes, "success") == "false" || text(attributes, "error.message") != "" ||
		number(attributes, "http.response.status_code") >= 400
}
