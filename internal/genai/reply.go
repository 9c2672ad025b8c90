package genai

import (
	"cmp"
	"strings"

	"github.com/tidwall/gjson"
)

// maxReplyDepth reaches the metadata of a LangChain generation's serialised message.
const maxReplyDepth = 8

// reply is what the provider's response says of itself, where a span's output holds it.
type reply struct {
	id, model string
}

// readReply adds the response's usage to the span's.
func (r *Reader) readReply() (found reply) {
	if ranks := r.present(replyObject); ranks != 0 {
		r.readEnvelope(&found, r.object(replyObject, ranks), false, 0)
	}
	return found
}

// readEnvelope goes only into the members that frameworks wrap a response in, so never into messages or tool calls.
// An output may also be JSON that the model wrote, so an id counts only beside other marks of a response, or inside metadata.
func (r *Reader) readEnvelope(found *reply, object gjson.Result, inMetadata bool, depth int) {
	if !object.IsObject() || depth == maxReplyDepth {
		return
	}
	var own reply
	var tier string
	var items gjson.Result
	isResponse, isMessage := inMetadata, false
	for name, value := range object.ForEach {
		switch name.Str {
		case "id", "responseId", "response_id":
			own.id = cmp.Or(own.id, value.Str)
		case "model", "model_name", "modelVersion", "model_version":
			own.model = cmp.Or(own.model, value.Str)
		case "service_tier":
			tier = value.Str
		case "usage", "usage_metadata", "usageMetadata", "token_usage", "tokenUsage":
			isResponse = r.mergeReplyUsage(value, inMetadata) || isResponse
		case "stop_reason":
			isResponse = true
		case "object":
			isResponse = isResponse || value.Str == "response" || value.Str == "text_completion" || strings.HasPrefix(value.Str, "chat.completion")
		case "output":
			items = value
		case "candidates", "groundingMetadata", "grounding_metadata":
			r.noteGrounding(value.Raw)
		case "response_metadata":
			isResponse, isMessage = true, true
			r.readEnvelope(found, value, true, depth+1)
		case "llmOutput", "llm_output", "generationInfo", "generation_info":
			r.readEnvelope(found, value, true, depth+1)
		case "generations":
			r.readEnvelope(found, firstOf(firstOf(value)), false, depth+1)
		case "message", "kwargs", "raw", "custom", "value":
			r.readEnvelope(found, value, false, depth+1)
		}
	}
	if !isResponse {
		return
	}
	// LangGraph gives a message that has no id a UUID.
	if found.id == "" && isProvidersID(own.id) && (!isMessage || !isUUID(own.id)) {
		found.id = own.id
	}
	found.model = cmp.Or(found.model, cut(own.model))
	r.tally.serviceTier = cmp.Or(r.tally.serviceTier, tier)
	r.countSearches(items)
}

func (r *Reader) mergeReplyUsage(object gjson.Result, inMetadata bool) (isUsage bool) {
	r.other = tally{}
	r.other.readObject(object, false, 0)
	if isUsage = inMetadata || r.other.hasWholes(); isUsage {
		r.tally.merge(&r.other, &r.index.closed)
	}
	return isUsage
}

// countSearches reads the output items of OpenAI's Responses API, whose usage has no count of them.
func (r *Reader) countSearches(items gjson.Result) {
	if !items.IsArray() || !strings.Contains(items.Raw, `_search_call"`) {
		return
	}
	var web, file int64
	for _, item := range items.ForEach {
		switch item.Get("type").Str {
		case "web_search_call":
			// Opening a page that was found is no further search.
			if action := item.Get("action.type").Str; action == "" || action == "search" {
				web++
			}
		case "file_search_call":
			file++
		}
	}
	r.tally.put(usageName{field: webSearches}, web)
	r.tally.put(usageName{field: fileSearches}, file)
}

// noteGrounding finds Gemini's searches. Their price depends on a free allowance that a span cannot know.
func (r *Reader) noteGrounding(text string) {
	for _, name := range [...]string{`"webSearchQueries":`, `"web_search_queries":`} {
		if _, rest, ok := strings.Cut(text, name); ok && firstOf(gjson.Parse(rest)).Type == gjson.String {
			r.tally.unpriced = true
		}
	}
}

// firstOf gives a list's first item, and anything else as it is.
func firstOf(list gjson.Result) gjson.Result {
	if list.IsArray() {
		return list.Get("0")
	}
	return list
}

func isUUID(id string) bool {
	return len(id) == 36 && strings.Count(id, "-") == 4 && id[8] == '-'
}
