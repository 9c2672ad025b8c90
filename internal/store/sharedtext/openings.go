package sharedtext

import (
	"bytes"

	"github.com/cespare/xxhash/v2"
)

const (
	// minOpening is the shortest opening, and the bytes by which fields are told to begin alike.
	minOpening = 256
	// commonAfter is how many fields stay whole first. An opening is compressed apart from them, so a rarer one would cost disk.
	commonAfter = 8
)

// Openings finds what many fields of one batch begin with, such as a system prompt in spans too small for a pool.
// Its zero value is empty.
type Openings struct {
	// A hash only suggests an opening. Its bytes are compared.
	seen  map[uint64]sighting
	texts [][]byte
}

type sighting struct {
	count uint32
	// number is the opening's, or 0 before there is one.
	number uint32
}

// Len is the highest number of an opening. They count from 1.
func (o *Openings) Len() int { return len(o.texts) }

// Text is an opening's bytes.
func (o *Openings) Text(number uint32) []byte { return o.texts[number-1] }

// Reset forgets all text.
func (o *Openings) Reset() {
	clear(o.seen)
	o.texts = nil
}

// Take removes the openings from a span's fields. It appends the number of each field's, or 0, up to the last that has one.
func (o *Openings) Take(f *Fields, numbers []uint32) []uint32 {
	start := len(numbers) + f.passed
	for i := range f.fields {
		field := &f.fields[i]
		if field.to-field.from < minOpening || field.kind == Unshared {
			continue
		}
		if number := o.find(f.Rest(i)); number != 0 {
			numbers = append(append(numbers, make([]uint32, start+i-len(numbers))...), number)
			field.from += len(o.Text(number))
		}
	}
	return numbers
}

// find shortens an opening until every text that begins alike has it.
func (o *Openings) find(text []byte) uint32 {
	if o.seen == nil {
		o.seen = map[uint64]sighting{}
	}
	hash := xxhash.Sum64(text[:minOpening])
	known := o.seen[hash]
	switch {
	case known.count < commonAfter:
		known.count++
	case known.number == 0:
		known.number = o.add(bytes.Clone(text))
	case bytes.HasPrefix(text, o.Text(known.number)):
		return known.number
	default:
		known.number = o.add(commonStart(o.Text(known.number), text))
	}
	o.seen[hash] = known
	return known.number
}

func (o *Openings) add(text []byte) uint32 {
	o.texts = append(o.texts, text)
	return uint32(len(o.texts))
}

func commonStart(a, b []byte) []byte {
	length := 0
	for length < min(len(a), len(b)) && a[length] == b[length] {
		length++
	}
	return a[:length]
}
