package strict

import (
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	maxNameBytes = 256
	maxNameWords = 4
	// maxWideBytes bounds a name in the scripts that put no space between words.
	maxWideBytes = 64
	maxKeyBytes  = 96

	// Few digits and lone letters are let through, since they could spell a card number or a word.
	maxLoneLetters   = 2
	maxDigits        = 4
	maxVersionDigits = 12
)

// wordList has the words that frameworks, instrumentors and coding agents make their names from.
//
//go:embed words.txt
var wordList string

var words = setOf(wordList)

func setOf(list string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(list) {
		set[word] = true
	}
	return set
}

func isLower(char byte) bool { return 'a' <= char && char <= 'z' }
func isUpper(char byte) bool { return 'A' <= char && char <= 'Z' }
func isDigit(char byte) bool { return '0' <= char && char <= '9' }

// isKnown reports whether text is made of listed words alone, as ChatOpenAI and session_task.turn are.
func isKnown(text string) bool {
	return isKnownWith(text, maxDigits)
}

func isKnownWith(text string, digits int) bool {
	if len(text) > maxKeyBytes || strings.Count(text, " ") >= maxNameWords {
		return false
	}
	letters := maxLoneLetters
	for text != "" {
		size := wordSize(text)
		switch {
		case size == 1:
			letters--
		case size > 1:
			if !words[strings.ToLower(text[:size])] {
				return false
			}
		case isDigit(text[0]):
			digits--
		case !strings.Contains(` _-.:/@,<>(){}"`, text[:1]):
			return false
		}
		text = text[max(size, 1):]
	}
	return letters >= 0 && digits >= 0
}

// wordSize is the length of the word that text begins with. In LLMChain that is LLM.
func wordSize(text string) (size int) {
	for size < len(text) && isUpper(text[size]) {
		size++
	}
	if size > 1 {
		if size < len(text) && isLower(text[size]) {
			size--
		}
		return size
	}
	for size < len(text) && isLower(text[size]) {
		size++
	}
	return size
}

// isName tells a name from a sentence.
func isName(text string) bool {
	if len(text) > maxNameBytes {
		return false
	}
	spaces, wide := 0, 0
	for _, char := range strings.TrimSpace(text) {
		switch {
		case unicode.IsControl(char):
			return false
		case unicode.IsSpace(char):
			spaces++
		case char >= utf8.RuneSelf:
			wide += utf8.RuneLen(char)
		}
	}
	return spaces < maxNameWords && wide <= maxWideBytes
}

// isID is a name of one word, in ASCII.
func isID(text string) bool {
	return len(text) <= maxNameBytes && !strings.ContainsFunc(text, func(char rune) bool { return char <= ' ' || char > '~' })
}

// IsIdentifier reports whether text is written as programmers write a key: in lower case or camel case, and with no space or slash.
func IsIdentifier(text string) bool {
	if text == "" || len(text) > maxKeyBytes {
		return false
	}
	for i := range len(text) {
		switch char := text[i]; {
		case isUpper(char):
			if i == 0 || !isLower(text[i-1]) && !isDigit(text[i-1]) {
				return false
			}
		case !isLower(char) && !isDigit(char) && !strings.Contains("_-.:", text[i:i+1]):
			return false
		}
	}
	return true
}

var (
	numeral   = regexp.MustCompile(`^ *[-+]?\d{0,20}\.?\d{1,20}([eE][-+]?\d{1,3})? *$`)
	schemaURL = regexp.MustCompile(`^https://opentelemetry\.io/schemas/\d{1,2}\.\d{1,3}\.\d{1,2}$`)
)

// SchemaURL gives url if it is one of OpenTelemetry's own, and else nothing.
func SchemaURL(url string) string {
	if schemaURL.MatchString(url) {
		return url
	}
	return ""
}

// StandInPrefix begins the stand-in of a name.
const StandInPrefix = "withheld-"

// standIn replaces a name that may be free text. Equal names stay equal and others apart, which totals and pairing rest on.
func standIn(organization, name string) string {
	sum := sha256.Sum256([]byte(organization + "\x00" + name))
	return StandInPrefix + hex.EncodeToString(sum[:6])
}
