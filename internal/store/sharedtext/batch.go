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
	blockSize = 1 << 20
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
	text   []byte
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
	// blocks holds the pieces' text. Those beyond its length are kept for reuse.
	blocks [][]byte

	nonce  [12]byte
	sealed digest
}

// Len is the number of spans that have pieces.
func (b *Batch) Len() int { return len(b.spans) }

// Size is about the number of bytes that the batch holds.
func (b *Batch) Size() int { return len(b.blocks) * blockSize }

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() {
	clear(b.spans)
	b.spans, b.pieces, b.blocks = b.spans[:0], b.pieces[:0], b.blocks[:0]
}

// Take moves the long texts of a span out of its fields, but for each one's end: that changes from call to call.
// traceKey is what the span is sharded by.
func (b *Batch) Take(f *Fields, row int, owner Owner, traceKey uint64) {
	if len(f.Text) < minSpan || len(f.fields) > maxFields {
		return
	}
	from, reached := len(b.pieces), 0
	for first := 0; first < len(f.fields); {
		end := f.nextText(first)
		if end == first {
			first++
			continue
		}
		start := f.fields[first].from
		if taken := b.cut(f.Text[start:f.fields[end-1].to], f.fields[first].kind, first-reached); taken > 0 {
			reached = f.dropUpTo(first, start+taken)
		}
		first = end
	}
	if len(b.pieces) > from {
		b.spans = append(b.spans, span{owner, row, traceKey, from, len(b.pieces)})
	}
}

// cut adds a text's pieces, and returns how many bytes they have.
func (b *Batch) cut(text []byte, kind Kind, skip int) (taken int) {
	if len(text) < minText {
		return 0
	}
	for size := firstCut(text); size > 0; size = firstCut(text[taken:]) {
		kept := b.keep(text[taken : taken+size])
		b.pieces = append(b.pieces, piece{kept, b.digestOf(kind, kept), uint32(skip)})
		taken, skip = taken+size, 0
	}
	return taken
}

func (b *Batch) digestOf(kind Kind, text []byte) digest {
	binary.BigEndian.PutUint32(b.nonce[:], uint32(kind))
	return digest(digester.Seal(b.sealed[:0], b.nonce[:], nil, text))
}

// keep copies a piece. Even one that is known is kept, as its pool may turn out to be gone.
func (b *Batch) keep(text []byte) []byte {
	if used := len(b.blocks); used == 0 || len(b.blocks[used-1])+len(text) > blockSize {
		if spare := b.blocks[used:cap(b.blocks)]; len(spare) > 0 && spare[0] != nil {
			b.blocks = append(b.blocks, spare[0][:0])
		} else {
			b.blocks = append(b.blocks, make([]byte, 0, blockSize))
		}
	}
	block := &b.blocks[len(b.blocks)-1]
	*block = append(*block, text...)
	return (*block)[len(*block)-len(text):]
}
