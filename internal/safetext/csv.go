package safetext

import (
	"strings"
	"unicode"
)

// Cell puts an apostrophe before text that a spreadsheet would run as a formula.
// It does so after each semicolon too, where some locales begin a new cell.
func Cell(text string) string {
	parts := strings.Split(Line(text), ";")
	for i, part := range parts {
		start := strings.TrimLeftFunc(part, func(r rune) bool { return unicode.IsSpace(r) || r == '"' })
		if strings.IndexAny(start, "=+-@＝＋－＠") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}
