package ledger

import (
	"iter"
	"slices"
	"strings"
	"unicode"
)

// The bounds of a tag. A value past either is stored as TagOverLimit.
const (
	// MaxTagValues is the distinct values of one tag that an organization may send in a month of UTC.
	MaxTagValues = 1_000
	MaxTagBytes  = 200
)

// TagOverLimit stands for the values that are past a bound.
const TagOverLimit = "(over limit)"

// Tags is the values of some declared metadata keys. It is text, so that equal sets compare equal and an empty one costs nothing:
// the pairs in order of key, each as its key, TagValueMark, its value and TagEndMark.
type Tags string

// The marks in Tags.
const (
	TagValueMark = "\x1f"
	TagEndMark   = "\x1e"
)

// Tag is one pair.
type Tag struct{ Key, Value string }

// NewTags sorts pairs, and takes the first of each key that has a value. Control characters become spaces.
func NewTags(pairs ...Tag) Tags {
	slices.SortStableFunc(pairs, func(a, b Tag) int { return strings.Compare(a.Key, b.Key) })
	var text strings.Builder
	size, last := 0, ""
	for _, pair := range pairs {
		size += len(pair.Key) + len(pair.Value) + len(TagValueMark+TagEndMark)
	}
	text.Grow(size)
	for _, pair := range pairs {
		if value := printable(pair.Value); value != "" && pair.Key != last {
			last = pair.Key
			for _, part := range [...]string{printable(pair.Key), TagValueMark, value, TagEndMark} {
				text.WriteString(part)
			}
		}
	}
	return Tags(text.String())
}

func printable(text string) string {
	return strings.TrimSpace(strings.Map(func(char rune) rune {
		if unicode.IsControl(char) {
			return ' '
		}
		return char
	}, text))
}

// All gives the keys in order, with their values.
func (t Tags) All() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for rest := string(t); rest != ""; {
			var pair string
			pair, rest, _ = strings.Cut(rest, TagEndMark)
			if key, value, _ := strings.Cut(pair, TagValueMark); !yield(key, value) {
				return
			}
		}
	}
}

// Get gives a key's value, or "".
func (t Tags) Get(key string) string {
	for known, value := range t.All() {
		if known == key {
			return value
		}
	}
	return ""
}

// Or adds the tags of other whose keys t lacks.
func (t Tags) Or(other Tags) Tags {
	if t == "" || t == other {
		return other
	}
	var room [8]Tag
	pairs := room[:0]
	for key, value := range other.All() {
		if t.Get(key) == "" {
			pairs = append(pairs, Tag{key, value})
		}
	}
	if len(pairs) == 0 {
		return t
	}
	for key, value := range t.All() {
		pairs = append(pairs, Tag{key, value})
	}
	return NewTags(pairs...)
}

// Map gives nil for no tags.
func (t Tags) Map() (pairs map[string]string) {
	for key, value := range t.All() {
		if pairs == nil {
			pairs = map[string]string{}
		}
		pairs[key] = value
	}
	return pairs
}
