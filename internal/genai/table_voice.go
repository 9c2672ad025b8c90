package genai

// liveKit has had its content under lk.pii. since it began to mark it, and directly under lk. before.
var liveKit = dialect{
	keys: keyLists{
		tool:              {"lk.function_tool.name"},
		model:             {"lk.llm_metrics#metadata.model_name", "lk.realtime_model_metrics#metadata.model_name"},
		cacheReadTokens:   {"gen_ai.usage.input_cached_tokens"},
		inputTextTokens:   {"gen_ai.usage.input_text_tokens"},
		inputAudioTokens:  {"gen_ai.usage.input_audio_tokens"},
		outputAudioTokens: {"gen_ai.usage.output_audio_tokens"},
		usageObject:       {"lk.llm_metrics", "lk.realtime_model_metrics"},
		responseID: {
			"lk.llm_metrics#request_id", "lk.llm_metrics#requestId",
			"lk.realtime_model_metrics#request_id", "lk.realtime_model_metrics#requestId",
		},
	},
	kinds: []kind{{spanName, mentionHint, []string{"agent_session", "agent_turn", "llm_node", "llm_request_run"}}},
	input: []messageSource{
		{key: "lk.pii.instructions", shape: instructions}, {key: "lk.instructions", shape: instructions},
		{key: "lk.pii.chat_ctx"}, {key: "lk.chat_ctx"},
		{key: "lk.pii.user_input", shape: verbatim}, {key: "lk.user_input", shape: verbatim},
		{key: "lk.pii.user_transcript", shape: verbatim}, {key: "lk.user_transcript", shape: verbatim},
		{key: "lk.pii.input_text", shape: verbatim}, {key: "lk.input_text", shape: verbatim},
		{key: "lk.pii.function_tool.arguments", shape: verbatim, role: roleTool},
		{key: "lk.function_tool.arguments", shape: verbatim, role: roleTool},
	},
	output: []messageSource{
		{key: "lk.pii.response.text", shape: verbatim}, {key: "lk.response.text", shape: verbatim},
		{key: "lk.pii.response.function_calls"}, {key: "lk.response.function_calls"},
		{key: "lk.pii.function_tool.output", shape: verbatim, role: roleTool},
		{key: "lk.function_tool.output", shape: verbatim, role: roleTool},
	},
	content: []string{"lk.pii.*", "lk.amd.transcript"},
}

var pipecat = dialect{
	keys: keyLists{
		tool:         {"tool.function_name"},
		inputTokens:  {"tokens.prompt", "llm.prompt_tokens"},
		outputTokens: {"tokens.completion", "llm.completion_tokens"},
		totalTokens:  {"tokens.total"},
	},
	// These are the steps of a realtime session other than the response.
	kinds: []kind{{"service.operation", mentionHint, []string{"llm_setup", "llm_request", "llm_tool_result"}}},
	marks: marks{
		scopes: []string{"pipecat"},
		keys:   []string{"gen_ai.operation.name=stt", "gen_ai.operation.name=tts", "service.operation=llm_"},
		// A span is shown without its scope.
		names: []string{"llm"},
	},
	ownInput: []messageSource{
		{key: "system", shape: instructions},
		{key: "input"}, {key: "context_messages"}, {key: "text", shape: verbatim},
		{key: "tool.arguments", shape: verbatim, role: roleTool},
	},
	ownOutput: []messageSource{
		{key: "output", shape: verbatim}, {key: "text_output", shape: verbatim},
		{key: "transcript", shape: verbatim, role: roleUser}, {key: "tool.result", shape: verbatim, role: roleTool},
	},
	ownContent: []string{
		"messages", "tools", "tools.definitions", "instructions", "system_instruction", "function_calls*",
		"param.system_instruction", "settings.system_instruction", "settings.prompt", "session.instructions", "session.tools",
	},
}
