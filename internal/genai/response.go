package genai

import (
	"strings"

	"github.com/cespare/xxhash/v2"
)

// minUniqueID is the length after its prefix from which an id is taken to be unique.
const minUniqueID = 10

// responseKey hashes a provider's response id. A short one repeats, so its counts are part of the key.
func responseKey(id string, usage *Usage) int64 {
	switch {
	case id == "":
		return 0
	case len(id)-strings.IndexAny(id, "-_")-1 < minUniqueID:
		return hashCall(noRole, id, "", usage.AllInput(), usage.AllOutput())
	default:
		return int64(xxhash.Sum64String(id)>>1 | 1)
	}
}
