package sharedtext

import (
	"bytes"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// separator stands between two fields. It is in no valid UTF-8, and a field that has it is never shared.
const separator = 0xFF

// Kind tells which fields are alike. Neighbours of one kind are cut as one text, and only texts of one kind share pieces:
// a reply that served the next call's history would add a run to that call and to every later one.
type Kind uint32

// Unshared is the kind of a field that stays whole in its row.
const Unshared Kind = 0

// indexed is the bit of a kind whose keys have an index, so that short fields may add up to a long text.
const indexed Kind = 2

// KindOf goes by a key up to its first index, so gen_ai.prompt.0.role and gen_ai.prompt.1.content are alike.
func KindOf(key string) Kind {
	stem := 0
	for part := range strings.SplitSeq(key, ".") {
		if part != "" && strings.Trim(part, "0123456789") == "" {
			break
		}
		stem += len(part) + 1
	}
	kind := Kind(xxhash.Sum64String(key[:min(stem, len(key))]))&^indexed | 1
	if stem <= len(key) {
		kind |= indexed
	}
	return kind
}

// Fields gathers the fields of one span.
type Fields struct {
	// Text has the fields so far, each with a separator after it. For the next one call Add, or append it and call End.
	Text   []byte
	fields []field
	// passed counts the fields before those, which are in the row already.
	passed int
	// sources has the long fields that were strings, which spares their pieces a copy.
	sources []string
}

type field struct {
	from, to int
	kind     Kind
	// source counts from 1 in sources, or is 0.
	source int32
}

// Reset begins the next span.
func (f *Fields) Reset() {
	clear(f.sources)
	f.Text, f.fields, f.sources, f.passed = f.Text[:0], f.fields[:0], f.sources[:0], 0
}

// Len is the number of fields that were gathered.
func (f *Fields) Len() int { return len(f.fields) }

// Pass reports whether the next field may go straight to its row, as nothing of it or before it will be shared. It is then not gathered.
func (f *Fields) Pass(size int, kind Kind) bool {
	if len(f.fields) > 0 || size >= minOpening || kind&indexed != 0 {
		return false
	}
	f.passed++
	return true
}

// Add adds a field that is a string.
func (f *Fields) Add(text string, kind Kind) {
	f.Text = append(f.Text, text...)
	if f.End(kind); len(text) >= minText {
		f.sources = append(f.sources, text)
		f.fields[len(f.fields)-1].source = int32(len(f.sources))
	}
}

// stringOf gives the text of some fields in a form that outlasts them.
func (f *Fields) stringOf(first, end int) string {
	if source := f.fields[first].source; source != 0 && end == first+1 {
		return f.sources[source-1]
	}
	return string(f.textOf(first, end))
}

func (f *Fields) textOf(first, end int) []byte {
	return f.Text[f.fields[first].from:f.fields[end-1].to]
}

// End closes the field that was appended to Text.
func (f *Fields) End(kind Kind) {
	from := 0
	if len(f.fields) > 0 {
		from = f.fields[len(f.fields)-1].to + 1
	}
	f.fields = append(f.fields, field{from: from, to: len(f.Text), kind: kind})
	f.Text = append(f.Text, separator)
}

// Rest is what the span's row keeps of gathered field i: all that Batch.Take has left of it.
func (f *Fields) Rest(i int) []byte { return f.Text[f.fields[i].from:f.fields[i].to] }

// nextText returns the end of the text that begins at a field. It is first itself if that field cannot be shared.
func (f *Fields) nextText(first int) (end int) {
	kind := f.fields[first].kind
	for end = first; kind != Unshared && end < len(f.fields) && f.fields[end].kind == kind; end++ {
		if bytes.IndexByte(f.Rest(end), separator) >= 0 {
			break
		}
	}
	return end
}

// dropUpTo removes the bytes before an offset in Text from the fields that begin with first, and returns the field in which it lies.
func (f *Fields) dropUpTo(first, offset int) int {
	for ; f.fields[first].to < offset; first++ {
		f.fields[first].from = f.fields[first].to
	}
	f.fields[first].from = offset
	return first
}
