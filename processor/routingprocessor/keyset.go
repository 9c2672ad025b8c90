package routingprocessor

const (
	keySetCapacity = 255
	keySetBits     = 9
	keySetSlots    = 1 << keySetBits
)

// keySet finds a repeated key among one map's keys without allocating.
// It is small enough that keys chosen to collide cost little.
type keySet struct {
	keys []string
	// slots is an open-addressed table of positions in keys, counted from 1.
	slots [keySetSlots]uint8
}

func (s *keySet) reset() {
	if len(s.keys) > 0 {
		s.keys = s.keys[:0]
		clear(s.slots[:])
	}
}

// add reports whether key is new. The set holds at most keySetCapacity keys.
func (s *keySet) add(key string, hash uint64) bool {
	slot := hash >> (64 - keySetBits)
	for ; s.slots[slot] != 0; slot = (slot + 1) % keySetSlots {
		if s.keys[s.slots[slot]-1] == key {
			return false
		}
	}
	s.keys = append(s.keys, key)
	s.slots[slot] = uint8(len(s.keys))
	return true
}
