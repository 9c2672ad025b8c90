package sharedtext

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func cutsOf(text []byte) (fromEnd []int) {
	for size := firstCut(text); size > 0; size = firstCut(text) {
		text = text[size:]
		fromEnd = append(fromEnd, len(text))
	}
	return fromEnd
}

func TestAnyKindOfTextIsCutAlikeWhereverItBegins(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 0))
	made := func(add func([]byte) []byte) (text []byte) {
		for len(text) < 100_000 {
			text = add(text)
		}
		return text
	}
	script := func(first rune, letters int32) []byte {
		return made(func(text []byte) []byte { return append(text, string(first+random.Int32N(letters))...) })
	}
	noise := made(func(text []byte) []byte { return append(text, byte(random.Uint32())) })
	prose, err := os.ReadFile("../../../LICENSE")
	require.NoError(t, err)
	for kind, text := range map[string][]byte{
		"English": prose, "Cyrillic": script('а', 32), "Chinese": script('一', 3000), "digits": script('0', 10),
		"hex": hex.AppendEncode(nil, noise), "base64": base64.StdEncoding.AppendEncode(nil, noise),
		"JSON": made(func(text []byte) []byte {
			return fmt.Appendf(text, `{"id":%d,"status":"open","score":%.3f},`, random.Uint32(), random.Float64())
		}),
	} {
		cuts := cutsOf(text)
		assert.InDelta(t, 550, len(text)/len(cuts), 250, "bytes in a piece of %s", kind)
		const tries = 200
		differing := 0
		for range tries {
			for _, cut := range cutsOf(text[random.IntN(len(text)/2):]) {
				if !slices.Contains(cuts, cut) {
					differing++
				}
			}
		}
		assert.Less(t, differing, tries, "new cuts in %s that has lost its beginning", kind)
	}
}
