package cli

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/safetext"
)

// page gathers the text form of a result. Its line and table neutralise control characters.
type page struct {
	bytes.Buffer
}

func (p *page) line(format string, args ...any) {
	p.WriteString(safetext.Line(fmt.Sprintf(format, args...)) + "\n")
}

func (p *page) blank() {
	p.WriteByte('\n')
}

// snippet writes lines that the display package has made safe.
func (p *page) snippet(text string) {
	p.WriteString("\n" + text + "\n\n")
}

func (p *page) table(rows [][]string) {
	columns := tabwriter.NewWriter(p, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = cmp.Or(safetext.Line(cell), "-")
		}
		fmt.Fprintln(columns, strings.Join(cells, "\t"))
	}
	_ = columns.Flush() // writes to memory
}

// listing writes a table of items, or a hint where there are none.
func listing[T any](p *page, items []T, ifNone string, header []string, row func(T) []string) {
	if len(items) == 0 {
		p.line("%s", ifNone)
		return
	}
	rows := [][]string{header}
	for _, item := range items {
		rows = append(rows, row(item))
	}
	p.table(rows)
}

// show prints a result as JSON, or as the text that write makes.
func (a *app) show(result any, write func(*page)) error {
	if !a.json {
		var p page
		write(&p)
		_, err := p.WriteTo(a.Stdout)
		return err
	}
	encoded, err := encodeJSON(result)
	if err != nil {
		return err
	}
	_, err = a.Stdout.Write(append(encoded, '\n'))
	return err
}

// encodeJSON makes one line that is safe on a terminal.
func encodeJSON(value any) ([]byte, error) {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return []byte(safetext.JSON(strings.TrimSuffix(text.String(), "\n"))), err
}

// showLines prints one item a line.
func showLines[T any](a *app, items []T, line func(T) string) error {
	for _, item := range items {
		if err := a.show(item, func(p *page) { p.line("%s", line(item)) }); err != nil {
			return err
		}
	}
	return nil
}

// dollars has four places, or as many as it takes not to read as zero.
func dollars(amount api.USD) string {
	if !amount.IsZero() && amount.Round(4).IsZero() {
		return "$" + amount.String()
	}
	return "$" + amount.StringFixed(4)
}

func timeOrNever(t *api.Time) string {
	if t == nil {
		return "never"
	}
	return t.String()
}

func count(n uint64) string {
	return fmt.Sprint(n)
}

func plural(n uint64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
