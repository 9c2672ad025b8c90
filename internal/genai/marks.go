package genai

import (
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// marks tell a sender's spans from others, whatever the service is called. Any one is enough.
type marks struct {
	// scopes are starts of the instrumentation scope's name.
	scopes []string
	// names are span names, in which * matches anything.
	names []string
	// keys are attributes of the span, as KEY or as KEY=START of its value.
	keys []string
}

func (m *marks) match(scope string, span ptrace.Span) bool {
	return hasAnyPrefix(scope, m.scopes) || matchesAny(span.Name(), m.names) ||
		slices.ContainsFunc(m.keys, func(mark string) bool {
			key, start, _ := strings.Cut(mark, "=")
			value, ok := span.Attributes().Get(key)
			return ok && strings.HasPrefix(value.Str(), start)
		})
}

func (r *Reader) sentBy(d *dialect) bool {
	return d.marks.match(r.scope, r.current)
}

func (r *Reader) sentByAny(senders []*marks) bool {
	return slices.ContainsFunc(senders, func(m *marks) bool { return m.match(r.scope, r.current) })
}

// matches compares text with a pattern that has at most one *.
func matches(text, pattern string) bool {
	start, end, wild := strings.Cut(pattern, "*")
	if !wild {
		return text == pattern
	}
	rest, ok := strings.CutPrefix(text, start)
	return ok && strings.HasSuffix(rest, end)
}

func matchesAny(text string, patterns []string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool { return matches(text, pattern) })
}

func hasAnyPrefix(text string, prefixes []string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(text, prefix) })
}

func containsAny(text string, parts ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(text, part) })
}

func textOf(attributes pcommon.Map, key string) string {
	if value, ok := attributes.Get(key); ok {
		return documentOf(value)
	}
	return ""
}
