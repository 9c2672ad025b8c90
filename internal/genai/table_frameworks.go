package genai

var vercelOuterSpans = []string{
	"ai.generateText", "ai.streamText", "ai.generateObject", "ai.streamObject", "ai.embed", "ai.embedMany", "ai.rerank",
}

const vercelMetadata = "ai.response.providerMetadata#"

// vercel is the AI SDK's ai.* attributes. Version 7 can also speak semconv.
var vercel = dialect{
	keys: keyLists{
		actor:           {"ai.telemetry.metadata.userId"},
		thread:          {"ai.telemetry.metadata.sessionId", "ai.telemetry.metadata.threadId"},
		provider:        {"ai.model.provider"},
		model:           {"ai.model.id", "ai.response.model"},
		responseModel:   {"ai.response.model"},
		tool:            {"ai.toolCall.name"},
		inputTokens:     {"ai.usage.inputTokens", "ai.usage.promptTokens", "ai.usage.tokens"},
		outputTokens:    {"ai.usage.outputTokens", "ai.usage.completionTokens"},
		totalTokens:     {"ai.usage.totalTokens"},
		reasoningTokens: {"ai.usage.outputTokenDetails.reasoningTokens", "ai.usage.reasoningTokens"},
		uncachedTokens:  {"ai.usage.inputTokenDetails.noCacheTokens"},
		cacheReadTokens: {
			"ai.usage.inputTokenDetails.cacheReadTokens", "ai.usage.cachedInputTokens",
			vercelMetadata + "anthropic.cacheReadInputTokens",
			vercelMetadata + "bedrock.usage.cacheReadInputTokens",
			vercelMetadata + "openai.cachedPromptTokens",
		},
		cacheWriteTokens: {
			"ai.usage.inputTokenDetails.cacheWriteTokens",
			vercelMetadata + "anthropic.cacheCreationInputTokens",
			vercelMetadata + "bedrock.usage.cacheWriteInputTokens",
		},
		usageObject: {vercelMetadata + "anthropic.usage", vercelMetadata + "google.usageMetadata", vercelMetadata + "vertex.usageMetadata"},
		responseID:  {"ai.response.id", vercelMetadata + "openai.responseId"},
		serviceTier: {vercelMetadata + "openai.serviceTier"},
		temperature: {"ai.settings.temperature"},
		topP:        {"ai.settings.topP"},
		maxTokens:   {"ai.settings.maxOutputTokens", "ai.settings.maxTokens"},
	},
	kinds: []kind{{"ai.operationId", wrapper, vercelOuterSpans}, {spanName, wrapper, vercelOuterSpans}},
	input: []messageSource{
		{key: "ai.prompt.messages"},
		{key: "ai.prompt"},
		{key: "ai.toolCall.args", shape: verbatim, role: roleTool},
		{key: "ai.toolCall.input", shape: verbatim, role: roleTool},
		{key: "ai.value"},
		{key: "ai.values"},
	},
	output: []messageSource{
		{key: "ai.response.text", shape: verbatim},
		{key: "ai.response.object", shape: verbatim},
		{key: "ai.response.toolCalls"},
		{key: "ai.toolCall.result", shape: verbatim, role: roleTool},
		{key: "ai.toolCall.output", shape: verbatim, role: roleTool},
	},
	content: []string{
		"ai.prompt.*", "ai.request.headers.*", "ai.response.reasoning", "ai.response.files", "ai.response.providerMetadata",
		"ai.result.text", "ai.result.object", "ai.result.toolCalls", "ai.embedding", "ai.embeddings", "ai.documents", "ai.schema",
	},
}

var langfuse = dialect{
	keys: keyLists{
		actor:         {"langfuse.user.id"},
		thread:        {"langfuse.session.id"},
		model:         {"langfuse.observation.model.name"},
		cost:          {"langfuse.observation.cost_details#total", "langfuse.observation.cost_details#" + sumPath},
		bucketObject:  {"langfuse.observation.usage_details"},
		replyObject:   {"langfuse.observation.output"},
		responseID:    {"langfuse.observation.metadata.response_id", "langfuse.observation.metadata#response_id"},
		serviceTier:   {"langfuse.observation.metadata.service_tier"},
		requestedTier: {"langfuse.observation.model.parameters#service_tier"},
		cacheHit:      {"langfuse.observation.metadata.cache_hit", "langfuse.observation.metadata#cache_hit"},
		temperature:   {"langfuse.observation.model.parameters#temperature"},
		topP:          {"langfuse.observation.model.parameters#top_p"},
		maxTokens:     {"langfuse.observation.model.parameters#max_tokens"},
	},
	kinds: []kind{
		{"langfuse.observation.type", wrapper, []string{"agent", "chain", "span"}},
		{"langfuse.observation.type", namedTool, []string{"tool"}},
		{"langfuse.observation.type", modelHint, []string{"generation", "embedding"}},
	},
	input:  []messageSource{{key: "langfuse.observation.input"}, {key: "langfuse.trace.input"}},
	output: []messageSource{{key: "langfuse.observation.output"}, {key: "langfuse.trace.output"}},
	// Its OpenAI wrapper copies these from a reply of the Responses API.
	content: []string{"langfuse.observation.metadata.instructions", "langfuse.observation.metadata.tools"},
}

// langSmith leaves out langsmith.trace.session_id, which names a LangSmith project and not a conversation.
var langSmith = dialect{
	keys: keyLists{
		actor:               {"langsmith.metadata.user_id"},
		thread:              {"langsmith.metadata.session_id", "langsmith.metadata.thread_id", "langsmith.metadata.conversation_id"},
		provider:            {"langsmith.metadata.ls_provider"},
		model:               {"langsmith.metadata.ls_model_name"},
		inputDetailsObject:  {"gen_ai.usage.input_token_details"},
		outputDetailsObject: {"gen_ai.usage.output_token_details"},
	},
	kinds: []kind{
		{"langsmith.span.kind", wrapper, []string{"chain"}},
		{"langsmith.span.kind", namedTool, []string{"tool"}},
		// It gives a prompt template the operation chat, and a retriever embeddings.
		{"langsmith.span.kind", noCall, []string{"prompt", "parser", "retriever"}},
	},
}

var pydanticAI = dialect{
	keys: keyLists{
		model:        {"model_name"},
		cost:         {"operation.cost"},
		inputTokens:  {"gen_ai.aggregated_usage.input_tokens"},
		outputTokens: {"gen_ai.aggregated_usage.output_tokens"},
		cacheReadTokens: {
			"gen_ai.usage.details.cache_read_tokens", "gen_ai.usage.details.cache_read_input_tokens",
			"gen_ai.aggregated_usage.cache_read.input_tokens", "gen_ai.aggregated_usage.details.cache_read_tokens",
		},
		cacheWriteTokens: {
			"gen_ai.usage.details.cache_write_tokens", "gen_ai.usage.details.cache_creation_input_tokens",
			"gen_ai.aggregated_usage.cache_creation.input_tokens", "gen_ai.aggregated_usage.details.cache_write_tokens",
		},
		reasoningTokens: {
			"gen_ai.usage.details.reasoning_tokens", "gen_ai.usage.details.thinking_tokens", "gen_ai.usage.details.thoughts_tokens",
		},
		inputAudioTokens:     {"gen_ai.usage.details.input_audio_tokens"},
		cacheReadAudioTokens: {"gen_ai.usage.details.cache_audio_read_tokens"},
		outputAudioTokens:    {"gen_ai.usage.details.output_audio_tokens"},
		webSearches:          {"gen_ai.usage.details.web_search_requests"},
		replyObject:          {"response_data"},
	},
	kinds: []kind{
		{spanName, wrapper, []string{"agent run"}},
		{"gen_ai.aggregated_usage.input_tokens", wrapper, []string{anyValue}},
		{"pydantic_ai.all_messages", wrapper, []string{anyValue}},
		{"all_messages_events", wrapper, []string{anyValue}},
	},
	input: []messageSource{
		{key: "pydantic_ai.all_messages", shape: transcript},
		{key: "all_messages_events", shape: transcript},
		{key: "events", shape: transcript},
		{key: "tool_arguments", shape: verbatim, role: roleTool},
	},
	output: []messageSource{{key: "final_result", shape: verbatim}, {key: "tool_response", shape: verbatim, role: roleTool}},
	// Logfire formats a span's arguments into its message.
	content: []string{"model_request_parameters", "request_data", "response_data", "logfire.msg"},
}

// liteLLM also copies the provider's request and reply to llm.PROVIDER.*: see isRawBodyKey.
var liteLLM = dialect{
	keys: keyLists{
		actor:       {"metadata.user_api_key_end_user_id", "metadata.user_api_key_user_email", "metadata.user_api_key_user_id"},
		cost:        {"gen_ai.cost.total_cost"},
		inputCost:   {"gen_ai.cost.input_cost"},
		outputCost:  {"gen_ai.cost.output_cost"},
		usageObject: {"hidden_params#usage_object"},
		cacheHit:    {"litellm.cache_hit", "cache_hit", "hidden_params#cache_hit"},
	},
	kinds:   []kind{{spanName, mentionHint, []string{"Received Proxy Server Request", "raw_gen_ai_request"}}},
	content: []string{"metadata.requester_custom_headers", "metadata.headers", "metadata.prompt_management_metadata", "hidden_params"},
}

var openRouter = dialect{
	keys: keyLists{
		provider:         {"trace.metadata.openrouter.provider_name"},
		cost:             {"gen_ai.usage.total_cost"},
		inputCost:        {"gen_ai.usage.input_cost"},
		outputCost:       {"gen_ai.usage.output_cost"},
		cacheReadTokens:  {"gen_ai.usage.input_tokens.cached"},
		cacheWriteTokens: {"gen_ai.usage.input_tokens.cache_write"},
		reasoningTokens:  {"gen_ai.usage.output_tokens.reasoning"},
	},
	content: []string{"trace.input", "trace.output", "span.input", "span.output"},
}

var googleADK = dialect{
	keys: keyLists{
		thread:      {"gcp.vertex.agent.session_id"},
		replyObject: {"gcp.vertex.agent.llm_response"},
	},
	kinds: []kind{
		{spanName, wrapper, []string{"invocation"}},
		{spanName, wrappingCall, []string{"call_llm"}},
		{spanName, mentionHint, []string{"execute_tool (merged)"}},
	},
	input: []messageSource{
		{key: "gcp.vertex.agent.llm_request"},
		{key: "gcp.vertex.agent.tool_call_args", shape: verbatim, role: roleTool},
	},
	output: []messageSource{
		{key: "gcp.vertex.agent.llm_response"},
		{key: "gcp.vertex.agent.tool_response", shape: verbatim, role: roleTool},
	},
	content: []string{"gcp.vertex.agent.data"},
}

var strands = dialect{
	keys:  keyLists{cacheWriteTokens: {"gen_ai.usage.cache_write_input_tokens"}},
	kinds: []kind{{spanName, wrapper, []string{"execute_event_loop_cycle", "execute_agent_loop_cycle"}}},
	marks: marks{
		scopes: []string{"strands"},
		keys:   []string{"gen_ai.event.start_time", "gen_ai.system=strands-agents", "gen_ai.provider.name=strands-agents"},
	},
	input: []messageSource{{key: "system_prompt", shape: instructions}},
}

// langWatch is what LangWatch's SDKs send beside the keys of its precedence lists.
var langWatch = dialect{
	keys: keyLists{
		thread:      {"langwatch.thread.id"},
		customer:    {"langwatch.customer.id"},
		cost:        {"langwatch.metrics#value.cost", "langwatch.metrics#cost"},
		usageObject: {"langwatch.metrics"},
		replyObject: {"langwatch.output"},
	},
	kinds: []kind{
		{"langwatch.span.type", wrapper, []string{"agent", "chain", "workflow"}},
		{"langwatch.span.type", namedTool, []string{"tool"}},
		{"langwatch.span.type", modelHint, []string{"llm"}},
	},
	input:  []messageSource{{key: "langwatch.input"}},
	output: []messageSource{{key: "langwatch.output"}},
	content: []string{
		"langwatch.rag.contexts", "langwatch.rag_contexts", "langwatch.contexts", "langwatch.instructions", "langwatch.prompt.variables",
		// These hold a request's tool definitions.
		"langwatch.params", "langwatch.langchain.run.extra_params*",
	},
}
