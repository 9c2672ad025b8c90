package genai

import "strings"

// passOnCounts are the senders that use keys whose input count should include cached tokens, and fill them with
// the provider's own count. Where they give a total, they add it up from that count.
var passOnCounts = []*marks{
	&strands.marks,
	{scopes: []string{
		"@traceloop/instrumentation-anthropic", "@openlit/instrumentation-anthropic", "@openlit/instrumentation-bedrock",
		"@arizeai/openinference-instrumentation-bedrock", "pipecat",
	}},
}

// passOnOutput are the senders that give each provider's own output count. Qwen Code does so under Gemini's names.
var passOnOutput = []*marks{&qwenCode.marks, {scopes: []string{"pipecat", "@openlit/instrumentation-google-ai"}}}

// habits also corrects what the names of the tally's counts said.
func (r *Reader) habits(fields *Fields) (h habits) {
	t := &r.tally
	if t.count(totalTokens)|t.count(reasoningTokens) != 0 {
		h.thinksApart = containsAny(fields.Model, "gemini", "grok") || containsAny(fields.ResponseModel, "gemini", "grok")
	}
	if t.count(reasoningTokens) > 0 && t.reasoningApart != h.thinksApart && r.sentByAny(passOnOutput) {
		t.reasoningApart = h.thinksApart
	}
	if t.cached() > 0 {
		h.rawCache = t.counts[uncachedTokens].Set && t.counts[uncachedTokens] == t.counts[inputTokens] || r.passesOnRawCache(fields.Model)
	}
	return h
}

func (r *Reader) passesOnRawCache(modelID string) bool {
	if r.scope == "openinference.instrumentation.claude_agent_sdk" {
		return true
	}
	if !countsCacheApart(modelID) {
		return false
	}
	// A route in front of the model's id means a gateway, which counts as OpenAI does.
	direct := !strings.Contains(modelID, "/") || strings.HasPrefix(modelID, "arn:")
	if direct && r.sentByAny(passOnCounts) {
		return true
	}
	// Vercel's SDK before version 6. Version 4 sends no user agent, and alone has this member.
	attributes := r.current.Attributes()
	return strings.HasPrefix(textOf(attributes, "ai.request.headers.user-agent"), "ai/5.") ||
		member(textOf(attributes, "ai.response.providerMetadata"), "anthropic.cacheReadInputTokens").text != ""
}

// countsCacheApart knows the models of Anthropic and Bedrock, whose APIs leave cached tokens out of the input count.
func countsCacheApart(modelID string) bool {
	return containsAny(modelID, "claude", "amazon.", ":bedrock:")
}
