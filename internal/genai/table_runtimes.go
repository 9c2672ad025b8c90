package genai

// genkit has everything inside a span's input and output, and names a model or a tool by the span's name.
var genkit = dialect{
	keys: keyLists{
		thread:      {"genkit:metadata:agent:sessionId", "genkit:sessionId"},
		replyObject: {"genkit:output"},
	},
	kinds: []kind{
		{"genkit:metadata:subtype", namedModel, []string{"model", "embedder", "background-model"}},
		{"genkit:metadata:subtype", namedTool, []string{"tool", "tool.v2"}},
		{"genkit:metadata:subtype", wrapper, []string{"flow", "agent", "util", "prompt", "executable-prompt"}},
		{"genkit:type", wrapper, []string{"flow", "flowStep", "util"}},
	},
	input:   []messageSource{{key: "genkit:input"}},
	output:  []messageSource{{key: "genkit:output"}},
	content: []string{"genkit:init", "genkit:metadata:context", "genkit:metadata:interrupt", "genkit:metadata:resumed"},
}

// voltAgent has the usage of all steps on the agent's span, and leaves that of other agents and of titles out of it.
// So that span is no wrapper. Its usage.cost is not read, being that of the last step alone.
var voltAgent = dialect{
	keys: keyLists{
		model:           {"ai.model.name"},
		inputTokens:     {"llm.usage.prompt_tokens", "usage.prompt_tokens"},
		outputTokens:    {"llm.usage.completion_tokens", "usage.completion_tokens"},
		totalTokens:     {"usage.total_tokens"},
		cacheReadTokens: {"llm.usage.cached_tokens", "usage.cached_tokens"},
		reasoningTokens: {"usage.reasoning_tokens"},
	},
	kinds: []kind{
		{"llm.operation", lastStep, []string{"generateText", "streamText"}},
		{"agent.stateSnapshot", noCall, []string{anyValue}},
	},
	input: []messageSource{{key: "llm.messages"}, {key: "agent.messages"}},
	content: []string{
		"agent.instructions", "agent.messages.ui", "agent.stateSnapshot", "agent.workingMemory.content",
		"agent.workingMemory.finalContent", "agent.summary.text", "agent.summary.preview", "workflow.stateSnapshot",
		"llm.provider_options",
	},
	marks:     marks{scopes: []string{"@voltagent/"}, keys: []string{"entity.type=agent", "entity.type=workflow"}},
	ownInput:  []messageSource{{key: "input"}},
	ownOutput: []messageSource{{key: "output"}},
	ownContent: []string{
		"agent.context", "workflow.context", "workflow.step.function", "resume.data", "suspension.data", "suspension.checkpoint",
		"guardrail.input.*", "guardrail.output.*", "guardrail.chunk.text", "guardrail.message", "guardrail.*metadata",
		"middleware.input.*", "middleware.output.*", "eval.input", "eval.output", "eval.expected", "eval.scorer.metadata",
		"tool.search.query", "workspace.search.query", "workspace.fs.path", "workspace.fs.pattern",
		"workspace.sandbox.command", "workspace.sandbox.args", "workspace.sandbox.cwd",
		"planagent.todos", "planagent.task.description", "planagent.task.response_preview", "query",
	},
}

// voltAgentSteps tells an agent's own generation from the single requests that it makes on the side.
var voltAgentSteps = marks{keys: []string{"llm.attempt", "llm.max_retries"}}

var mastra = dialect{
	keys: keyLists{
		cacheReadTokens:    {"gen_ai.usage.cached_input_tokens"},
		cacheWrite5mTokens: {"gen_ai.usage.cache_creation.5m_input_tokens"},
		cacheWrite1hTokens: {"gen_ai.usage.cache_creation.1h_input_tokens"},
		inputAudioTokens:   {"gen_ai.usage.audio_input_tokens"},
		outputAudioTokens:  {"gen_ai.usage.audio_output_tokens"},
	},
	kinds: []kind{
		{"mastra.span.type", wrapper, []string{"agent_run", "workflow_run", "workflow_step", "model_step"}},
		// A generation is the model call only in versions that have no span for each inference.
		{"mastra.span.type", mentionHint, []string{"model_generation", "model_chunk", "processor_run"}},
	},
	input: []messageSource{
		{key: "mastra.agent_run.input"}, {key: "mastra.model_generation.input"}, {key: "mastra.model_step.input"},
		{key: "mastra.workflow_run.input"}, {key: "mastra.workflow_step.input"},
	},
	output: []messageSource{
		{key: "mastra.agent_run.output"}, {key: "mastra.model_generation.output"}, {key: "mastra.model_step.output"},
		{key: "mastra.workflow_run.output"}, {key: "mastra.workflow_step.output"},
	},
	content: []string{
		"mastra.*.input", "mastra.*.output", "mastra.metadata.headers", "mastra.metadata.body", "mastra.metadata.providerMetadata",
	},
	marks:     marks{keys: []string{"mastra.span.type"}},
	ownInput:  []messageSource{{key: "input"}},
	ownOutput: []messageSource{{key: "output"}},
}

var springAI = dialect{
	keys: keyLists{
		tool:   {"spring.ai.tool.definition.name"},
		thread: {"spring.ai.chat.client.conversation.id"},
	},
	kinds: []kind{{"spring.ai.kind", wrapper, []string{"chat_client", "advisor"}}},
	input: []messageSource{
		{key: "spring.ai.chat.client.system.text", shape: instructions},
		{key: "spring.ai.chat.client.user.text", shape: verbatim},
		{key: "spring.ai.tool.call.arguments", shape: verbatim, role: roleTool},
	},
	output: []messageSource{{key: "spring.ai.tool.call.result", shape: verbatim, role: roleTool}},
	content: []string{
		"spring.ai.chat.client.*.params", "spring.ai.tool.definition.description", "spring.ai.tool.definition.schema",
		"db.vector.query.content", "db.vector.query.response.documents",
	},
}

// crewAI is the keys of CrewAI's own spans, which OpenInference repeats, and those that other instrumentors give a crew.
// Its model calls come from the instrumentor of the provider's SDK.
var crewAI = dialect{
	input:  []messageSource{{key: "crew_inputs"}, {key: "formatted_description", shape: verbatim}},
	output: []messageSource{{key: "crewai.crew.result", shape: verbatim}, {key: "task_output", shape: verbatim}},
	content: []string{
		"crew_agents", "crew_tasks", "crew_output", "crew_tasks_output", "formatted_expected_output",
		"crewai.crew.agents", "crewai.crew.tasks", "crewai.crew.tasks_output", "crewai.output.*",
		"crewai.*.description", "crewai.*.expected_output", "crewai.*.goal", "crewai.*.backstory", "crewai.*.tools",
		"crewai.task.output", "crewai.task.context", "crewai.task.prompt_context", "crewai.task.agent", "crewai.agent.tools_results",
	},
}

var anyAgent = dialect{
	keys:   keyLists{cacheReadTokens: {"gen_ai.usage.cached_tokens"}},
	kinds:  []kind{{"gen_ai.operation.name", modelHint, []string{"call_llm"}}},
	output: []messageSource{{key: "gen_ai.output"}},
}

// kagent runs Google's ADK, and adds its own user.
var kagent = dialect{keys: keyLists{actor: {"kagent.user_id"}}}
