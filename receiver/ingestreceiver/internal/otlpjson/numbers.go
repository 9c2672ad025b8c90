package otlpjson

import (
	"bytes"
	"math"
	"strconv"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/tenancy"
)

// decimal is a number as it was written, so that no digit passes through a float.
type decimal struct {
	negative        bool
	whole, fraction []byte
	exponent        int
}

func cutDigits(text []byte) (digits, rest []byte) {
	end := 0
	for end < len(text) && text[end]-'0' <= 9 {
		end++
	}
	return text[:end], text[end:]
}

func cutSign(text []byte) (negative bool, rest []byte) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[0] == '-', text[1:]
	}
	return false, text
}

func parseDecimal(text []byte) (number decimal, ok bool) {
	number.negative, text = cutSign(text)
	number.whole, text = cutDigits(text)
	if len(text) > 0 && text[0] == '.' {
		number.fraction, text = cutDigits(text[1:])
	}
	if len(text) > 0 && text[0]|0x20 == 'e' {
		exponent, err := strconv.ParseInt(string(text[1:]), 10, 16)
		if err != nil {
			return number, false
		}
		number.exponent, text = int(exponent), nil
	}
	return number, len(text) == 0 && len(number.whole)+len(number.fraction) > 0
}

func isNumber(text []byte) bool {
	_, ok := parseDecimal(text)
	return ok
}

// magnitude returns the number's whole part, whether that is all of it, and whether it fits.
func (n *decimal) magnitude() (value uint64, exact, ok bool) {
	wholeDigits, exact := len(n.whole)+n.exponent, true
	for _, digits := range [...][]byte{n.whole, n.fraction} {
		for _, char := range digits {
			digit := uint64(char - '0')
			switch {
			case wholeDigits <= 0:
				exact = exact && digit == 0
			case value >= math.MaxUint64/10 && value > (math.MaxUint64-digit)/10:
				return 0, false, false
			default:
				value = value*10 + digit
				wholeDigits--
			}
		}
	}
	for ; wholeDigits > 0 && value != 0; wholeDigits-- {
		if value > math.MaxUint64/10 {
			return 0, false, false
		}
		value *= 10
	}
	return value, exact, true
}

// parseInt reads any spelling of an int64: 100, 100.0 and 1e2 are the same.
func parseInt(text []byte) (int64, bool) {
	number, ok := parseDecimal(bytes.TrimSpace(text))
	if !ok {
		return 0, false
	}
	value, exact, ok := number.magnitude()
	if number.negative {
		return int64(-value), ok && exact && value <= 1<<63
	}
	return int64(value), ok && exact && value < 1<<63
}

// long reads the {"low":..,"high":..} that JavaScript's Long becomes in JSON.
func (d *decoder) long() uint64 {
	var low, high uint32
	for c := d.object(); d.field(&c); {
		switch string(c.key) {
		case "low":
			low = d.uint32()
		case "high":
			high = d.uint32()
		default:
			d.skip()
		}
	}
	return uint64(high)<<32 | uint64(low)
}

// uint32 reads flags or a count. Neither is worth a span, so an unusable one is 0.
func (d *decoder) uint32() uint32 {
	if d.peek() == '{' {
		d.skip()
		return 0
	}
	value, ok := parseInt(d.scalar("a number"))
	if !ok {
		return 0
	}
	return uint32(value)
}

func (d *decoder) timestamp(field []byte) pcommon.Timestamp {
	if d.peek() == '{' {
		return pcommon.Timestamp(d.long())
	}
	text := bytes.TrimSpace(d.scalar("a time in nanoseconds"))
	if len(text) == 0 {
		return 0
	}
	if number, ok := parseDecimal(text); ok {
		if nanos, _, fits := number.magnitude(); fits && (!number.negative || nanos == 0) {
			return pcommon.Timestamp(nanos)
		}
	} else if at, err := time.Parse(time.RFC3339Nano, string(text)); err == nil && at.Unix() >= 0 && at.Year() < 2262 {
		return pcommon.NewTimestampFromTime(at)
	}
	d.flaw = tenancy.Rejection{Cause: tenancy.CauseInvalidTime, Detail: string(field)}
	return 0
}

// enum reads a number, or a name with or without its prefix. An unknown name is 0.
func (d *decoder) enum(prefix string, names []string) int32 {
	text := d.scalar("a number or a name")
	if number, ok := parseInt(text); ok {
		return int32(number)
	}
	text = bytes.TrimSpace(text)
	if len(text) > len(prefix) && bytes.EqualFold(text[:len(prefix)], []byte(prefix)) {
		text = text[len(prefix):]
	}
	for number, name := range names {
		if bytes.EqualFold(text, []byte(name)) {
			return int32(number)
		}
	}
	return 0
}
