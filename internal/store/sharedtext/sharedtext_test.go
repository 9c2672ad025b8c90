package sharedtext

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var noon = time.Date(2026, 1, 31, 12, 0, 0, 0, time.UTC)

type attribute struct{ key, value string }

// shelf stands for the two tables.
type shelf struct {
	memory Memory
	pools  map[PoolID]map[uint64]string
	// bytes counts the text in pieces and in rows.
	bytes int
}

// write stores a span, requires it to read back, and returns its reference.
func (s *shelf) write(t *testing.T, owner Owner, at time.Time, span ...attribute) Reference {
	t.Helper()
	var fields Fields
	for _, a := range span {
		fields.Text = append(fields.Text, a.value...)
		fields.End(KindOf(a.key))
	}
	var batch Batch
	batch.Take(&fields, 0, owner, 0)
	placed := s.memory.Place(&batch, at, 1)
	if s.pools == nil {
		s.pools = map[PoolID]map[uint64]string{}
	}
	for id, pieces := range placed.Assumed {
		require.Len(t, s.pools[id], int(pieces))
	}
	for _, piece := range placed.Added {
		if s.pools[piece.Pool] == nil {
			s.pools[piece.Pool] = map[uint64]string{}
		}
		require.Empty(t, s.pools[piece.Pool][piece.Number], "a number is given once")
		s.pools[piece.Pool][piece.Number] = piece.Text
		s.bytes += len(piece.Text)
	}
	reference := append(placed.References, Reference{})[0]
	heads, whole := Heads(reference.Runs, s.pools[reference.Pool])
	require.True(t, whole)
	require.LessOrEqual(t, len(heads), len(span))
	heads = append(heads, make([]string, len(span))...)
	for i, a := range span {
		s.bytes += len(fields.Rest(i))
		if heads[i]+string(fields.Rest(i)) != a.value {
			t.Fatalf("field %d, %s, reads back changed", i, a.key)
		}
	}
	return reference
}

func letters(random *rand.Rand, length int) string {
	text := make([]byte, length)
	for i := range text {
		text[i] = 'a' + byte(random.IntN(26))
	}
	return string(text)
}

func TestAnySpanReadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	parts := []string{"", "\xff", "\x00", strings.Repeat("z", 5000), strings.Repeat("ab", 700)}
	for range 30 {
		parts = append(parts, letters(random, random.IntN(3000)))
	}
	var s shelf
	for range 600 {
		span := make([]attribute, 1+random.IntN(10))
		for i := range span {
			span[i].key = fmt.Sprintf([]string{"m.%d.text", "m.%d.text", "n.%d", "key%d"}[random.IntN(4)], i)
			for range random.IntN(4) {
				span[i].value += parts[random.IntN(len(parts))]
			}
		}
		s.write(t, Owner{}, noon, span...)
		if random.IntN(300) == 0 {
			s.memory.Forget()
		}
	}
	assert.NotEmpty(t, s.pools)
}

func TestAConversationGrowsWithItsNewText(t *testing.T) {
	const conversations, calls, newText = 6, 100, 2000
	asOne := func(messages []string) []attribute { return []attribute{{"input", strings.Join(messages, ",") + "]"}} }
	for name, form := range map[string]struct {
		encode func([]string) []attribute
		// most is the bytes stored for each that is new.
		most float64
	}{
		"in one attribute": {asOne, 1.6},
		"indexed": {func(messages []string) (span []attribute) {
			for i, message := range messages {
				span = append(span, attribute{fmt.Sprintf("prompt.%d.role", i), "user"}, attribute{fmt.Sprintf("prompt.%d.content", i), message})
			}
			return span
		}, 1.6},
		"in a sliding window": {func(messages []string) []attribute { return asOne(messages[max(len(messages)-20, 0):]) }, 2.5},
	} {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(2, 0))
			system, tools := letters(random, 7000), attribute{"tools", letters(random, 1100)}
			histories := slices.Repeat([][]string{{system}}, conversations)
			var s shelf
			var runs int
			for range calls {
				for i := range histories {
					histories[i] = append(histories[i], letters(random, newText))
					runs = len(s.write(t, Owner{}, noon, append(form.encode(histories[i]), tools)...).Runs)
				}
			}
			assert.Less(t, float64(s.bytes-conversations*calls*len(tools.value))/(conversations*calls*newText), form.most)
			assert.LessOrEqual(t, runs, 8)
		})
	}
}

func TestTextIsSharedOnlyInItsScope(t *testing.T) {
	span := attribute{"input", letters(rand.New(rand.NewPCG(3, 0)), 9000)}
	var s shelf
	pool := func(organization string, days uint16, at time.Time) PoolID {
		return s.write(t, Owner{organization, days}, at, span).Pool
	}
	first, yearly := pool("a", 30, noon), pool("a", 366, noon)
	assert.NotEqual(t, first, yearly)
	assert.NotEqual(t, first, pool("b", 30, noon))
	assert.NotEqual(t, first, pool("a", 30, noon.Add(12*time.Hour)))
	assert.Equal(t, first, pool("a", 30, noon.Add(11*time.Hour)))
	assert.Equal(t, yearly, pool("a", 366, noon.AddDate(0, 0, -30)))
	assert.NotEqual(t, yearly, pool("a", 366, noon.Add(12*time.Hour)))
}

func TestTextOutlastsItsSpansByNoMoreThanTheirPartition(t *testing.T) {
	const day = 24 * time.Hour
	for at := noon; at.Year() < 2029; at = at.Add(7*time.Hour + 59*time.Minute) {
		for days, most := range map[uint16]time.Duration{30: day, 366: 31 * day, 2557: 31 * day} {
			later := time.Unix(expiry(at, days), 0).Sub(at.Add(time.Duration(days) * day))
			require.True(t, later > 0 && later <= most, "%s, %d days: %s later", at, days, later)
		}
	}
}

func TestMemoryForgetsThePoolsUsedLongestAgo(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 0))
	old, recent := attribute{"input", letters(random, 9000)}, attribute{"input", letters(random, 9000)}
	var s shelf
	oldPool, recentPool := s.write(t, Owner{}, noon, old).Pool, s.write(t, Owner{}, noon, recent).Pool
	s.memory.weight = rememberedPieces + 1
	assert.Equal(t, recentPool, s.write(t, Owner{}, noon, recent).Pool)
	assert.Len(t, s.memory.homes, len(s.pools[recentPool]))
	assert.NotEqual(t, oldPool, s.write(t, Owner{}, noon, old).Pool)
}
