package sheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"strings"
	"unicode"
)

type column string

const (
	user    column = "user"
	team    column = "team"
	aliases column = "aliases"
	from    column = "from"
)

// separators are tried in this order.
const separators = ",;\t|"

// maxTitleLines is how far down the header is looked for.
const maxTitleLines = 200

type header struct {
	line      int
	separator rune
	// names has every column's, in lower case.
	names   []string
	columns map[column]int
	ignored []string
}

func columnOf(name string) column {
	switch c := column(strings.ToLower(strings.TrimFunc(name, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("#*:", r) }))); c {
	case user, team, aliases, from:
		return c
	case "alias":
		return aliases
	}
	return ""
}

func newReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	// Between tabs it would swallow the empty cells.
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	return reader
}

// findHeader takes the first line that names a user and a team. It reads each line alone, as a title need not be CSV.
func findHeader(text string) (found header, body string, err error) {
	missing := errors.New("the file is empty")
	var partial error
	for line, rest, first := 1, text, true; rest != "" && line <= maxTitleLines; line++ {
		var current string
		current, rest, _ = strings.Cut(rest, "\n")
		for _, separator := range separators {
			reader := newReader(current, separator)
			reader.LazyQuotes = true
			cells, _ := reader.Read() // Only an empty line fails.
			found, err = readHeader(cells)
			_, hasUser := found.columns[user]
			_, hasTeam := found.columns[team]
			switch {
			case hasUser && hasTeam && err != nil:
				return found, "", fmt.Errorf("line %d: %w", line, err)
			case hasUser && hasTeam:
				found.line, found.separator = line, separator
				return found, rest, nil
			case partial != nil:
			case hasUser:
				partial = fmt.Errorf("line %d: the header %.120q has no column named team", line, current)
			case hasTeam:
				partial = fmt.Errorf("line %d: the header %.120q has no column named user", line, current)
			}
		}
		if first && clean(current) != "" {
			first, missing = false, fmt.Errorf("line %d: %.120q is no header, and none follows: it needs the columns user and team, "+
				"separated by a comma, a semicolon, a tab or |", line, current)
		}
	}
	if partial != nil {
		return found, "", partial
	}
	return found, "", missing
}

func readHeader(cells []string) (h header, err error) {
	h.columns = map[column]int{}
	for at, cell := range cells {
		cell = clean(cell)
		h.names = append(h.names, strings.ToLower(cell))
		c := columnOf(cell)
		switch _, twice := h.columns[c]; {
		case twice:
			err = fmt.Errorf("the header has the column %s twice", c)
		case c != "":
			h.columns[c] = at
		case cell != "":
			h.ignored = append(h.ignored, cell)
		}
	}
	return h, err
}
