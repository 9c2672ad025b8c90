package otlpjson

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math/bits"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

var (
	errUnclosedString = errors.New("the string is not closed")
	errBadEscape      = errors.New("invalid escape in a string")
)

// nextSpecial returns the index of the first quote or backslash from pos on, or len(data).
// It tests eight bytes at a time, as most of a body is text.
func nextSpecial(data []byte, pos int) int {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	for ; pos+8 <= len(data); pos += 8 {
		word := binary.LittleEndian.Uint64(data[pos : pos+8])
		quotes, slashes := word^(ones*'"'), word^(ones*'\\')
		if found := ((quotes-ones)&^quotes | (slashes-ones)&^slashes) & highBits; found != 0 {
			return pos + bits.TrailingZeros64(found)/8
		}
	}
	for pos < len(data) && data[pos] != '"' && data[pos] != '\\' {
		pos++
	}
	return pos
}

// quoted reads the string at the current position. Text that was escaped is valid until the next one is read.
func (s *scanner) quoted() (text []byte, escaped bool) {
	start := s.pos + 1
	end := nextSpecial(s.data, start)
	if end < len(s.data) && s.data[end] == '"' {
		s.pos = end + 1
		return s.data[start:end], false
	}
	return s.unescape(start, end), true
}

var simpleEscapes = [256]byte{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

func (s *scanner) unescape(start, special int) []byte {
	data := s.data
	if cap(s.unescaped) < len(data)-start {
		s.unescaped = make([]byte, 0, len(data)-start)
	}
	text := s.unescaped[:0]
	for ; special < len(data); special = nextSpecial(data, start) {
		text = append(text, data[start:special]...)
		if data[special] == '"' {
			s.pos = special + 1
			return text
		}
		if special+1 == len(data) {
			break
		}
		if plain := simpleEscapes[data[special+1]]; plain != 0 {
			text, start = append(text, plain), special+2
			continue
		}
		char, size := unicodeEscape(data[special:])
		if size == 0 {
			s.pos = special
			s.fail(errBadEscape)
			return nil
		}
		text, start = utf8.AppendRune(text, char), special+size
	}
	s.fail(errUnclosedString)
	return nil
}

// unicodeEscape reads one \uXXXX or a surrogate pair. A lone surrogate gives U+FFFD.
func unicodeEscape(data []byte) (char rune, size int) {
	first, ok := codeUnit(data)
	if !ok {
		return 0, 0
	}
	if !utf16.IsSurrogate(first) {
		return first, 6
	}
	second, _ := codeUnit(data[6:])
	if pair := utf16.DecodeRune(first, second); pair != utf8.RuneError {
		return pair, 12
	}
	return utf8.RuneError, 6
}

func codeUnit(data []byte) (rune, bool) {
	if len(data) < 6 || data[0] != '\\' || data[1] != 'u' {
		return 0, false
	}
	var unit [2]byte
	_, err := hex.Decode(unit[:], data[2:6])
	return rune(unit[0])<<8 | rune(unit[1]), err == nil
}

// arena copies strings out of the body, many to an allocation, so that the body's buffer can be reused.
type arena struct {
	chunk     strings.Builder
	chunkSize int
}

const maxChunkSize = 32 << 10

func (a *arena) keep(text []byte) string {
	if len(text) > a.chunk.Cap()-a.chunk.Len() {
		if len(text) > a.chunkSize/8 {
			return string(text)
		}
		a.chunk.Reset()
		a.chunk.Grow(a.chunkSize)
	}
	start := a.chunk.Len()
	a.chunk.Write(text)
	return a.chunk.String()[start:]
}
