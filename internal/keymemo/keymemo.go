// Package keymemo remembers what was worked out for attribute keys. Every span repeats the same few,
// and a table with a cheap hash finds them sooner than a map.
package keymemo

const slotBits = 9

// Memo holds values for some keys. Keys that share a slot push each other out, so it never grows. Its zero value is empty.
type Memo[V any] struct {
	slots [1 << slotBits]slot[V]
}

type slot[V any] struct {
	value V
	key   string
}

// Get returns what compute gives for a key, and calls it only where that is not remembered.
func (m *Memo[V]) Get(key string, compute func(key string) V) V {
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
	s := &m.slots[hash*multiplier>>(64-slotBits)]
	// An unused slot has the empty key too.
	if s.key != key || key == "" {
		s.key, s.value = key, compute(key)
	}
	return s.value
}
