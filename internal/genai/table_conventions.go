package genai

// respan has the names of Respan's page, of its SDKs, and of its older Keywords AI SDKs.
var respan = dialect{
	keys: keyLists{
		customer: {
			"respan.customer.identifier", "respan.customer_params.customer_identifier",
			"keywordsai.customer_params.customer_identifier",
		},
		customerEmail: {"respan.customer.email", "respan.customer_params.email", "keywordsai.customer_params.email"},
		customerName:  {"respan.customer.name", "respan.customer_params.name", "keywordsai.customer_params.name"},
		thread:        {"respan.thread.id", "respan.threads.thread_identifier", "keywordsai.threads.thread_identifier"},
		traceGroup: {
			"respan.trace_group.id", "respan.trace.trace_group_identifier", "keywordsai.trace.trace_group_identifier",
		},
		logType: {"respan.entity.log_type", "keywordsai.entity.log_type"},
	},
	kinds: []kind{
		{"respan.entity.log_type", wrapper, respanWrappers},
		{"respan.entity.log_type", plainCall, respanCalls},
		{"keywordsai.entity.log_type", wrapper, respanWrappers},
		{"keywordsai.entity.log_type", plainCall, respanCalls},
	},
	metadata: []string{"keywordsai.metadata", "respan.metadata"},
}

var (
	respanWrappers = []string{"workflow", "task", "agent", "handoff", "batch"}
	respanCalls    = []string{"text", "chat", "completion", "response", "embedding", "transcription", "speech", "generation"}
)

// semconv is the OpenTelemetry GenAI conventions from 1.37 on.
var semconv = dialect{
	keys: keyLists{
		provider:             {"gen_ai.provider.name"},
		responseModel:        {"gen_ai.response.model"},
		responseID:           {"gen_ai.response.id"},
		tool:                 {"gen_ai.tool.name"},
		thread:               {"gen_ai.conversation.id", "session.id"},
		totalTokens:          {"gen_ai.usage.total_tokens"},
		cacheReadTokens:      {"gen_ai.usage.cache_read.input_tokens"},
		cacheWriteTokens:     {"gen_ai.usage.cache_write.input_tokens", "gen_ai.usage.cache_creation.input_tokens"},
		reasoningTokens:      {"gen_ai.usage.reasoning.output_tokens"},
		inputTextTokens:      {"gen_ai.usage.text.input_tokens"},
		inputAudioTokens:     {"gen_ai.usage.audio.input_tokens"},
		inputImageTokens:     {"gen_ai.usage.image.input_tokens"},
		cacheReadAudioTokens: {"gen_ai.usage.audio.cache_read.input_tokens"},
		cacheReadImageTokens: {"gen_ai.usage.image.cache_read.input_tokens"},
		outputAudioTokens:    {"gen_ai.usage.audio.output_tokens"},
		outputImageTokens:    {"gen_ai.usage.image.output_tokens"},
		serviceTier:          {"openai.response.service_tier", "gen_ai.openai.response.service_tier", "gen_ai.response.service_tier"},
		requestedTier:        {"openai.request.service_tier", "gen_ai.openai.request.service_tier", "gen_ai.request.service_tier"},
		outputType:           {"gen_ai.output.type"},
		temperature:          {"gen_ai.request.temperature"},
		topP:                 {"gen_ai.request.top_p"},
		maxTokens:            {"gen_ai.request.max_tokens"},
	},
	kinds: []kind{
		{"gen_ai.operation.name", wrapper, []string{
			"invoke_agent", "create_agent", "invoke_workflow", "agent_step", "agent", "chain", "workflow", "step",
		}},
		{"gen_ai.operation.name", modelHint, []string{"chat", "text_completion", "generate_content", "embeddings"}},
		{"gen_ai.operation.name", toolHint, []string{"execute_tool"}},
		{"gen_ai.operation.name", mentionHint, []string{"retrieval"}},
	},
	input: []messageSource{
		{key: "gen_ai.system_instructions", shape: instructions},
		{key: "gen_ai.input.messages"},
		{key: "gen_ai.tool.call.arguments", shape: verbatim, role: roleTool},
	},
	output: []messageSource{
		{key: "gen_ai.output.messages"},
		{key: "gen_ai.tool.call.result", shape: verbatim, role: roleTool},
	},
	content: []string{
		"gen_ai.input.messages.*", "gen_ai.output.messages.*", "gen_ai.system_instructions.*",
		"gen_ai.tool.call.arguments.*", "gen_ai.tool.call.result.*", "gen_ai.tool.definitions",
		"gen_ai.tool.arguments", "gen_ai.tool.input", "gen_ai.tool.output", "gen_ai.tool.result",
		"gen_ai.retrieval.query.text", "gen_ai.retrieval.documents", "gen_ai.evaluation.explanation",
		"gen_ai.tool.description", "gen_ai.tool.json_schema", "gen_ai.agent.description", "gen_ai.prompt.variable*",
		"gen_ai.memory.query.text", "gen_ai.memory.records",
		// A prompt is often one of a program's arguments.
		"process.command_args", "process.command_line",
		"http.request.header.*", "http.response.header.*",
	},
}

// olderSemconv is the conventions up to 1.36. Their message events are read in messages_events.go.
var olderSemconv = dialect{
	keys:    keyLists{provider: {"gen_ai.system"}, replyObject: {"gen_ai.completion"}},
	input:   []messageSource{{key: "gen_ai.prompt", shape: indexed}, {key: "gen_ai.prompt"}},
	output:  []messageSource{{key: "gen_ai.completion", shape: indexed}, {key: "gen_ai.completion"}},
	content: []string{"gen_ai.event.content", "gen_ai.content.*", "gen_ai.prompt_json", "gen_ai.completion_json"},
}

var openLLMetry = dialect{
	keys: keyLists{
		actor:            {"traceloop.association.properties.user_id", "llm.user", "gen_ai.user"},
		action:           {"llm.request.type"},
		thread:           {"traceloop.association.properties.session_id", "traceloop.association.properties.thread_id"},
		entityName:       {"traceloop.entity.name", spanName},
		totalTokens:      {"llm.usage.total_tokens"},
		cacheReadTokens:  {"gen_ai.usage.cache_read_input_tokens"},
		cacheWriteTokens: {"gen_ai.usage.cache_creation_input_tokens"},
		reasoningTokens:  {"llm.usage.reasoning_tokens", "gen_ai.usage.reasoning_tokens"},
	},
	kinds: []kind{
		{"traceloop.span.kind", wrapper, []string{"workflow", "task", "agent"}},
		{"traceloop.span.kind", namedTool, []string{"tool"}},
	},
	input:  []messageSource{{key: "traceloop.entity.input"}},
	output: []messageSource{{key: "traceloop.entity.output"}},
	content: []string{
		"llm.headers", "llm.request.functions.*", "traceloop.prompt.template", "traceloop.prompt.template_variables*",
		"db.query.result.*", "db.search.result.*", "mcp.request.argument.*", "mcp.response.value",
		"gen_ai.task.input", "gen_ai.task.output",
	},
}

var openInference = dialect{
	keys: keyLists{
		provider: {"llm.provider", "llm.system"},
		model: {
			"llm.request.model_name", "llm.model_name", "llm.response.model_name", "embedding.model_name", "reranker.model_name",
		},
		responseModel:      {"llm.response.model_name"},
		cost:               {"llm.cost.total"},
		inputCost:          {"llm.cost.prompt"},
		outputCost:         {"llm.cost.completion"},
		totalTokens:        {"llm.token_count.total"},
		cacheReadTokens:    {"llm.token_count.prompt_details.cache_read"},
		cacheWriteTokens:   {"llm.token_count.prompt_details.cache_write"},
		reasoningTokens:    {"llm.token_count.completion_details.reasoning"},
		cacheWrite1hTokens: {"llm.token_count.prompt_details.cache_write_1h"},
		inputAudioTokens:   {"llm.token_count.prompt_details.audio"},
		outputAudioTokens:  {"llm.token_count.completion_details.audio"},
		replyObject:        {"output.value"},
		requestedTier:      {"llm.invocation_parameters#service_tier"},
		temperature:        {"llm.invocation_parameters#temperature"},
		topP:               {"llm.invocation_parameters#top_p"},
		maxTokens:          {"llm.invocation_parameters#max_tokens", "llm.invocation_parameters#max_completion_tokens"},
	},
	kinds: []kind{
		{"openinference.span.kind", wrapper, []string{"AGENT", "CHAIN"}},
		{"openinference.span.kind", modelHint, []string{"LLM", "EMBEDDING"}},
		{"openinference.span.kind", toolHint, []string{"TOOL"}},
		{"openinference.span.kind", mentionHint, []string{"RETRIEVER", "GUARDRAIL", "EVALUATOR", "PROMPT"}},
	},
	input:  []messageSource{{key: "llm.input_messages", shape: indexed}, {key: "input.value"}},
	output: []messageSource{{key: "llm.output_messages", shape: indexed}, {key: "output.value"}},
	content: []string{
		// Some instrumentors put the system prompt among the invocation parameters.
		"llm.invocation_parameters", "llm.input_messages", "llm.output_messages", "llm.prompts*", "llm.choices*",
		"llm.prompt_template.template", "llm.prompt_template.variables", "llm.function_call", "llm.tools*",
		"tool.description", "tool.json_schema", "tool.parameters",
		"tool_call.function.arguments", "retrieval.documents*", "embedding.embeddings*",
		"embedding.text", "reranker.query", "reranker.input_documents*", "reranker.output_documents*",
	},
}
