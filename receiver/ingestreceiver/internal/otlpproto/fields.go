package otlpproto

import "google.golang.org/protobuf/encoding/protowire"

// fields steps through a message that the scan has found well-formed.
// It keeps offsets, because every store of a pointer costs while the garbage collector runs.
type fields[T string | []byte] struct {
	message T
	number  protowire.Number
	// The current field's value is in one of these two, by its wire type. The next field begins at the extent's end.
	integer uint64
	extent
}

// extent is a part of a message.
type extent struct {
	start, end int
}

func (f *fields[T]) data() T { return f.message[f.start:f.end] }

func (f *fields[T]) done() bool { return f.end == len(f.message) }

func (f *fields[T]) next() bool {
	if f.done() {
		return false
	}
	tag, at := varintAt(f.message, f.end)
	f.number = protowire.Number(tag >> 3)
	var size uint64
	switch protowire.Type(tag & 7) {
	case protowire.BytesType:
		size, at = varintAt(f.message, at)
	case protowire.Fixed64Type:
		size, f.integer = 8, fixed32At(f.message, at)|fixed32At(f.message, at+4)<<32
	case protowire.Fixed32Type:
		size, f.integer = 4, fixed32At(f.message, at)
	default:
		f.integer, at = varintAt(f.message, at)
	}
	f.extent = extent{at, at + int(size)}
	return true
}

func varintAt[T string | []byte](data T, at int) (value uint64, end int) {
	for shift := uint(0); ; shift += 7 {
		digit := data[at]
		value |= uint64(digit&0x7F) << (shift & 63)
		if at++; digit < 0x80 {
			return value, at
		}
	}
}

func fixed32At[T string | []byte](data T, at int) uint64 {
	data = data[at : at+4]
	return uint64(data[0]) | uint64(data[1])<<8 | uint64(data[2])<<16 | uint64(data[3])<<24
}

// The tags of KeyValue and AnyValue.
const (
	keyTag, valueTag  = 1<<3 | 2, 2<<3 | 2
	stringTag, intTag = 1<<3 | 2, 3 << 3
)

// shortPair takes apart a KeyValue whose two lengths are of one byte. SDKs write the key first, and collectors the value.
func shortPair[T string | []byte](data T) (key, value extent, ok bool) {
	if len(data) < 4 || len(data) >= 0x80 {
		return key, value, false
	}
	second := 2 + int(data[1])
	if second+2 > len(data) || int(data[second+1]) != len(data)-second-2 {
		return key, value, false
	}
	front, back := extent{2, second}, extent{second + 2, len(data)}
	if data[0] == keyTag {
		return front, back, data[second] == valueTag
	}
	return back, front, data[0] == valueTag && data[second] == keyTag
}

// isShortText reports an AnyValue that holds only a string, whose length is of one byte.
func isShortText[T string | []byte](value T) bool {
	return len(value) >= 2 && len(value) < 0x80 && value[0] == stringTag && int(value[1]) == len(value)-2
}
