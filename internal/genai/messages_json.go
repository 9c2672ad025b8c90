package genai

import (
	"cmp"
	"encoding/json"
	"strings"

	"github.com/tidwall/gjson"
)

// roleNames maps the names of LangChain and Gemini to the usual ones.
var roleNames = map[string]string{
	"human": roleUser, "HumanMessage": roleUser,
	"ai": roleAssistant, "AIMessage": roleAssistant, "AIMessageChunk": roleAssistant, "model": roleAssistant,
	"system": roleSystem, "SystemMessage": roleSystem,
	"tool": roleTool, "ToolMessage": roleTool,
}

// parseMessages reads JSON messages in any known layout. Other text is one message, so that nothing is hidden.
func parseMessages(text, defaultRole string) []Message {
	if text == "" || text == "{}" || text == "[]" {
		return nil
	}
	if !isJSON(text) {
		return []Message{{Role: defaultRole, Content: text}}
	}
	value := gjson.Parse(text)
	if messages := findMessages(value, defaultRole, 0); len(messages) > 0 {
		return messages
	}
	if value.Type == gjson.String || value.IsObject() || value.IsArray() && value.Get("0").IsObject() {
		text = cmp.Or(renderParts(value, 0), text)
	}
	return []Message{{Role: defaultRole, Content: text}}
}

// findMessages looks through the lists and envelopes that requests and replies put around their messages.
func findMessages(value gjson.Result, defaultRole string, depth int) (messages []Message) {
	if value.Type != gjson.JSON || depth == maxJSONDepth {
		return nil
	}
	if value.IsArray() {
		for _, item := range value.ForEach {
			messages = append(messages, findMessages(item, defaultRole, depth+1)...)
		}
		return messages
	}
	if message, ok := asMessage(value, defaultRole); ok {
		return []Message{message}
	}
	envelope := first(value,
		"messages", "contents", "items", "choices", "candidates", "generations", "message", "content", "prompt", "value")
	messages = findMessages(envelope, defaultRole, depth+1)
	if prompt := value.Get("prompt"); len(messages) == 0 && prompt.Type == gjson.String && isOnlyPrompt(value) {
		messages = []Message{{Role: defaultRole, Content: prompt.Str}}
	}
	if system := renderParts(first(value, "system", "instructions", "config.system_instruction"), depth); system != "" && len(messages) > 0 {
		messages = append([]Message{{Role: roleSystem, Content: system}}, messages...)
	}
	return messages
}

// isOnlyPrompt tells Vercel's ai.prompt from a function's arguments, all of which should be shown.
func isOnlyPrompt(object gjson.Result) bool {
	members := object.Map()
	delete(members, "system")
	return len(members) == 1
}

// isJSON uses the standard library, which unlike gjson limits the depth that it recurses to.
func isJSON(text string) bool {
	return json.Valid([]byte(text))
}

func asMessage(value gjson.Result, defaultRole string) (Message, bool) {
	role := value.Get("role").Str
	if value.Get("lc").Exists() {
		// LangChain's serialised form names the class last in its id.
		role = roleNames[value.Get("id|@reverse|0").Str]
		value = value.Get("kwargs")
	}
	role = cmp.Or(roleNames[role], role, roleNames[value.Get("type").Str])
	body, calls := first(value, "parts", "content"), value.Get("tool_calls")
	if !body.Exists() && !calls.Exists() || role == "" && !value.Get("parts").Exists() {
		return Message{}, false
	}
	return Message{Role: cmp.Or(role, defaultRole), Content: joinLines(renderParts(body, 0), renderParts(calls, 0))}, true
}

// renderParts writes a message's parts one to a line. A part of unknown form stays JSON.
func renderParts(value gjson.Result, depth int) string {
	if value.Type != gjson.JSON {
		return value.String()
	}
	if depth >= maxJSONDepth {
		return value.Raw
	}
	if value.IsObject() {
		return renderPart(value, depth)
	}
	var lines []string
	for _, part := range value.ForEach {
		lines = append(lines, renderParts(part, depth+1))
	}
	return joinLines(lines...)
}

func renderPart(part gjson.Result, depth int) string {
	if call := first(part, "function", "function_call", "functionCall", "toolUse", "toolRequest"); call.IsObject() {
		return renderToolCall(call)
	}
	if result := first(part, "function_response", "functionResponse", "toolResult", "toolResponse"); result.IsObject() {
		return renderToolResult(result, depth)
	}
	partType := strings.ReplaceAll(part.Get("type").Str, "-", "_")
	text := first(part, "text", "content", "thinking", "value")
	switch partType {
	case "tool_call", "tool_use", "function_call":
		return renderToolCall(part)
	case "tool_call_response", "tool_result", "function_call_output":
		return renderToolResult(part, depth)
	case "reasoning", "thinking":
		return "[reasoning] " + text.String()
	case "image", "image_url", "input_image", "input_audio", "audio", "file", "blob", "document":
		return "[" + partType + "]"
	case "text", "input_text", "output_text", "json":
		return text.String()
	}
	switch {
	case part.Get("toolName").Exists():
		return renderToolCall(part)
	case partType == "" && len(part.Map()) == 1 && text.Type == gjson.String:
		return text.Str
	default:
		return part.Raw
	}
}

func renderToolCall(call gjson.Result) string {
	return toolCallLine(first(call, "name", "toolName").Str, first(call, "arguments", "args", "input").String())
}

func renderToolResult(result gjson.Result, depth int) string {
	return "[tool result] " + renderParts(first(result, "response", "result", "output", "content"), depth+1)
}

// first gives the first of the paths that has a value other than null.
func first(object gjson.Result, paths ...string) gjson.Result {
	for _, path := range paths {
		if found := object.Get(path); found.Type != gjson.Null {
			return found
		}
	}
	return gjson.Result{}
}
