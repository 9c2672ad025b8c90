// Package columns has insert-only ClickHouse columns that are kept in wire
// format, so that a batch is copied once on its way to the socket.
package columns

import (
	"math"
	"slices"

	"github.com/ClickHouse/ch-go/proto"
)

// Dictionary is a LowCardinality(String) column. Its zero value is ready after Reset.
type Dictionary struct {
	proto.ColLowCardinalityRaw
	values  proto.ColStr
	indexes map[string]uint32
	// Runs of one value are the common case, and skip the map.
	last      string
	lastIndex uint32
	hasLast   bool
	// few holds the first values. While there are no others, looking through them beats hashing.
	few [8]string
}

// Intern returns the index of value, and whether it is new. Indexes count up from 0.
func (c *Dictionary) Intern(value string) (index uint32, added bool) {
	if count := len(c.indexes); count <= len(c.few) {
		if at := slices.Index(c.few[:count], value); at >= 0 {
			return uint32(at), false
		}
	}
	index, known := c.indexes[value]
	if !known {
		if index = uint32(len(c.indexes)); int(index) < len(c.few) {
			c.few[index] = value
		}
		c.indexes[value] = index
		c.values.Append(value)
	}
	return index, !known
}

// AppendIndex adds a row that holds an interned value. A row takes one byte for as long as that is enough.
func (c *Dictionary) AppendIndex(index uint32) {
	if c.Key == proto.KeyUInt8 && index <= math.MaxUint8 {
		c.Keys8 = append(c.Keys8, uint8(index))
		return
	}
	c.appendWide(index)
}

func (c *Dictionary) appendWide(index uint32) {
	if c.Key == proto.KeyUInt8 {
		for _, narrow := range c.Keys8 {
			c.Keys32 = append(c.Keys32, uint32(narrow))
		}
		c.Key, c.Keys8 = proto.KeyUInt32, c.Keys8[:0]
	}
	c.Keys32 = append(c.Keys32, index)
}

// Append adds a row.
func (c *Dictionary) Append(value string) {
	if value != c.last || !c.hasLast {
		c.lastIndex, _ = c.Intern(value)
	}
	// The next value is likelier to lie where this one does, and then is not compared byte by byte.
	c.last, c.hasLast = value, true
	c.AppendIndex(c.lastIndex)
}

// Rows implements proto.ColInput, without the allocation of the method that it hides.
func (c *Dictionary) Rows() int { return len(c.Keys8) + len(c.Keys32) }

// InternBytes is Intern that copies value only if it is new.
func (c *Dictionary) InternBytes(value []byte) uint32 {
	index, known := c.indexes[string(value)]
	if !known {
		index, _ = c.Intern(string(value))
	}
	return index
}

// Size is the number of bytes in the distinct values.
func (c *Dictionary) Size() int { return len(c.values.Buf) }

// Reset empties the column and keeps its memory.
func (c *Dictionary) Reset() {
	if c.indexes == nil {
		c.indexes = map[string]uint32{}
		c.Index = &c.values
	}
	clear(c.indexes)
	clear(c.few[:])
	c.last, c.hasLast = "", false
	c.ColLowCardinalityRaw.Reset()
	c.Key = proto.KeyUInt8
}

// TextMap is a Map(LowCardinality(String), String) column. A row is the pairs added since the last EndRow.
type TextMap struct {
	Keys    Dictionary
	Values  Text
	offsets proto.ColUInt64
}

// EndRow closes a row.
func (c *TextMap) EndRow() { c.offsets.Append(uint64(c.Values.rows)) }

// Reset empties the column and keeps its memory.
func (c *TextMap) Reset() {
	c.Keys.Reset()
	c.Values.Reset()
	c.offsets.Reset()
}

// The methods of proto.ColInput and proto.StateEncoder.

func (c *TextMap) Type() proto.ColumnType {
	return proto.ColumnTypeMap.Sub(c.Keys.Type(), c.Values.Type())
}
func (c *TextMap) Rows() int                   { return c.offsets.Rows() }
func (c *TextMap) EncodeState(b *proto.Buffer) { c.Keys.EncodeState(b) }

func (c *TextMap) EncodeColumn(b *proto.Buffer) {
	c.offsets.EncodeColumn(b)
	c.Keys.EncodeColumn(b)
	c.Values.EncodeColumn(b)
}

func (c *TextMap) WriteColumn(w *proto.Writer) {
	c.offsets.WriteColumn(w)
	c.Keys.WriteColumn(w)
	c.Values.WriteColumn(w)
}
