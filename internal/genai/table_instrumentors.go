package genai

// anthropicSDK is what Anthropic's SDK adds to the conventions when it traces itself.
var anthropicSDK = dialect{
	keys: keyLists{
		cacheWrite5mTokens: {"anthropic.usage.cache_creation.ephemeral_5m_input_tokens"},
		cacheWrite1hTokens: {"anthropic.usage.cache_creation.ephemeral_1h_input_tokens"},
		compactionTokens:   {"anthropic.usage.compaction.input_tokens"},
		serviceTier:        {"anthropic.response.service_tier"},
	},
	kinds: []kind{
		{spanName, wrapper, []string{"anthropic.messages.tool_runner"}},
		{spanName, mentionHint, []string{"anthropic.messages.count_tokens", "anthropic.sessions.create"}},
	},
	content: []string{"anthropic.tool_result.content"},
}

var openLIT = dialect{
	keys: keyLists{
		actor:             {"gen_ai.request.user"},
		cacheReadTokens:   {"gen_ai.usage.prompt_tokens_details.cache_read"},
		cacheWriteTokens:  {"gen_ai.usage.prompt_tokens_details.cache_write"},
		reasoningTokens:   {"gen_ai.usage.completion_tokens_details.reasoning"},
		outputAudioTokens: {"gen_ai.usage.completion_tokens_details.audio"},
	},
	kinds: []kind{{"gen_ai.operation.name", mentionHint, []string{"vectordb", "framework", "memory"}}},
	input: []messageSource{
		{key: "gen_ai.workflow.input"},
		{key: "gen_ai.tool.args", shape: verbatim, role: roleTool},
	},
	output: []messageSource{{key: "gen_ai.workflow.output"}},
	content: []string{
		"gen_ai.tool.definition", "gen_ai.response.image", "gen_ai.retrieval.query", "gen_ai.memory.search.query",
		"gen_ai.memory.metadata", "gen_ai.serialized.doc",
		"gen_ai.agent.action.log", "gen_ai.agent.action.tool_input", "gen_ai.agent.actions", "gen_ai.agent.finish.*",
		"gen_ai.agent.final_result", "gen_ai.agent.thinking", "gen_ai.agent.memory", "gen_ai.agent.next_goal",
		"gen_ai.agent.evaluation", "gen_ai.agent.goal", "gen_ai.agent.context", "gen_ai.agent.task", "gen_ai.agent.instructions",
		"gen_ai.agent.tool_results", "gen_ai.agent.expected_output", "gen_ai.agent.actual_output", "gen_ai.agent.human_input",
		"mcp.tool.arguments", "mcp.tool.result", "mcp.params", "mcp.result", "mcp.request.payload", "mcp.response.payload",
		"mcp.sampling.messages", "mcp.fastmcp.prompt.arguments", "guard.explanation", "db.query.retrieved_documents",
	},
	marks: marks{scopes: []string{"openlit", "@openlit/"}, keys: []string{"telemetry.sdk.name=openlit"}},
	// For a vector store these hold the text that was searched for or stored.
	ownContent: []string{"db.query.text", "db.statement", "db.where_document", "db.update.values", "db.update.metadata", "db.metadata"},
}

// mlflow writes every value as JSON, so its text comes in quotes.
var mlflow = dialect{
	keys: keyLists{
		actor:       {"mlflow.trace.user"},
		thread:      {"mlflow.trace.session"},
		model:       {"mlflow.llm.model"},
		provider:    {"mlflow.llm.provider#" + unquotePath},
		cost:        {"mlflow.llm.cost#total_cost"},
		usageObject: {"mlflow.chat.tokenUsage"},
		replyObject: {"mlflow.spanOutputs"},
	},
	kinds: []kind{
		{"mlflow.spanType", wrapper, withQuoted("AGENT", "CHAIN", "WORKFLOW", "TASK")},
		{"mlflow.spanType", namedTool, withQuoted("TOOL")},
		{"mlflow.spanType", modelHint, withQuoted("LLM", "CHAT_MODEL", "EMBEDDING")},
	},
	input:  []messageSource{{key: "mlflow.spanInputs"}},
	output: []messageSource{{key: "mlflow.spanOutputs"}},
	content: []string{
		"mlflow.chat.messages", "mlflow.chat.tools", "mlflow.chunk.value", "mlflow.traceInputs", "mlflow.traceOutputs",
		"mlflow.trace.intermediate_outputs",
	},
	marks: marks{keys: []string{"mlflow.spanType"}},
	// It copies a request's parameters, and the fields of an agent or a task, under their own names.
	ownContent: []string{
		"tools", "system", "instructions", "input", "invocation_params", "extra_headers",
		"agents", "tasks", "goal", "backstory", "description", "expected_output",
	},
}

func withQuoted(values ...string) (both []string) {
	for _, value := range values {
		both = append(both, value, `"`+value+`"`)
	}
	return both
}

// nestedMetadata is where frameworks put the user and thread that an application gave them as metadata.
var nestedMetadata = dialect{
	keys: keyLists{
		actor: {
			"metadata#user_id", "metadata#userId", "metadata#langfuse_user_id", "metadata.user_id",
			"metadata.requester_metadata#user_id",
			"langfuse.observation.metadata.langfuse_user_id", "langfuse.observation.metadata.langfuseUserId",
			"langfuse.observation.metadata.user_id", "langfuse.observation.metadata.userId",
			"langfuse.observation.metadata#langfuse_user_id", "langfuse.observation.metadata#user_id",
			"langfuse.trace.metadata.user_id", "langfuse.trace.metadata.userId",
			"langsmith.metadata.userId", "traceloop.association.properties.userId", "ai.telemetry.metadata.user_id",
			"langwatch.langchain.run.metadata.user_id", "langwatch.langchain.run.metadata.userId",
			"mastra.metadata.userId", "mastra.metadata.resourceId", "genkit:metadata:context#auth.uid",
		},
		thread: {
			"metadata#session_id", "metadata#sessionId", "metadata#thread_id", "metadata#threadId", "metadata#conversation_id",
			"metadata#langfuse_session_id", "metadata.session_id", "metadata.thread_id",
			"langfuse.observation.metadata.langfuse_session_id", "langfuse.observation.metadata.langfuseSessionId",
			"langfuse.observation.metadata.session_id", "langfuse.observation.metadata.sessionId",
			"langfuse.observation.metadata.thread_id",
			"langfuse.observation.metadata#langfuse_session_id", "langfuse.observation.metadata#thread_id",
			"traceloop.association.properties.sessionId", "ai.telemetry.metadata.session_id", "ai.telemetry.metadata.thread_id",
			"langwatch.langchain.run.metadata.thread_id", "langwatch.langchain.run.metadata.session_id", "langwatch.langgraph.thread_id",
			"mastra.metadata.threadId", "mastra.metadata.sessionId",
		},
		customer: {"metadata#customer_id", "traceloop.association.properties.customer_id"},
		provider: {"langfuse.observation.metadata.ls_provider"},
	},
	staysMetadata: true,
}
