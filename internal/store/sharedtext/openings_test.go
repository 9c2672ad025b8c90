package sharedtext

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// takeOpening gathers a short field and then text, requires that to read back, and returns the length of its opening.
func takeOpening(t *testing.T, openings *Openings, kind Kind, text string) int {
	t.Helper()
	var fields Fields
	require.True(t, fields.Pass(4, KindOf("model")))
	fields.Add(text, kind)
	numbers := openings.Take(&fields, nil)
	if len(numbers) == 0 {
		require.Equal(t, text, string(fields.Rest(0)))
		return 0
	}
	require.Equal(t, []uint32{0, numbers[1]}, numbers)
	require.Equal(t, text, string(openings.Text(numbers[1]))+string(fields.Rest(0)))
	return len(openings.Text(numbers[1]))
}

func TestAnOpeningIsWhatManyTextsBeginWith(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 0))
	system, kind := letters(random, 1500), KindOf("gen_ai.input.messages")
	var openings Openings
	for range commonAfter {
		assert.Zero(t, takeOpening(t, &openings, kind, system+letters(random, 200)))
	}
	for range 10 {
		takeOpening(t, &openings, kind, system+letters(random, 200))
	}
	assert.Equal(t, len(system), takeOpening(t, &openings, kind, system+letters(random, 200)))
	assert.Equal(t, 700, takeOpening(t, &openings, kind, system[:700]), "a shorter text shortens it")
	assert.Zero(t, takeOpening(t, &openings, Unshared, system), "an erasure searches such a field in its row")
	assert.Zero(t, takeOpening(t, &openings, kind, letters(random, 1500)))

	openings.Reset()
	assert.Zero(t, takeOpening(t, &openings, kind, system))
}

func TestOnlyLeadingFieldsThatCannotBeSharedPass(t *testing.T) {
	var fields Fields
	assert.True(t, fields.Pass(minOpening-1, KindOf("gen_ai.request.model")))
	assert.False(t, fields.Pass(minOpening, KindOf("gen_ai.input.messages")))
	assert.False(t, fields.Pass(4, KindOf("gen_ai.prompt.0.role")), "short messages add up")
	assert.False(t, fields.Pass(4, KindOf("messages.0")))
	fields.Add("user", KindOf("gen_ai.prompt.0.role"))
	assert.False(t, fields.Pass(4, KindOf("gen_ai.request.model")), "the row must keep its order")
}
