// Package keymemo remembers what was worked out for attribute keys. Every span repeats the same few,
// and a table with a cheap hash finds them sooner than a map.
package keymemo

const slotBits = 9

// Memo holds values for some keys. Keys that share a slot push each other out, so it never grows. Its zero value is empty.
type Memo[V any] struct {
	slots [1 << slotBits]Slot[V]
}

// Slot is the place of one key at a time.
type Slot[V any] struct {
	Value V
	Key   string
}

// Slot returns the place of a key. Its value is that key's only if its Key is, which for an unused slot is the empty one.
func (m *Memo[V]) Slot(key string) *Slot[V] {
	const multiplier = 0x9E3779B97F4A7C15
	hash := uint64(len(key))
	switch end := len(key); {
	case end >= 16:
		// Keys of one family differ near their ends.
		hash = (hash+word(key[end-16:]))*multiplier + word(key[end-8:])
	case end >= 8:
		hash = (hash+word(key))*multiplier + word(key[end-8:])
	default:
		for i := range end {
			hash = hash<<8 | uint64(key[i])
		}
	}
	return &m.slots[hash*multiplier>>(64-slotBits)]
}

// word compiles to one load.
func word(text string) uint64 {
	_ = text[7]
	return uint64(text[0]) | uint64(text[1])<<8 | uint64(text[2])<<16 | uint64(text[3])<<24 |
		uint64(text[4])<<32 | uint64(text[5])<<40 | uint64(text[6])<<48 | uint64(text[7])<<56
}
