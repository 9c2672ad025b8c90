package keymemo

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAKeyOfAnyLengthFindsItsSlotAgain(t *testing.T) {
	var memo Memo[int]
	for length := range 40 {
		key := strings.Repeat("ab.", 14)[:length]
		*memo.Slot(key) = Slot[int]{Key: key, Value: length}
		assert.Equal(t, Slot[int]{Key: key, Value: length}, *memo.Slot(strings.Clone(key)))
	}
}

func TestMostKeysOfAConversationHaveASlotToThemselves(t *testing.T) {
	for _, family := range []string{"gen_ai.prompt.%d.%s", "ai.%d.%s"} {
		var memo Memo[int]
		slots := map[*Slot[int]]bool{}
		for i := range 40 {
			slots[memo.Slot(fmt.Sprintf(family, i, "role"))], slots[memo.Slot(fmt.Sprintf(family, i, "content"))] = true, true
		}
		assert.Greater(t, len(slots), 64, family)
	}
}
