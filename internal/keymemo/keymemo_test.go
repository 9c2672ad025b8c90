package keymemo

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAKeyOfAnyLengthIsWorkedOutOnce(t *testing.T) {
	var memo Memo[int]
	assert.Equal(t, 7, memo.Get("", func(string) int { return 7 }))
	for length := 1; length < 40; length++ {
		key := strings.Repeat("ab.", 14)[:length]
		assert.Equal(t, length, memo.Get(key, func(key string) int { return len(key) }))
		assert.Equal(t, length, memo.Get(strings.Clone(key), func(string) int { return -1 }))
	}
}

func TestMostKeysOfAConversationHaveASlotToThemselves(t *testing.T) {
	for _, family := range []string{"gen_ai.prompt.%d.%s", "ai.%d.%s"} {
		var memo Memo[string]
		var misses int
		for range 2 {
			misses = 0
			for i := range 80 {
				key := fmt.Sprintf(family, i/2, []string{"role", "content"}[i%2])
				require.Equal(t, key, memo.Get(key, func(key string) string { misses++; return key }))
			}
		}
		assert.Less(t, misses, 30, family)
	}
}

func TestDigestSeesEveryByte(t *testing.T) {
	for length := range 40 {
		plain := strings.Repeat("a", length)
		_, ascii := Digest(plain)
		require.True(t, ascii)
		for position := range length {
			_, ascii = Digest(plain[:position] + "\x80" + plain[position+1:])
			require.False(t, ascii, "byte %d of %d", position, length)
		}
	}
}
