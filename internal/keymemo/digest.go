package keymemo

const multiplier = 0x9E3779B97F4A7C15

// Digest hashes a short text and tells whether it is all ASCII, eight bytes at a time.
func Digest(text string) (hash uint64, ascii bool) {
	const highBits = 0x8080808080808080
	var last uint64
	if len(text) >= 8 {
		last = word(text[len(text)-8:])
	} else {
		for i := range len(text) {
			last = last<<8 | uint64(text[i])
		}
	}
	seen := last
	for ; len(text) > 8; text = text[8:] {
		next := word(text)
		seen, hash = seen|next, (hash^next)*multiplier
	}
	return (hash ^ last) * multiplier, seen&highBits == 0
}

// word compiles to one load.
func word(text string) uint64 {
	_ = text[7]
	return uint64(text[0]) | uint64(text[1])<<8 | uint64(text[2])<<16 | uint64(text[3])<<24 |
		uint64(text[4])<<32 | uint64(text[5])<<40 | uint64(text[6])<<48 | uint64(text[7])<<56
}
