package rows

import (
	"math"
	"strings"

	"github.com/cespare/xxhash/v2"
	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/genai"
)

// A row of span_store has a Bloom filter of 64 bits, of all whom its span or resource names under any dialect's key.
// An erasure goes by it, and so reads the attributes of few spans but the person's own.

// NameBits is the bits that the filter of a span has if it names somebody.
func NameBits(name string) uint64 {
	hash := xxhash.Sum64String(strings.ToLower(name))
	return 1<<(hash&63) | 1<<(hash>>6&63) | 1<<(hash>>12&63) | 1<<(hash>>18&63)
}

// namePaths lists, for each key that may name a person, where in its JSON the name is. An empty path is the whole value.
var namePaths = func() map[string][]string {
	paths := map[string][]string{}
	users, customers := genai.IdentityKeys()
	for _, entry := range append(users, customers...) {
		key, path, _ := strings.Cut(entry, "#")
		paths[key] = append(paths[key], path)
	}
	return paths
}()

func nameBitsAt(paths []string, value pcommon.Value) (bits uint64) {
	if value.Type() != pcommon.ValueTypeStr && value.Type() != pcommon.ValueTypeInt {
		// Its stored text is not known here, so it may be anybody's name.
		return math.MaxUint64
	}
	text := value.AsString()
	for _, path := range paths {
		if path == "" {
			bits |= NameBits(text)
		} else if member := gjson.Get(text, path); member.Exists() {
			bits |= NameBits(member.String())
		}
	}
	return bits
}

func nameBitsOf(attributes pcommon.Map) (bits uint64) {
	for key, value := range attributes.All() {
		if paths := namePaths[key]; paths != nil {
			bits |= nameBitsAt(paths, value)
		}
	}
	return bits
}
