package strict

import "github.com/spanledger/spanledger/internal/genai"

// furtherKeys are safe keys that no precedence list has.
var furtherKeys = map[genai.KeyUse][]string{
	genai.AsName: {"service.name", "gen_ai.agent.name", "function_name", "codex.model"},
	genai.AsID: {
		"service.namespace", "service.version", "service.instance.id", "deployment.environment", "deployment.environment.name",
		"app.version", "organization.id", "user.account_uuid", "gen_ai.agent.id", "gen_ai.tool.call.id", "ai.toolCall.id",
		"call_id", "tool_use_id", "request_id", "prompt.id", "prompt_id", "turn.id",
	},
	genai.AsLabel: {
		"event.name", "event.kind", "error.type", "error_type", "exception.type", "type", "status", "operation", "decision", "source",
		"role", "finish_reason", "gen_ai.response.finish_reasons", "gen_ai.token.type", "gen_ai.token.modality", "gen_ai.tool.type",
		"http.request.method", "telemetry.sdk.name", "telemetry.sdk.language",
	},
	genai.AsNumber: {"duration_ms", "status_code", "http.response.status_code", "attempt", "prompt_length"},
}

// Keys knows the attributes whose text is safe, and what each must look like.
type Keys map[string]genai.KeyUse

// NewKeys takes the keys of an index's lists, an operator's own among them.
func NewKeys(index *genai.Index) Keys {
	keys := index.KeyUses()
	for use, list := range furtherKeys {
		for _, key := range list {
			keys[key] = max(keys[key], use)
		}
	}
	return keys
}
