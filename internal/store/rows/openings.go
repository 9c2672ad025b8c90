package rows

import (
	"github.com/spanledger/spanledger/internal/store/columns"
	"github.com/spanledger/spanledger/internal/store/sharedtext"
)

// openings is that column of span_store. Its dictionary has each once, on the wire and in each granule.
type openings struct {
	columns.Texts
	finder sharedtext.Openings
	// indexes has the place in the dictionary of each opening, by its number.
	indexes []uint32
	numbers []uint32
}

// Reset empties the column and keeps its memory.
func (c *openings) Reset() {
	c.Texts.Reset()
	c.finder.Reset()
	c.indexes = append(c.indexes[:0], c.Items.InternBytes(nil))
}

// take moves a span's openings from its fields to the open row.
func (c *openings) take(fields *sharedtext.Fields) {
	c.numbers = c.finder.Take(fields, c.numbers[:0])
	for len(c.indexes) <= c.finder.Len() {
		c.indexes = append(c.indexes, c.Items.InternBytes(c.finder.Text(uint32(len(c.indexes)))))
	}
	for _, number := range c.numbers {
		c.Items.AppendIndex(c.indexes[number])
	}
}
