package genai

// The span names here include those that the receiver gives to log records.

// agentContent is content on the spans of any coding agent.
var agentContent = []string{
	"tools", "file_path", "cwd", "command", "prompt_text", "response", "body", "arguments", "output", "reasoning",
}

var claudeCode = dialect{
	keys: keyLists{
		tool:               {"tool_name"},
		cost:               {"cost_usd"},
		cacheReadTokens:    {"cache_read_tokens"},
		cacheWriteTokens:   {"cache_creation_tokens"},
		cacheWrite1hTokens: {"cache_creation_1h_tokens"},
		speed:              {"speed"},
	},
	apart: []field{cacheReadTokens, cacheWriteTokens},
	kinds: []kind{
		{spanName, wrapper, []string{"claude_code.interaction"}},
		{spanName, claudeCall, []string{"claude_code.llm_request", "claude_code.api_request", "claude_code.api_error"}},
		{spanName, claudeTool, []string{"claude_code.tool", "claude_code.tool_result"}},
		{spanName, mentionHint, []string{"claude_code.tool.execution", "claude_code.tool.blocked_on_user", "claude_code.hook"}},
		{"span.type", wrapper, []string{"interaction"}},
		{"span.type", claudeCall, []string{"llm_request"}},
	},
	input: []messageSource{
		{key: "user_system_prompt", shape: instructions},
		{key: "user_prompt", shape: verbatim},
		{key: "tool_input", shape: verbatim, role: roleTool},
		{key: "tool_parameters", shape: verbatim, role: roleTool},
		{key: "new_context", shape: verbatim},
		{key: "prompt", shape: verbatim},
	},
	output: []messageSource{{key: "response.model_output", shape: verbatim}},
	content: []string{
		"system_prompt_preview", "system_reminders", "response.thinking_output", "full_command", "bash_command",
		"tool_output", "tool_result", "hook_definitions",
	},
	marks:      marks{names: []string{"claude_code.*"}},
	ownOutput:  []messageSource{{key: "response", shape: verbatim}},
	ownContent: agentContent,
	toolSpans:  []string{"claude_code.tool*", "claude_code.hook*"},
}

var codex = dialect{
	keys: keyLists{
		actor:            {"user.account_id"},
		thread:           {"conversation.id"},
		inputTokens:      {"input_token_count", "codex.turn.token_usage.input_tokens"},
		outputTokens:     {"output_token_count", "codex.turn.token_usage.output_tokens"},
		totalTokens:      {"codex.usage.total_tokens", "codex.turn.token_usage.total_tokens"},
		cacheReadTokens:  {"cached_token_count", "codex.turn.token_usage.cached_input_tokens"},
		cacheWriteTokens: {"cache_write_token_count", "codex.turn.token_usage.cache_write_input_tokens"},
		reasoningTokens: {
			"reasoning_token_count", "codex.usage.reasoning_output_tokens", "codex.turn.token_usage.reasoning_output_tokens",
		},
	},
	kinds: []kind{
		{spanName, wrapper, []string{"session_task.turn"}},
		{spanName, codexCall, []string{"handle_responses", "codex.sse_event", "codex.websocket_event", "codex.api_request"}},
		{spanName, codexTool, []string{"codex.tool_result"}},
		{"codex.tool.phase", codexTool, []string{"dispatch"}},
		{"codex.turn.token_usage.input_tokens", wrapper, []string{anyValue}},
	},
	marks:      marks{scopes: []string{"codex_"}, names: []string{"codex.*"}, keys: []string{"target=codex_"}},
	ownOutput:  []messageSource{{key: "response", shape: verbatim}},
	ownContent: agentContent,
	toolSpans:  []string{"codex.tool*"},
}

var geminiCLI = dialect{
	keys: keyLists{
		actor:            {"installation.id"},
		totalTokens:      {"total_token_count"},
		cacheReadTokens:  {"cached_content_token_count"},
		reasoningTokens:  {"thoughts_token_count"},
		toolPromptTokens: {"tool_token_count"},
	},
	apart: []field{reasoningTokens},
	kinds: []kind{
		{"gen_ai.operation.name", wrapper, []string{"agent_call", "user_prompt"}},
		{"gen_ai.operation.name", geminiCall, []string{"llm_call"}},
		{"gen_ai.operation.name", geminiTool, []string{"tool_call"}},
		{spanName, geminiCall, []string{"llm_call", "gemini_cli.api_response", "gemini_cli.api_error"}},
		{spanName, geminiTool, []string{"gemini_cli.tool_call"}},
	},
	input:      []messageSource{{key: "request_text"}, {key: "function_args", shape: verbatim, role: roleTool}},
	output:     []messageSource{{key: "response_text"}},
	marks:      marks{names: []string{"gemini_cli.*"}, keys: []string{"gen_ai.agent.name=gemini-cli"}},
	ownContent: agentContent,
	toolSpans:  []string{"gemini_cli.tool*", "tool_call", "schedule_tool_calls"},
}

// qwenCode began as a fork of Gemini CLI, and its log records have the same keys.
var qwenCode = dialect{
	keys: keyLists{actor: {"gen_ai.user.id"}, responseID: {"response_id"}},
	kinds: []kind{
		{spanName, wrapper, []string{"qwen-code.interaction", "qwen-code.subagent"}},
		{spanName, qwenCall, []string{"qwen-code.llm_request", "qwen-code.api_response", "qwen-code.api_error"}},
		{spanName, qwenTool, []string{"qwen-code.tool", "qwen-code.tool_call"}},
		{spanName, mentionHint, []string{"qwen-code.tool.execution", "qwen-code.tool.blocked_on_user", "qwen-code.hook"}},
	},
	marks:      marks{scopes: []string{"qwen-code"}, names: []string{"qwen-code.*"}},
	ownContent: agentContent,
	toolSpans:  []string{"qwen-code.tool*", "qwen-code.hook"},
}

// copilot is Copilot CLI and Copilot Chat, which both follow the conventions. The CLI's github.copilot.cost is not in dollars.
var copilot = dialect{
	keys:   keyLists{thread: {"copilot_chat.chat_session_id"}},
	kinds:  []kind{{"gen_ai.operation.name", noCall, []string{"execute_hook", "content_event"}}},
	input:  []messageSource{{key: "copilot_chat.user_request", shape: verbatim}},
	output: []messageSource{{key: "copilot_chat.markdown_content", shape: verbatim}},
	content: []string{
		"github.copilot.tool.parameters.command", "github.copilot.tool.parameters.file_path",
		"copilot_chat.reasoning_content", "copilot_chat.prompt_context", "copilot_chat.prompt_instructions",
		"copilot_chat.hook_command", "copilot_chat.hook_input", "copilot_chat.hook_output", "copilot_chat.file.relative_path",
		"copilot_chat.request.options", "copilot_chat.request.shape",
	},
	marks:      marks{scopes: []string{"github.copilot", "copilot-chat"}, keys: []string{"copilot_chat.chat_session_id"}},
	ownContent: []string{"toolDefinitions"},
	toolSpans:  []string{"execute_tool*", "execute_hook*"},
}

// opencode reports its calls through Vercel's SDK, and each tool a second time in a span of its own.
var opencode = dialect{
	kinds:     []kind{{spanName, mentionHint, []string{"Tool.execute"}}},
	marks:     marks{scopes: []string{"opencode"}, keys: []string{"ai.telemetry.functionId=session.llm"}},
	toolSpans: []string{"Tool.execute", "ai.toolCall"},
}
