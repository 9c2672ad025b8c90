package genai

import (
	"cmp"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// Message is one turn of a conversation, as text.
type Message struct {
	Role    string `json:"role"`
	Content string `json:"content"`
}

const (
	roleSystem    = "system"
	roleUser      = "user"
	roleAssistant = "assistant"
	roleTool      = "tool"
)

// conversation gathers a span's messages. The first source that has input gives all of it, and so for output.
type conversation struct {
	instructions, input, output []Message
	// transcriptEnd is the reply that ends a transcript. It is the output where there is no other.
	transcriptEnd []Message
}

func messagesOf(span ptrace.Span) (input, output []Message) {
	var c conversation
	c.readAttributes(span.Attributes())
	c.readEvents(span.Events())
	owner := ownerOf("", span)
	c.readSources(span.Attributes(), owner.ownInput, owner.ownOutput)
	if len(c.output) == 0 {
		c.output = c.transcriptEnd
	}
	if !slices.ContainsFunc(c.input, func(m Message) bool { return m.Role == roleSystem }) {
		c.input = append(c.instructions, c.input...)
	}
	// Neither is nil, so that JSON shows an empty list.
	return append([]Message{}, c.input...), append([]Message{}, c.output...)
}

func (c *conversation) readAttributes(attributes pcommon.Map) {
	for _, d := range dialects {
		c.readSources(attributes, d.input, d.output)
	}
	// Vercel's SDK reports a reply's text and its tool calls under two keys.
	if textOf(attributes, "ai.response.text") != "" && len(c.output) == 1 {
		for _, calls := range parseMessages(textOf(attributes, "ai.response.toolCalls"), roleAssistant) {
			c.output[0].Content = joinLines(c.output[0].Content, calls.Content)
		}
	}
}

func (c *conversation) readSources(attributes pcommon.Map, input, output []messageSource) {
	for _, source := range input {
		c.readInput(attributes, source)
	}
	for _, source := range output {
		if len(c.output) == 0 {
			c.output = source.read(attributes, roleAssistant)
		}
	}
}

func (c *conversation) readInput(attributes pcommon.Map, source messageSource) {
	if source.shape == instructions {
		if len(c.instructions) == 0 {
			c.instructions = source.read(attributes, roleSystem)
		}
		return
	}
	if len(c.input) > 0 {
		return
	}
	c.input = source.read(attributes, roleUser)
	if last := len(c.input) - 1; source.shape == transcript && last >= 0 && c.input[last].Role == roleAssistant {
		c.input, c.transcriptEnd = c.input[:last], c.input[last:]
	}
}

func (s messageSource) read(attributes pcommon.Map, defaultRole string) []Message {
	defaultRole = cmp.Or(s.role, defaultRole)
	switch s.shape {
	case indexed:
		return indexedMessages(attributes, s.key+".", defaultRole)
	case structured, instructions, transcript:
		return parseMessages(textOf(attributes, s.key), defaultRole)
	case verbatim:
		if text := textOf(attributes, s.key); text != "" {
			return []Message{{Role: defaultRole, Content: text}}
		}
	}
	return nil
}

func joinLines(lines ...string) string {
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line == "" }), "\n")
}

func toolCallLine(name, arguments string) string {
	return "[tool call] " + name + "(" + arguments + ")"
}
