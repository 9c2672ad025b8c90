package genai

import (
	"encoding/base64"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// minUniqueID is the length after its prefix from which an id is taken to be unique.
const minUniqueID = 10

// notResponseIDs start the ids that stand where a response's belongs: LangChain's runs, those that Vercel's SDK
// makes up, Claude Code's requests, and tool calls.
var notResponseIDs = []string{"run-", "lc_", "aitxt-", "aiobj-", "req_", "call_", "toolu_"}

// missingIDs are what senders write for no id. The last is that of OpenAI's Agents SDK.
var missingIDs = []string{"", "unknown", "none", "None", "null", "undefined", "0", "__fake_id__"}

func isProvidersID(id string) bool {
	return !slices.Contains(missingIDs, id) && !hasAnyPrefix(id, notResponseIDs)
}

func (r *Reader) responseID() string {
	for ranks := r.present(responseID); ranks != 0; ranks &= ranks - 1 {
		_, value := r.best(responseID, ranks)
		if id := value.asText(); isProvidersID(id) {
			return id
		}
	}
	return ""
}

// responseKey hashes a provider's response id. A short one repeats, so its counts are part of the key.
func responseKey(id string, usage *Usage) int64 {
	id = unwrapID(id)
	switch {
	case id == "":
		return 0
	case len(id)-strings.IndexAny(id, "-_")-1 < minUniqueID:
		return hashCall(noRole, id, usage.AllInput(), usage.AllOutput())
	default:
		return int64(xxhash.Sum64String(id)>>1 | 1)
	}
}

// liteLLMWrapped starts an id of the Responses API that LiteLLM has put in base64, after "litellm:" and its route.
const liteLLMWrapped = "resp_bGl0ZWxsbT"

// unwrapID gives the provider's id. A proxy in front of a proxy wraps it twice.
func unwrapID(id string) string {
	for strings.HasPrefix(id, liteLLMWrapped) {
		decoded, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(id[len("resp_"):], "="))
		_, inner, ok := strings.Cut(string(decoded), ";response_id:")
		if err != nil || !ok {
			break
		}
		id = inner
	}
	return id
}
