package agentlogs

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// message and part are the JSON of the GenAI semantic conventions from 1.37 on.
type message struct {
	Role string `json:"role"`
	// Parts holds part values, and as json.RawMessage those that have no form in the conventions.
	Parts        []any  `json:"parts"`
	FinishReason string `json:"finish_reason,omitempty"`
}

type part struct {
	Type      string          `json:"type"`
	Content   string          `json:"content,omitempty"`
	ID        string          `json:"id,omitempty"`
	Name      string          `json:"name,omitempty"`
	Arguments json.RawMessage `json:"arguments,omitempty"`
	Response  json.RawMessage `json:"response,omitempty"`
}

// read turns a record of the conventions up to 1.36, which is one message, into today's form.
func (e *messageEvent) read(record plog.LogRecord) message {
	body := bodyOf(record)
	found := message{Parts: []any{}, FinishReason: body.Get("finish_reason").Str}
	if inner := body.Get("message"); inner.IsObject() {
		body = inner
	}
	found.Role = cmp.Or(body.Get("role").Str, e.role)
	content := body.Get("content")
	if e.spanName == toolMessage {
		if content.Exists() {
			id := cmp.Or(body.Get("id").Str, body.Get("tool_call_id").Str)
			found.Parts = append(found.Parts, part{Type: "tool_call_response", ID: id, Response: json.RawMessage(content.Raw)})
		}
		return found
	}
	if parts := content.Get("parts"); content.IsObject() && parts.IsArray() {
		// Google's instrumentation puts a whole message where the content goes.
		content = parts
	}
	for _, item := range content.Array() {
		found.Parts = append(found.Parts, contentPart(item))
	}
	for _, call := range body.Get("tool_calls").Array() {
		found.Parts = append(found.Parts, part{
			Type: "tool_call", ID: call.Get("id").Str, Name: call.Get("function.name").Str,
			Arguments: json.RawMessage(call.Get("function.arguments").Raw),
		})
	}
	return found
}

func contentPart(item gjson.Result) any {
	if !item.IsObject() {
		return part{Type: "text", Content: item.String()}
	}
	if text := item.Get("text"); text.Type == gjson.String {
		return part{Type: "text", Content: text.Str}
	}
	return json.RawMessage(item.Raw)
}

// contentAttribute stands in for the body where a language's logs have no structured one.
const contentAttribute = "gen_ai.event.content"

// bodyOf gives a record's body as a JSON object. A body that is none becomes the content of one.
func bodyOf(record plog.LogRecord) gjson.Result {
	body, isStandIn := record.Attributes().Get(contentAttribute)
	if !isStandIn {
		body = record.Body()
	}
	document := documentOf(body.AsRaw())
	// The standard library, unlike gjson, limits the depth that it recurses to.
	if json.Valid([]byte(document)) {
		parsed := gjson.Parse(document)
		switch {
		case body.Type() == pcommon.ValueTypeSlice:
			return gjson.Parse(`{"content":` + document + `}`)
		case body.Type() == pcommon.ValueTypeEmpty, body.Type() == pcommon.ValueTypeMap, isStandIn && parsed.IsObject(),
			parsed.Get("content").Exists(), parsed.Get("message").IsObject(), parsed.Get("tool_calls").Exists():
			return parsed
		}
	}
	return gjson.Parse(documentOf(part{Content: document}))
}

// documentOf leaves text as it is, and writes all else as JSON.
func documentOf(value any) string {
	if text, ok := value.(string); ok {
		return text
	}
	var document strings.Builder
	encoder := json.NewEncoder(&document)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		// JSON has no NaN. The text around one is still worth keeping.
		return fmt.Sprint(value)
	}
	return strings.TrimSuffix(document.String(), "\n")
}
