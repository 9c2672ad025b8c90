package otlpproto

import (
	"math"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// attributes decodes the pending attributes of message, from first on, repeated keys included.
func (b *builder) attributes(into pcommon.Map, message string, first, room int) {
	encoded := b.pending[first:]
	if len(encoded) == 0 {
		return
	}
	// A message that is sent twice has to be merged.
	b.unusual = b.unusual || into.Len() > 0
	b.maps.EnsureCapacity(len(encoded) + room)
	type nestedValue struct {
		into pcommon.Value
		data string
	}
	var nested []nestedValue
	for _, pair := range encoded {
		key, data := b.keyValue(message[pair.start:pair.end])
		if value := b.maps.AppendEmpty(b.share(key)); !b.scalar(value, data) {
			nested = append(nested, nestedValue{value, data})
		}
	}
	b.maps.UnsafeIntoMap(into)
	b.pending = b.pending[:first]
	// These need the map builder for themselves.
	for _, value := range nested {
		b.container(value.into, value.data)
	}
}

// share gives equal keys one string. Each later step then compares them by address, and finds them in the processor's cache.
func (b *builder) share(key string) string {
	return b.keys.Get(key, func(key string) string { return key })
}

func (b *builder) keyValue(data string) (key, value string) {
	if k, v, ok := shortPair(data); ok {
		return data[k.start:k.end], data[v.start:v.end]
	}
	for f := (fields[string]{message: data}); f.next(); {
		switch {
		case f.number == 1:
			key = f.data()
		case f.number == 2 && value == "":
			value = f.data()
		default:
			b.unusual = true
		}
	}
	return key, value
}

// scalar sets a value, unless it is an array or a map.
func (b *builder) scalar(value pcommon.Value, data string) (done bool) {
	if isShortText(data) {
		value.SetStr(data[2:])
		return true
	}
	f := fields[string]{message: data}
	if !f.next() {
		return true
	}
	b.unusual = b.unusual || !f.done()
	switch f.number {
	case 1:
		value.SetStr(f.data())
	case 2:
		value.SetBool(f.integer != 0)
	case 3:
		value.SetInt(int64(f.integer))
	case 4:
		value.SetDouble(math.Float64frombits(f.integer))
	case 5, 6:
		return false
	case 7:
		value.SetEmptyBytes().FromRaw([]byte(f.data()))
	default:
		b.unusual = true
	}
	return true
}

func (b *builder) container(value pcommon.Value, data string) {
	outer := fields[string]{message: data}
	outer.next()
	first, isMap := len(b.pending), outer.number == 6
	if !isMap {
		value.SetEmptySlice()
	}
	for f := (fields[string]{message: outer.data()}); f.next(); {
		switch {
		case f.number != 1:
			b.unusual = true
		case isMap:
			b.pending = append(b.pending, f.extent)
		default:
			if element := value.Slice().AppendEmpty(); !b.scalar(element, f.data()) {
				b.container(element, f.data())
			}
		}
	}
	if isMap {
		b.attributes(value.SetEmptyMap(), outer.data(), first, 0)
	}
}
