package otlpjson

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

func (d *decoder) traceID() (id pcommon.TraceID) {
	d.id(id[:])
	return id
}

func (d *decoder) spanID() (id pcommon.SpanID) {
	d.id(id[:])
	return id
}

// id fills id from hex, base64 or numbered bytes. It leaves an unusable id
// zero, which is for the routing processor to judge, as it does for protobuf.
func (d *decoder) id(id []byte) {
	var decoded []byte
	switch d.peek() {
	case '"':
		text, _ := d.quoted()
		text = bytes.TrimSpace(text)
		if len(text) == hex.EncodedLen(len(id)) {
			if _, err := hex.Decode(id, text); err != nil {
				clear(id)
			}
			return
		}
		// Padding is required: without it, hex of the wrong length would pass as base64.
		if len(text) == base64.StdEncoding.EncodedLen(len(id)) {
			decoded, _ = decodeBase64(text)
		}
	case '{', '[':
		decoded = d.numberedBytes()
	default:
		d.skip()
	}
	clear(id)
	if len(decoded) == len(id) {
		copy(id, decoded)
	}
}

// decodeBase64 reads either alphabet, padded or not.
func decodeBase64(text []byte) ([]byte, bool) {
	encoding := base64.RawStdEncoding
	if bytes.ContainsAny(text, "-_") {
		encoding = base64.RawURLEncoding
	}
	decoded, err := encoding.AppendDecode(nil, bytes.TrimRight(text, "="))
	if err != nil {
		return nil, false
	}
	return decoded, true
}

// numberedBytes reads what JavaScript's byte arrays become in JSON: [133,93], {"0":133,"1":93}
// or {"type":"Buffer","data":[133,93]}. It returns nil for anything else.
func (d *decoder) numberedBytes() []byte {
	if d.peek() == '[' {
		return d.byteList()
	}
	var indexes []uint32
	var values []byte
	valid := true
	for c := d.object(); d.field(&c); {
		index, numbered := parseInt(c.key)
		switch {
		case numbered:
			value, ok := d.byteValue()
			indexes, values = append(indexes, uint32(index)), append(values, value)
			valid = valid && ok
		case string(c.key) == "data" && d.peek() == '[':
			indexes, values = nil, d.byteList()
		default:
			d.skip()
		}
	}
	// A sender that sorts its keys puts "10" before "2".
	ordered := bytes.Clone(values)
	for i, index := range indexes {
		if int(index) >= len(ordered) {
			return nil
		}
		ordered[index] = values[i]
	}
	if !valid {
		return nil
	}
	return ordered
}

func (d *decoder) byteList() []byte {
	var values []byte
	valid := true
	for c := d.list(); d.element(&c); {
		value, ok := d.byteValue()
		values, valid = append(values, value), valid && ok
	}
	if !valid {
		return nil
	}
	return values
}

// byteValue takes Java's signed bytes too.
func (d *decoder) byteValue() (byte, bool) {
	value, ok := parseInt(d.scalar("a byte"))
	return byte(value), ok && value >= -128 && value <= 255
}
