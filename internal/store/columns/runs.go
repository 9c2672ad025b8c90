package columns

import "github.com/ClickHouse/ch-go/proto"

// Runs is a column of arrays of (skip, first, count). A row is the runs added since the last EndRow.
type Runs struct {
	offsets, first proto.ColUInt64
	skip, count    proto.ColUInt32
}

// Add adds a run to the open row.
func (c *Runs) Add(skip uint32, first uint64, count uint32) {
	c.skip, c.first, c.count = append(c.skip, skip), append(c.first, first), append(c.count, count)
}

// EndRow closes a row.
func (c *Runs) EndRow() { c.offsets.Append(uint64(len(c.first))) }

// Reset empties the column and keeps its memory.
func (c *Runs) Reset() {
	c.offsets, c.skip, c.first, c.count = c.offsets[:0], c.skip[:0], c.first[:0], c.count[:0]
}

// The methods of proto.ColInput.

func (c *Runs) Type() proto.ColumnType {
	return "Array(Tuple(skip UInt32, first UInt64, count UInt32))"
}
func (c *Runs) Rows() int { return c.offsets.Rows() }

func (c *Runs) EncodeColumn(b *proto.Buffer) {
	for _, part := range c.parts() {
		part.EncodeColumn(b)
	}
}

func (c *Runs) WriteColumn(w *proto.Writer) {
	for _, part := range c.parts() {
		part.WriteColumn(w)
	}
}

func (c *Runs) parts() []proto.ColInput {
	return []proto.ColInput{&c.offsets, &c.skip, &c.first, &c.count}
}
