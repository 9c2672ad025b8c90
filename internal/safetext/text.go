// Package safetext makes users' text safe for terminals, spreadsheets and shells.
package safetext

import (
	"encoding/json"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line writes control characters as escapes, so that text cannot move the
// cursor, recolour or reorder a terminal's output, or pass for a line of its own.
func Line(text string) string {
	return escape(strings.ToValidUTF8(text, "\uFFFD"), func(r rune) string {
		switch r {
		case '\n':
			return `\n`
		case '\r':
			return `\r`
		case '\t':
			return `\t`
		}
		return unicodeEscape(r)
	})
}

// JSON escapes the control characters that a JSON encoder leaves in strings. The value stays the same.
func JSON(encoded string) string {
	return escape(encoded, func(r rune) string {
		if r < ' ' {
			return string(r) // white space between values
		}
		return unicodeEscape(r)
	})
}

// Quote makes a string that is both JSON and YAML.
func Quote(text string) string {
	quoted, _ := json.Marshal(text) // text always encodes
	return JSON(string(quoted))
}

func escape(text string, spell func(rune) string) string {
	var out strings.Builder
	for {
		i := strings.IndexFunc(text, isControl)
		if i < 0 {
			break
		}
		r, size := utf8.DecodeRuneInString(text[i:])
		out.WriteString(text[:i])
		out.WriteString(spell(r))
		text = text[i+size:]
	}
	if out.Len() == 0 {
		return text
	}
	return out.String() + text
}

func isControl(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

func unicodeEscape(r rune) string {
	return fmt.Sprintf(`\u%04x`, r)
}

// ShellWord quotes text as one word of a POSIX shell.
func ShellWord(text string) string {
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
