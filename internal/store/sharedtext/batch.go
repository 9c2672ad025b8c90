package sharedtext

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/binary"
)

const (
	// Below these sizes, in bytes, ClickHouse's compression does as well for less.
	minSpan, minText = 4096, 1024
	// maxFields keeps a run's Skip within what SQL's repeat takes.
	maxFields = 100_000
)

// digest stands for a piece in memory: the GMAC of its text, with its kind as the nonce.
type digest [16]byte

// The key never leaves the process, nor does a digest. So whatever two pieces a sender picks, they have one digest with a chance under 2^-120.
var digester = func() cipher.AEAD {
	key := make([]byte, 16)
	_, _ = rand.Read(key) // it never fails
	block, err := aes.NewCipher(key)
	if err != nil {
		panic(err)
	}
	gmac, err := cipher.NewGCM(block)
	if err != nil {
		panic(err)
	}
	return gmac
}()

// Owner is all that spans must have in common to share text, besides their day of receipt and their shard.
type Owner struct {
	OrganizationID string
	RetentionDays  uint16
}

type piece struct {
	text   string
	digest digest
	skip   uint32
}

// span is a row that has pieces.
type span struct {
	Owner
	row      int
	traceKey uint64
	from, to int
}

// Batch holds the pieces of the spans of one write. Its zero value is empty.
type Batch struct {
	spans  []span
	pieces []piece
	// bytes counts the texts that the pieces keep in memory. Even a known piece is kept, as its pool may turn out to be gone.
	bytes int

	nonce  [12]byte
	sealed digest
}

// Len is the number of spans that have pieces.
func (b *Batch) Len() int { return len(b.spans) }

// Size is about the number of bytes that the batch holds.
func (b *Batch) Size() int { return b.bytes }

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() {
	clear(b.spans)
	clear(b.pieces)
	b.spans, b.pieces, b.bytes = b.spans[:0], b.pieces[:0], 0
}

// Take moves the long texts of a span out of its fields, but for each one's end: that changes from call to call.
// traceKey is what the span is sharded by. It reports whether it took any.
func (b *Batch) Take(f *Fields, row int, owner Owner, traceKey uint64) bool {
	if len(f.Text) < minSpan || f.passed+len(f.fields) > maxFields {
		return false
	}
	from, reached := len(b.pieces), -f.passed
	for first := 0; first < len(f.fields); {
		end := f.nextText(first)
		if end == first {
			first++
			continue
		}
		if taken := b.cut(f, first, end, first-reached); taken > 0 {
			reached = f.dropUpTo(first, f.fields[first].from+taken)
		}
		first = end
	}
	if len(b.pieces) > from {
		b.spans = append(b.spans, span{owner, row, traceKey, from, len(b.pieces)})
	}
	return len(b.pieces) > from
}

// cut adds the pieces of the text that some fields make, and returns how many bytes they have.
func (b *Batch) cut(f *Fields, first, end, skip int) (taken int) {
	text, kind := f.textOf(first, end), f.fields[first].kind
	if len(text) < minText {
		return 0
	}
	kept := f.stringOf(first, end)
	b.bytes += len(kept)
	for size := firstCut(text); size > 0; size = firstCut(text[taken:]) {
		b.pieces = append(b.pieces, piece{kept[taken : taken+size], b.digestOf(kind, text[taken:taken+size]), uint32(skip)})
		taken, skip = taken+size, 0
	}
	return taken
}

func (b *Batch) digestOf(kind Kind, text []byte) digest {
	binary.BigEndian.PutUint32(b.nonce[:], uint32(kind))
	return digest(digester.Seal(b.sealed[:0], b.nonce[:], nil, text))
}
