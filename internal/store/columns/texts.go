package columns

import "github.com/ClickHouse/ch-go/proto"

// Texts is an Array(LowCardinality(String)) column. A row is the items added since the last EndRow.
type Texts struct {
	Items   Dictionary
	offsets proto.ColUInt64
}

// EndRow closes a row.
func (c *Texts) EndRow() { c.offsets.Append(uint64(c.Items.Rows())) }

// Reset empties the column and keeps its memory.
func (c *Texts) Reset() {
	c.Items.Reset()
	c.offsets.Reset()
}

// The methods of proto.ColInput and proto.StateEncoder.

func (c *Texts) Type() proto.ColumnType      { return c.Items.Type().Array() }
func (c *Texts) Rows() int                   { return c.offsets.Rows() }
func (c *Texts) EncodeState(b *proto.Buffer) { c.Items.EncodeState(b) }

func (c *Texts) EncodeColumn(b *proto.Buffer) {
	c.offsets.EncodeColumn(b)
	c.Items.EncodeColumn(b)
}

func (c *Texts) WriteColumn(w *proto.Writer) {
	c.offsets.WriteColumn(w)
	c.Items.WriteColumn(w)
}
