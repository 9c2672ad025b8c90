// Package sheet reads a list of people as spreadsheets save it. Where a file can be read in two ways, it asks and does not guess.
package sheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"net/mail"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spanledger/spanledger/internal/people"
)

// MaxBytes bounds a file.
const MaxBytes = 16 << 20

// Options settle what a file leaves open. Both may be empty.
type Options struct {
	// Encoding is a name such as windows-1252. A file that is Unicode is read as that.
	Encoding string
	// DateOrder is one of DateOrders.
	DateOrder string
}

// Sheet is what a file says.
type Sheet struct {
	Entries []people.Entry
	// Notes say what was left out, and how dates were read.
	Notes []string
}

// Read reads a whole file, or none of it.
func Read(file []byte, options Options) (Sheet, error) {
	if options.DateOrder != "" && !slices.Contains(DateOrders, options.DateOrder) {
		return Sheet{}, fmt.Errorf("unknown date order %.40q: use %s", options.DateOrder, strings.Join(DateOrders, ", "))
	}
	text, err := decode(file, options.Encoding)
	if err != nil {
		return Sheet{}, err
	}
	head, body, err := findHeader(text)
	if err != nil {
		return Sheet{}, err
	}
	r := reading{header: head}
	r.readRows(body)
	dateNotes := readDates(r.entries, r.dates, options.DateOrder, &r.mistakes)
	if len(r.entries)+len(r.mistakes) == 0 {
		r.mistakes.Add(head.line, "no row below this header gives a user a team or an alias")
	}
	return Sheet{r.entries, append(r.notes(), dateNotes...)}, r.mistakes.Err()
}

// reading gathers the rows below a header.
type reading struct {
	header
	entries []people.Entry
	// dates has each entry's, as it is written.
	dates    []string
	idle     []int
	mistakes people.Mistakes
}

func (r *reading) readRows(body string) {
	for rows := newReader(body, r.separator); ; {
		cells, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return
		}
		if failure, ok := errors.AsType[*csv.ParseError](err); ok {
			r.mistakes.Add(r.line+failure.StartLine, `a quotation mark is out of place: put the whole cell in quotes, and double those inside it`)
			continue
		}
		line, _ := rows.FieldPos(0)
		r.readRow(r.line+line, cells)
	}
}

func (r *reading) readRow(line int, cells []string) {
	for i := range cells {
		cells[i] = clean(cells[i])
	}
	cell := func(c column) string {
		if at, ok := r.columns[c]; ok && at < len(cells) {
			return cells[at]
		}
		return ""
	}
	names := func(c column) bool {
		return slices.ContainsFunc(cells, func(text string) bool { return columnOf(text) == c })
	}
	used := []string{cell(user), cell(team), cell(aliases), cell(from)}
	unreadable := slices.IndexFunc(used, func(text string) bool { return !utf8.ValidString(text) })
	switch {
	case strings.Join(cells, "") == "", strings.HasPrefix(cells[0], "# "):
	case names(user) && names(team):
		if again, _ := readHeader(cells); !slices.Equal(again.names, r.names) {
			r.mistakes.Add(line, "this header differs from the one on line %d: import each table by itself", r.line)
		}
	case len(cells) == 1 || len(cells) > len(r.names) && strings.Join(cells[len(r.names):], "") != "":
		r.mistakes.Add(line, "the header has %d cells and this row %d: separate them by %q, and put a cell that holds one in quotes", len(r.names), len(cells), r.separator)
	case unreadable >= 0:
		r.mistakes.Add(line, "%.80q is not UTF-8: save the file as CSV UTF-8, or name its encoding, as in --encoding windows-1252", used[unreadable])
	case cell(user) != "" && cell(team) == "" && cell(aliases) == "":
		r.idle = append(r.idle, line)
	default:
		entry := people.Entry{Line: line, User: r.name(line, cell(user)), Team: cell(team)}
		for _, alias := range splitAliases(cell(aliases)) {
			entry.Aliases = append(entry.Aliases, r.name(line, alias))
		}
		r.checkIntact(line, entry.Team)
		r.entries, r.dates = append(r.entries, entry), append(r.dates, cell(from))
	}
}

var (
	rounded      = regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d$`)
	formulaError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])$`)
)

func (r *reading) checkIntact(line int, text string) {
	switch {
	case formulaError.MatchString(text):
		r.mistakes.Add(line, "%q is the error of a formula, and no name", text)
	case strings.ContainsRune(text, utf8.RuneError):
		r.mistakes.Add(line, "%.80q has lost a letter to a wrong encoding", text)
	}
}

// name takes the address out of what a mail program copies.
func (r *reading) name(line int, text string) string {
	r.checkIntact(line, text)
	if rounded.MatchString(text) {
		r.mistakes.Add(line, "%q is an id that a spreadsheet has rounded: format its column as text, and enter it again", text)
	}
	if strings.HasSuffix(text, ">") {
		if address, err := mail.ParseAddress(text); err == nil {
			return address.Address
		}
	}
	return strings.TrimPrefix(text, "mailto:")
}

// splitAliases cuts at spaces too, where there is an address. Other names may hold them.
func splitAliases(cell string) (names []string) {
	for part := range strings.FieldsFuncSeq(cell, func(r rune) bool { return strings.ContainsRune(";,|\n", r) }) {
		if part = clean(part); strings.Contains(part, "@") && !strings.HasSuffix(part, ">") {
			names = append(names, strings.Fields(part)...)
		} else if part != "" && part != "-" {
			names = append(names, part)
		}
	}
	return names
}

func (r *reading) notes() (notes []string) {
	if len(r.ignored) > 0 {
		notes = append(notes, fmt.Sprintf("these columns were not read: %.300s", strings.ToValidUTF8(strings.Join(r.ignored, ", "), "?")))
	}
	switch len(r.idle) {
	case 0:
	case 1:
		notes = append(notes, fmt.Sprintf("line %d has no team and no alias, so it changes nothing", r.idle[0]))
	default:
		notes = append(notes, fmt.Sprintf("line %d and %d more have no team and no alias, so they change nothing", r.idle[0], len(r.idle)-1))
	}
	return notes
}
