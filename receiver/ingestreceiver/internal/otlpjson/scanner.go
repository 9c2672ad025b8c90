package otlpjson

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
)

// maxSkipDepth bounds the nesting of JSON that is passed over unread.
const maxSkipDepth = 1000

// scanner reads JSON tokens. Its first error sticks and moves it to the end of the input, so
// callers need no checks: each open loop ends, and adds its key or index to the error's path.
type scanner struct {
	data []byte
	pos  int

	err    error
	errPos int
	path   []string // innermost first

	unescaped []byte
}

func (s *scanner) fail(err error) {
	if s.err == nil {
		s.err, s.errPos = err, min(s.pos, len(s.data))
	}
	s.pos = len(s.data)
}

func (s *scanner) expected(what string) {
	if s.err != nil {
		return
	}
	var found string
	switch next := s.peek(); {
	case s.pos == len(s.data):
		found = "the end of the body"
	case next == '{':
		found = "an object"
	case next == '[':
		found = "a list"
	case next == '"':
		found = "a string"
	default:
		char, _ := utf8.DecodeRune(s.data[s.pos:])
		found = strconv.QuoteRune(char)
	}
	s.fail(fmt.Errorf("expected %s, found %s", what, found))
}

// placedError returns the error with its path, line and column, or nil.
func (s *scanner) placedError() error {
	if s.err == nil {
		return nil
	}
	const maxSteps = 16
	slices.Reverse(s.path)
	path := strings.TrimPrefix(strings.Join(s.path[:min(len(s.path), maxSteps)], ""), ".")
	if path != "" {
		path += ", "
	}
	before := s.data[:s.errPos]
	line, column := 1+bytes.Count(before, []byte{'\n'}), len(before)-bytes.LastIndexByte(before, '\n')
	return fmt.Errorf("%sline %d, column %d: %w", path, line, column, s.err)
}

// peek returns the next byte that is not white space, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.pos < len(s.data); s.pos++ {
		if c := s.data[s.pos]; c > ' ' || (c != ' ' && c != '\n' && c != '\t' && c != '\r') {
			return c
		}
	}
	return 0
}

// take consumes literal if it stands exactly at the current position.
func (s *scanner) take(literal string) bool {
	if rest := s.data[s.pos:]; len(rest) >= len(literal) && string(rest[:len(literal)]) == literal {
		s.pos += len(literal)
		return true
	}
	return false
}

func (s *scanner) null() bool {
	return s.peek() == 'n' && s.take("null")
}

// cursor is the position in one object or list.
type cursor struct {
	key   []byte
	count int
	done  bool
}

// open starts an object or a list. A null is an empty one.
func (s *scanner) open(bracket byte, what string) cursor {
	if s.peek() == bracket {
		s.pos++
		return cursor{}
	}
	if !s.null() {
		s.expected(what)
	}
	return cursor{done: true}
}

func (s *scanner) object() cursor { return s.open('{', "an object") }
func (s *scanner) list() cursor   { return s.open('[', "a list") }

// advance moves past the comma before the next member, or past the closing bracket.
func (s *scanner) advance(c *cursor, closing byte) bool {
	switch next := s.peek(); {
	case next == closing:
		s.pos++
		return false
	case c.count == 0:
	case next == ',':
		s.pos++
	default:
		s.expected("',' or '" + string(closing) + "'")
		return false
	}
	c.count++
	return true
}

// field moves to the value of an object's next field, whose name is then in c.key.
func (s *scanner) field(c *cursor) bool {
	if c.done {
		return false
	}
	if s.err != nil {
		if c.count > 0 {
			s.path = append(s.path, "."+strings.ToValidUTF8(string(c.key[:min(len(c.key), 40)]), "?"))
		}
		return false
	}
	if !s.advance(c, '}') {
		return false
	}
	if s.peek() != '"' {
		s.expected("a field name in double quotes")
		return false
	}
	key, escaped := s.quoted()
	if escaped {
		key = bytes.Clone(key)
	}
	c.key = key
	if s.peek() != ':' {
		s.expected("':'")
		return false
	}
	s.pos++
	return true
}

// element moves to a list's next element.
func (s *scanner) element(c *cursor) bool {
	if c.done {
		return false
	}
	if s.err != nil {
		if c.count > 0 {
			s.path = append(s.path, "["+strconv.Itoa(c.count-1)+"]")
		}
		return false
	}
	return s.advance(c, ']')
}

// scalar returns the text of a string, a number or a bare word; for null it is empty.
// The text is valid until the next token is read.
func (s *scanner) scalar(what string) []byte {
	if s.peek() == '"' {
		text, _ := s.quoted()
		return text
	}
	if s.null() {
		return nil
	}
	end := s.pos
	for end < len(s.data) && isWordByte(s.data[end]) {
		end++
	}
	word := s.data[s.pos:end]
	switch string(word) {
	case "true", "false", "NaN", "Infinity", "-Infinity", "+Infinity":
	default:
		if !isNumber(word) {
			s.expected(what)
			return nil
		}
	}
	s.pos = end
	return word
}

func isWordByte(c byte) bool {
	return c-'0' <= 9 || (c|0x20)-'a' < 26 || c == '.' || c == '-' || c == '+'
}

// skip passes over one value of any kind, and checks its syntax.
func (s *scanner) skip() { s.skipNested(0) }

func (s *scanner) skipNested(depth int) {
	if depth > maxSkipDepth {
		s.fail(decodelimit.ErrTooDeep)
		return
	}
	switch s.peek() {
	case '{':
		for c := s.object(); s.field(&c); {
			s.skipNested(depth + 1)
		}
	case '[':
		for c := s.list(); s.element(&c); {
			s.skipNested(depth + 1)
		}
	default:
		s.scalar("a value")
	}
}
