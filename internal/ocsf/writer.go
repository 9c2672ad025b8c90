package ocsf

import (
	"encoding/json"
	"strconv"
)

// writer appends JSON. Each method takes the literal text that goes before its value.
type writer []byte

func (w writer) raw(text string) writer {
	return append(w, text...)
}

func (w writer) int(before string, value int64) writer {
	return strconv.AppendInt(w.raw(before), value, 10)
}

func (w writer) uint(before string, value uint64) writer {
	return strconv.AppendUint(w.raw(before), value, 10)
}

func (w writer) bool(before string, value bool) writer {
	return strconv.AppendBool(w.raw(before), value)
}

func (w writer) text(before, value string) writer {
	for i := range len(value) {
		if !plainByte[value[i]] {
			// Marshalling a string cannot fail.
			quoted, _ := json.Marshal(value)
			return append(w.raw(before), quoted...)
		}
	}
	return append(append(append(w.raw(before), '"'), value...), '"')
}

func (w writer) textIfAny(before, value string) writer {
	if value == "" {
		return w
	}
	return w.text(before, value)
}

// textsIfAny closes the array that before opens.
func (w writer) textsIfAny(before string, values []string) writer {
	if len(values) == 0 {
		return w
	}
	for _, value := range values {
		w, before = w.text(before, value), ","
	}
	return w.raw("]")
}

func (w writer) uintIfAny(before string, value uint64) writer {
	if value == 0 {
		return w
	}
	return w.uint(before, value)
}

// enclose makes an object of the members written since start, each of which began with a comma.
func (w writer) enclose(start int) writer {
	if len(w) == start {
		return w.raw("{}")
	}
	w[start] = '{'
	return append(w, '}')
}

// plainByte marks the bytes that encoding/json writes as they are.
var plainByte = func() (plain [256]bool) {
	for b := ' '; b <= '~'; b++ {
		plain[b] = b != '"' && b != '\\' && b != '<' && b != '>' && b != '&'
	}
	return plain
}()
