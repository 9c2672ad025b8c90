package columns

import (
	"encoding/binary"

	"github.com/ClickHouse/ch-go/proto"
)

const pageSize = 64 << 10

// Text is a String column. It grows by pages, so a batch of prompts is never copied, and has no room to spare.
type Text struct {
	// pages has the full ones, and beyond its length those that are kept for reuse.
	pages [][]byte
	page  []byte
	rows  int
}

// Append adds a row.
func (c *Text) Append(value string) { appendRow(c, value) }

// AppendBytes adds a row.
func (c *Text) AppendBytes(value []byte) { appendRow(c, value) }

func appendRow[T string | []byte](c *Text, value T) {
	c.rows++
	if cap(c.page)-len(c.page) < binary.MaxVarintLen64 {
		c.turnPage()
	}
	for end := len(c.page) + binary.PutUvarint(c.page[len(c.page):cap(c.page)], uint64(len(value))); ; end = 0 {
		copied := copy(c.page[end:cap(c.page)], value)
		c.page = c.page[:end+copied]
		if value = value[copied:]; len(value) == 0 {
			return
		}
		c.turnPage()
	}
}

func (c *Text) turnPage() {
	if c.page != nil {
		c.pages = append(c.pages, c.page)
	}
	if kept := c.pages[len(c.pages):cap(c.pages)]; len(kept) > 0 && kept[0] != nil {
		c.page = kept[0][:0]
	} else {
		c.page = make([]byte, 0, pageSize)
	}
}

// Size is about the number of bytes that the column holds.
func (c *Text) Size() int { return len(c.pages)*pageSize + len(c.page) }

// Reset empties the column and keeps its memory.
func (c *Text) Reset() {
	if c.page != nil {
		c.pages = append(c.pages, c.page)
	}
	c.pages, c.page, c.rows = c.pages[:0], nil, 0
}

// The methods of proto.ColInput.

func (c *Text) Type() proto.ColumnType { return proto.ColumnTypeString }
func (c *Text) Rows() int              { return c.rows }

func (c *Text) EncodeColumn(b *proto.Buffer) {
	for _, page := range c.pages {
		b.PutRaw(page)
	}
	b.PutRaw(c.page)
}

func (c *Text) WriteColumn(w *proto.Writer) {
	for _, page := range c.pages {
		w.ChainWrite(page)
	}
	w.ChainWrite(c.page)
}
