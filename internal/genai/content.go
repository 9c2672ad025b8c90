package genai

import (
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

var contentKeys, contentPatterns = collectContentKeys()

// rawBodyParts are the members of a provider's request or reply that hold content.
var rawBodyParts = []string{
	"messages", "system", "prompt", "input", "instructions", "contents", "system_instruction", "tools", "functions",
	"extra_headers", "headers", "choices", "content", "output", "candidates", "data", "stringified_raw_response",
}

// eventContentKeys are too common to mean content on a span, but do on an event.
var eventContentKeys = []string{
	"content", "message", "body", "text", "input", "output", "arguments", "result", "tool_calls", "tool.result", "diff",
}

// toolErrorKeys hold a failed tool's output, on its span or on an event of it.
var toolErrorKeys = []string{"error", "error.message", "error_message", "exception.message", "exception.stacktrace"}

// messageEventKeys are all that a message event keeps, since its body may be flattened under any name.
var messageEventKeys = []string{"role", "index", "id", "finish_reason", "gen_ai.system", "gen_ai.provider.name"}

// collectContentKeys groups the patterns by their first part, so that a key is compared with few of them.
func collectContentKeys() (keys map[string]bool, patterns map[string][]string) {
	keys, patterns = map[string]bool{}, map[string][]string{}
	add := func(pattern string) {
		if strings.Contains(pattern, "*") {
			patterns[namespace(pattern)] = append(patterns[namespace(pattern)], pattern)
		} else {
			keys[pattern] = true
		}
	}
	for _, d := range dialects {
		for _, source := range slices.Concat(d.input, d.output) {
			if source.shape == indexed {
				add(source.key + ".*")
			} else {
				add(source.key)
			}
		}
		for _, pattern := range d.content {
			add(pattern)
		}
	}
	return keys, patterns
}

func namespace(key string) string {
	start, _, _ := strings.Cut(key, ".")
	return start
}

// IsContentKey reports whether key holds a prompt, a reply, a tool's data or a copied header in some dialect.
func IsContentKey(key string) bool {
	return contentKeys[key] || isRawBodyKey(key) || matchesAny(key, contentPatterns[namespace(key)])
}

func (d *dialect) isOwnContent(key string) bool {
	isKey := func(source messageSource) bool { return source.key == key }
	return matchesAny(key, d.ownContent) || slices.ContainsFunc(d.ownInput, isKey) || slices.ContainsFunc(d.ownOutput, isKey)
}

// ownerOf gives the dialect that has keys of its own for a span's content, or an empty one.
func ownerOf(scope string, span ptrace.Span) *dialect {
	for i := range dialects {
		d := &dialects[i]
		if len(d.ownInput)+len(d.ownContent)+len(d.toolSpans) > 0 && d.marks.match(scope, span) {
			return d
		}
	}
	return &noDialect
}

var noDialect dialect

// isRawBodyKey matches LiteLLM's llm.PROVIDER.PART.
func isRawBodyKey(key string) bool {
	rest, ok := strings.CutPrefix(key, "llm.")
	if !ok {
		return false
	}
	_, part, _ := strings.Cut(rest, ".")
	return slices.Contains(rawBodyParts, part) && defaultIndex.keys[key] == nil
}

// RemoveContent removes the content keys from a map of attributes.
func RemoveContent(attributes pcommon.Map) {
	attributes.RemoveIf(func(key string, _ pcommon.Value) bool { return IsContentKey(key) })
}

// RemovePossibleContent is RemoveContent for attributes whose sender is not known, such as a metric's.
// It also removes the keys that hold content only for some senders. The spared keys stay.
func RemovePossibleContent(attributes pcommon.Map, spared []string) {
	removeKeys(attributes, spared, func(key string) bool {
		for i := range dialects {
			if dialects[i].isOwnContent(key) {
				return true
			}
		}
		return IsContentKey(key) || slices.Contains(eventContentKeys, key) || slices.Contains(toolErrorKeys, key)
	})
}

// RemoveSpanContent removes content from a span, its events and its links. Read the span first:
// some dialects keep usage inside a reply. The spared keys stay.
func RemoveSpanContent(scope pcommon.InstrumentationScope, span ptrace.Span, spared []string) {
	rawBody := span.Name() == "raw_gen_ai_request"
	owner := ownerOf(scope.Name(), span)
	ofTool := matchesAny(span.Name(), owner.toolSpans)
	isContent := func(key string) bool {
		return IsContentKey(key) || owner.isOwnContent(key) || ofTool && slices.Contains(toolErrorKeys, key)
	}
	removeKeys(span.Attributes(), spared, func(key string) bool {
		return isContent(key) || rawBody && strings.HasPrefix(key, "llm.") && defaultIndex.keys[key] == nil
	})
	if ofTool {
		span.Status().SetMessage("")
	}
	for _, event := range span.Events().All() {
		_, isMessage := messageEvents[event.Name()]
		removeKeys(event.Attributes(), spared, func(key string) bool {
			if isMessage {
				return !slices.Contains(messageEventKeys, key)
			}
			return isContent(key) || slices.Contains(eventContentKeys, key)
		})
	}
	for _, link := range span.Links().All() {
		removeKeys(link.Attributes(), spared, IsContentKey)
	}
}

func removeKeys(attributes pcommon.Map, spared []string, isContent func(key string) bool) {
	attributes.RemoveIf(func(key string, _ pcommon.Value) bool { return isContent(key) && !slices.Contains(spared, key) })
}
