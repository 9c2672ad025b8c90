package genai

// vendorLists are LangWatch's precedence lists. They come before every dialect's keys.
var vendorLists = keyLists{
	actor:        {"langwatch.user.id", "user.email", "user.id", "enduser.id"},
	action:       {"gen_ai.operation.name", spanName},
	target:       {"gen_ai.request.model", "gen_ai.response.model", "llm.model", "model", "tool.name"},
	model:        {"gen_ai.request.model", "gen_ai.response.model", "llm.model", "model"},
	tool:         {"tool.name"},
	cost:         {"gen_ai.usage.cost_usd", "gen_ai.usage.cost", "llm.cost.usd", "langwatch.cost.usd"},
	inputTokens:  {"gen_ai.usage.input_tokens", "gen_ai.usage.prompt_tokens", "llm.token_count.prompt", "input_tokens"},
	outputTokens: {"gen_ai.usage.output_tokens", "gen_ai.usage.completion_tokens", "llm.token_count.completion", "output_tokens"},
}

// dialects is the table, in order of precedence. An entry has only the keys that no earlier one has.
var dialects = []dialect{
	respan, semconv, olderSemconv, openLLMetry, openInference, vercel, langfuse, langSmith,
	pydanticAI, liteLLM, openRouter, googleADK, strands, langWatch, claudeCode, codex, geminiCLI,
	qwenCode, copilot, opencode, anthropicSDK, openLIT, mlflow,
	genkit, voltAgent, mastra, springAI, crewAI, anyAgent, kagent, liveKit, pipecat, nestedMetadata,
}

// notProviders are frameworks that put their own name where the provider's belongs.
var notProviders = []string{"strands-agents", "gcp.vertex.agent", "langchain", "Langchain", "spring_ai", "crewai"}

// providerEndings name an API of a provider, as in the Vercel AI SDK's "openai.chat".
var providerEndings = []string{"chat", "responses", "completion", "messages", "embedding", "embeddings", "image", "generative-ai"}
