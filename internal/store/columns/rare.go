package columns

import "github.com/ClickHouse/ch-go/proto"

var zeroPage [pageSize]byte

// Rare is a UInt64 column that in most batches has only zeros. Those before its first other value take no memory.
type Rare struct {
	zeros int
	rest  proto.ColUInt64
}

// Append adds a row.
func (c *Rare) Append(value uint64) {
	if value == 0 && len(c.rest) == 0 {
		c.zeros++
	} else {
		c.rest = append(c.rest, value)
	}
}

// Reset empties the column and keeps its memory.
func (c *Rare) Reset() { c.zeros, c.rest = 0, c.rest[:0] }

func (c *Rare) putZeros(put func([]byte)) {
	for left := 8 * c.zeros; left > 0; left -= pageSize {
		put(zeroPage[:min(left, pageSize)])
	}
}

// The methods of proto.ColInput.

func (c *Rare) Type() proto.ColumnType { return proto.ColumnTypeUInt64 }
func (c *Rare) Rows() int              { return c.zeros + len(c.rest) }

func (c *Rare) EncodeColumn(b *proto.Buffer) {
	c.putZeros(b.PutRaw)
	c.rest.EncodeColumn(b)
}

func (c *Rare) WriteColumn(w *proto.Writer) {
	c.putZeros(w.ChainWrite)
	c.rest.WriteColumn(w)
}
