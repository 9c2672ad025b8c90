package sharedtext

import (
	"iter"
	"strings"
)

// Run names pieces of consecutive numbers. A span's runs, joined, give the beginnings of its fields with separators between.
type Run struct {
	// Skip is the number of separators before the first piece.
	Skip  uint32
	First uint64
	Count uint32
}

func (r Run) end() uint64 { return r.First + uint64(r.Count) }

// Numbers yields the numbers of the pieces that some runs name.
func Numbers(runs []Run) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for _, run := range runs {
			for number := run.First; number < run.end(); number++ {
				if !yield(number) {
					return
				}
			}
		}
	}
}

// TypicalSize is about the number of bytes that some runs stand for, and at least a quarter of it.
func TypicalSize(runs []Run) (bytes int) {
	for _, run := range runs {
		bytes += int(run.Count) * maxPiece / 4
	}
	return bytes
}

// Heads gives what was taken from each of a span's first fields, or false if a piece is missing.
// The view recorded_spans does the same in SQL.
func Heads(runs []Run, pieces map[uint64]string) ([]string, bool) {
	var joined strings.Builder
	joined.Grow(TypicalSize(runs))
	for _, run := range runs {
		for range run.Skip {
			joined.WriteByte(separator)
		}
		for number := run.First; number < run.end(); number++ {
			if pieces[number] == "" {
				return nil, false
			}
			joined.WriteString(pieces[number])
		}
	}
	return strings.Split(joined.String(), string([]byte{separator})), true
}
