package genai

import (
	"slices"
	"strings"
)

// Index is the table with a set of precedence lists, arranged so that an attribute takes one lookup.
// It is safe for concurrent use.
type Index struct {
	keys map[string]*indexedKey
	// name is the entry of the span's name, which is not an attribute.
	name  *indexedKey
	lists [fieldCount][]candidate
	// closed marks the fields that take nothing but the keys that the settings give.
	closed [fieldCount]bool
}

// indexedKey is one attribute key, with its places in the lists.
type indexedKey struct {
	slot   int
	places []place
}

// place marks the ranks that a key holds in one field's list. Bit 0 is the first rank.
type place struct {
	field field
	ranks uint64
}

// candidate is one entry of a precedence list.
type candidate struct {
	slot int
	path string
	// apart is set on a token count that its dialect does not include in the input or output count.
	apart bool
	// roles and anyRole are set in the list of kinds.
	roles   map[string]role
	anyRole role
}

var defaultIndex = NewIndex(Precedence{})

// NewIndex arranges the table. The lists must have passed Validate.
func NewIndex(precedence Precedence) *Index {
	index := &Index{keys: map[string]*indexedKey{spanName: {}}, closed: precedence.closed()}
	for f, entries := range precedence.lists() {
		for _, entry := range entries {
			index.add(f, entry)
		}
	}
	index.name = index.keys[spanName]
	delete(index.keys, spanName)
	return index
}

func (x *Index) add(f field, entry string) {
	key, path, _ := strings.Cut(entry, pathMark)
	known := x.keys[key]
	if known == nil {
		known = &indexedKey{slot: len(x.keys)}
		x.keys[key] = known
	}
	known.places = append(known.places, place{field: f, ranks: 1 << len(x.lists[f])})

	next := candidate{slot: known.slot, path: path}
	next.apart = slices.ContainsFunc(dialects, func(d dialect) bool {
		return slices.Contains(d.apart, f) && slices.Contains(d.keys[f], entry)
	})
	if f == spanKind {
		next.roles = rolesOf(key)
		next.anyRole = next.roles[anyValue]
	}
	x.lists[f] = append(x.lists[f], next)
}

func rolesOf(key string) map[string]role {
	roles := map[string]role{}
	for _, d := range dialects {
		for _, k := range d.kinds {
			if k.key != key {
				continue
			}
			for _, value := range k.values {
				roles[value] = k.role
				roles[strings.ToLower(value)] = k.role
				roles[strings.ToUpper(value)] = k.role
			}
		}
	}
	return roles
}
