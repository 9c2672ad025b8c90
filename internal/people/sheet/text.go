package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// decode leaves the bytes of an unnamed code page as they are. They matter only in a cell that is read.
func decode(file []byte, name string) (string, error) {
	if bytes.HasPrefix(file, []byte("PK\x03\x04")) || bytes.HasPrefix(file, []byte("\xd0\xcf\x11\xe0")) {
		return "", errors.New("this is a workbook, and not CSV: save its sheet as CSV UTF-8")
	}
	named, err := encodingNamed(name)
	if err != nil {
		return "", err
	}
	chosen := wideEncoding(file)
	if chosen == nil && !utf8.Valid(file) {
		chosen = named
	}
	if chosen != nil {
		if file, err = chosen.NewDecoder().Bytes(file); err != nil {
			return "", fmt.Errorf("the file cannot be decoded: %w", err)
		}
	}
	// DOS programs end a file with ^Z.
	return lineEnds.Replace(strings.TrimRight(strings.ReplaceAll(string(file), "\ufeff", ""), "\x1a\x00")), nil
}

func encodingNamed(name string) (encoding.Encoding, error) {
	if name == "" {
		return encoding.Nop, nil
	}
	if named, err := htmlindex.Get(name); err == nil {
		return named, nil
	}
	if named, _ := ianaindex.IANA.Encoding(name); named != nil {
		return named, nil
	}
	return nil, fmt.Errorf("unknown encoding %.40q: use a name such as windows-1252, macintosh or shift_jis", name)
}

// wideEncoding knows UTF-16 and UTF-32 by their mark, or by the zeros beside the header's letters.
func wideEncoding(file []byte) encoding.Encoding {
	begins := func(mark string) bool { return bytes.HasPrefix(file, []byte(mark)) }
	switch {
	case begins("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	}
	var zeros [2]int
	for at, b := range bytes.TrimRight(file[:min(len(file), 4096)], "\x00") {
		if b == 0 {
			zeros[at%2]++
		}
	}
	const headerLetters = len(user + team)
	switch {
	case begins("\xff\xfe"), !begins("\xfe\xff") && zeros[1] >= headerLetters && zeros[1] > zeros[0]:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case begins("\xfe\xff"), zeros[0] >= headerLetters:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

// clean removes what cannot be seen in a spreadsheet, and would make one name two.
func clean(cell string) string {
	if !utf8.ValidString(cell) {
		return strings.TrimSpace(cell)
	}
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r == '\u200b', r == '\u2060', r == '\u00ad', unicode.Is(unicode.Bidi_Control, r):
			return -1
		case unicode.Is(unicode.Zs, r):
			return ' '
		}
		return r
	}, norm.NFC.String(cell)))
}
