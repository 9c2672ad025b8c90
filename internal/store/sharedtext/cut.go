package sharedtext

import "math/rand/v2"

const (
	// A piece has about 512 bytes. Shorter ones cost more rows and memory, and longer ones leave more text in each span.
	minPiece, maxPiece = 256, 2048
	// window is how many bytes decide a cut, and cutBits how rare one is.
	window, cutBits = 64, 8
)

var gear = func() (table [256]uint64) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range table {
		table[i] = random.Uint64()
	}
	return table
}()

// firstCut is the length of text's first piece, or 0 if text ends before it does. Cuts go by the bytes
// before them, so a text that has grown, or lost its beginning, is mostly cut as it was before.
func firstCut(text []byte) int {
	if len(text) < minPiece {
		return 0
	}
	var hash uint64
	for _, b := range text[minPiece-window : minPiece] {
		hash = hash<<1 + gear[b]
	}
	for i, b := range text[minPiece:min(len(text), maxPiece)] {
		if hash>>(64-cutBits) == 0 {
			return minPiece + i
		}
		hash = hash<<1 + gear[b]
	}
	if len(text) >= maxPiece {
		return maxPiece
	}
	return 0
}
