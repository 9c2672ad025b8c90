package sharedtext

import (
	"encoding/binary"
	"math/bits"
)

// A piece has about 512 bytes. Shorter ones cost more rows and memory, and longer ones leave more text in each span.
const minPiece, maxPiece = 256, 2048

const (
	// window is how many bytes one look reads, and places how many cuts it decides on.
	window, places = 24, 7
	lowBits        = 0x0101010101010101
)

// firstCut is the length of text's first piece, or 0 if text ends before it does. Cuts go by the bytes
// around them, so a text that has grown, or lost its beginning, is mostly cut as it was before.
func firstCut(text []byte) int {
	scanned := text[:min(len(text), maxPiece)]
	for end := minPiece + places; end <= len(scanned); end += places {
		if found := cutsIn((*[window]byte)(scanned[end-window : end])); found != 0 {
			return end - places + bits.TrailingZeros64(found)/8
		}
	}
	if len(text) >= maxPiece {
		return maxPiece
	}
	return 0
}

// cutsIn hashes the window's last places at once, one in each byte of a word, and marks the first whose hash is zero with its byte's high bit.
// The word's lowest byte only lends bits to the next.
func cutsIn(w *[window]byte) uint64 {
	le := binary.LittleEndian
	hashes := le.Uint64(w[16:]) ^ le.Uint64(w[13:])<<3 ^ le.Uint64(w[7:])<<5 ^ le.Uint64(w[0:])<<2 ^ 0x5B*lowBits | 1
	return (hashes - lowBits) &^ hashes & (lowBits << 7)
}
