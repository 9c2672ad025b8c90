package otlpjson

import (
	"bytes"
	"errors"
	"strconv"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
)

// pair is an attribute that waits for its list to end, so that the map is allocated once.
type pair struct {
	key   string
	value pcommon.Value
}

// attributes reads a list of key-value pairs, repeated keys included, and leaves room for more.
func (d *decoder) attributes(into pcommon.Map, depth, room int) {
	first := d.pending
	for c := d.open('[', `a list of {"key":...,"value":...}`); d.element(&c); {
		if d.null() {
			continue
		}
		d.charge(decodelimit.AttributeCost + decodelimit.ValueCost)
		if d.pending == len(d.pairs) {
			d.pairs = append(d.pairs, pair{value: pcommon.NewValueEmpty()})
		}
		slot := d.pending
		d.pending++
		key := d.keyValue(d.pairs[slot].value, depth)
		d.pairs[slot].key = key
	}
	d.builder.EnsureCapacity(d.pending - first + room)
	for i := first; i < d.pending; i++ {
		waiting := &d.pairs[i]
		waiting.value.MoveTo(d.builder.AppendEmpty(waiting.key))
		waiting.key = ""
	}
	d.builder.UnsafeIntoMap(into)
	d.pending = first
}

func (d *decoder) keyValue(value pcommon.Value, depth int) (key string) {
	// Exporters write these exact bytes, so they are matched whole. The loop takes over wherever a sender differs.
	var c cursor
	if d.take(`{"key":`) {
		c = cursor{key: keyField, count: 1}
		key = d.text()
		if d.take(`,"value":`) {
			c.key = valueField
			d.anyValue(value, depth)
			if d.take("}") {
				return key
			}
		}
	} else {
		c = d.object()
	}
	for d.field(&c) {
		switch string(c.key) {
		case "key":
			key = d.text()
		case "value":
			d.anyValue(value, depth)
		default:
			d.skip()
		}
	}
	return key
}

var keyField, valueField, stringField = []byte("key"), []byte("value"), []byte("stringValue")

func (d *decoder) anyValue(value pcommon.Value, depth int) {
	var c cursor
	switch {
	case d.take(`{"stringValue":"`):
		d.pos--
		text, _ := d.quoted()
		value.SetStr(d.strings.keep(text))
		if d.take("}") {
			return
		}
		c = cursor{key: stringField, count: 1}
	case d.peek() == '{':
		c = d.object()
	default:
		d.bareValue(value, depth)
		return
	}
	for d.field(&c) {
		if !d.null() {
			d.typedValue(c.key, value, depth)
		}
	}
}

func (d *decoder) typedValue(kind []byte, value pcommon.Value, depth int) {
	switch string(kind) {
	case "stringValue", "string_value":
		value.SetStr(d.text())
	case "intValue", "int_value":
		if d.peek() == '{' {
			value.SetInt(int64(d.long()))
		} else {
			d.setNumber(value, d.scalar("an integer"))
		}
	case "doubleValue", "double_value":
		d.setDouble(value, d.scalar("a number"))
	case "boolValue", "bool_value":
		text := d.scalar("true or false")
		if truth, err := strconv.ParseBool(string(text)); err == nil {
			value.SetBool(truth)
		} else {
			value.SetStr(d.strings.keep(text))
		}
	case "bytesValue", "bytes_value":
		d.bytesValue(value)
	case "arrayValue", "array_value":
		value.SetEmptySlice()
		d.container(value, depth)
	case "kvlistValue", "kvlist_value":
		value.SetEmptyMap()
		d.container(value, depth)
	default:
		d.skip()
	}
}

// bareValue reads a value that lacks its typed wrapper.
func (d *decoder) bareValue(value pcommon.Value, depth int) {
	switch next := d.peek(); {
	case next == '"':
		value.SetStr(d.text())
	case next == '[':
		value.SetEmptySlice()
		d.container(value, depth)
	case d.null():
	case d.take("true"):
		value.SetBool(true)
	case d.take("false"):
		value.SetBool(false)
	default:
		d.setNumber(value, d.scalar("a value"))
	}
}

// setNumber sets an integer. A fraction becomes a double, and the rest stays text so that no digit is lost.
func (d *decoder) setNumber(value pcommon.Value, text []byte) {
	if number, ok := parseInt(text); ok {
		value.SetInt(number)
	} else if bytes.ContainsAny(text, ".eE") {
		d.setDouble(value, text)
	} else {
		value.SetStr(d.strings.keep(text))
	}
}

func (d *decoder) setDouble(value pcommon.Value, text []byte) {
	if number, err := strconv.ParseFloat(string(bytes.TrimSpace(text)), 64); err == nil || errors.Is(err, strconv.ErrRange) {
		value.SetDouble(number)
	} else {
		value.SetStr(d.strings.keep(text))
	}
}

func (d *decoder) bytesValue(value pcommon.Value) {
	if next := d.peek(); next == '{' || next == '[' {
		value.SetEmptyBytes().FromRaw(d.numberedBytes())
		return
	}
	text := d.scalar("base64 text")
	if decoded, ok := decodeBase64(text); ok {
		value.SetEmptyBytes().FromRaw(decoded)
	} else {
		value.SetStr(d.strings.keep(text))
	}
}

// container reads {"values":[...]}, or the list alone, into an empty array or map.
func (d *decoder) container(value pcommon.Value, depth int) {
	switch {
	case depth >= d.meter.MaxDepth && d.inItem:
		d.flaw = tenancy.Rejection{Cause: tenancy.CauseTooDeep}
		d.skip()
	case depth >= d.meter.MaxDepth:
		d.fail(decodelimit.ErrTooDeep)
	case d.peek() == '[':
		d.members(value, depth+1)
	default:
		for c := d.object(); d.field(&c); {
			if string(c.key) == "values" {
				d.members(value, depth+1)
			} else {
				d.skip()
			}
		}
	}
}

func (d *decoder) members(container pcommon.Value, depth int) {
	if container.Type() == pcommon.ValueTypeMap {
		d.attributes(container.Map(), depth, 0)
		return
	}
	for c := d.list(); d.element(&c); {
		d.charge(decodelimit.ValueCost)
		d.anyValue(container.Slice().AppendEmpty(), depth)
	}
}
