package waterfall

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/api"
)

func span(id, parent byte, startSecond int64, length time.Duration) api.Outline {
	made := api.Outline{DurationNs: uint64(length)}
	made.SpanID, made.EventTime.Time = string([]byte{id}), time.Unix(startSecond, 0)
	if parent != 0 {
		made.ParentSpanID = string([]byte{parent})
	}
	return made
}

func TestOrderAndMarks(t *testing.T) {
	w := New([]api.Outline{
		span(1, 0, 0, 10*time.Second),
		span(2, 1, 1, time.Second),
		span(3, 99, 2, time.Second),
		span(4, 1, 3, time.Second),
		span(5, 2, 5, 2*time.Second),
		span(6, 7, 6, 0),
		span(7, 6, 7, 0),
	})
	type line struct {
		id             byte
		depth          int
		missing, cycle bool
	}
	var got []line
	for _, row := range w.Rows {
		got = append(got, line{row.SpanID[0], row.Depth, row.MissingParent, row.InCycle})
	}
	assert.Equal(t, []line{
		{1, 0, false, false}, {2, 1, false, false}, {5, 2, false, false}, {4, 1, false, false},
		{3, 0, true, false},
		{6, 0, false, true}, {7, 1, false, false},
	}, got)
	assert.InDelta(t, 50, w.Rows[2].X, 1e-9)
	assert.InDelta(t, 20, w.Rows[2].Width, 1e-9)
}

func TestParentInTheSameProjectWins(t *testing.T) {
	spans := []api.Outline{span(1, 0, 0, 0), span(1, 0, 0, 0), span(2, 1, 1, 0)}
	spans[1].Project = "other"
	rows := New(spans).Rows
	assert.True(t, rows[0].HasChildren)
	assert.False(t, rows[2].HasChildren)
}

func TestAnyLinksShowEverySpanOnceBelowItsParent(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		spans := make([]api.Outline, 1+random.IntN(30))
		for at := range spans {
			spans[at] = span(byte(at+1), byte(random.IntN(len(spans)+3)), int64(at), 0)
			spans[at].DurationNs = math.MaxUint64 >> random.IntN(65)
		}
		seen := map[string]bool{}
		var path []string
		for _, row := range New(spans).Rows {
			require.False(t, seen[row.SpanID])
			seen[row.SpanID] = true
			path = append(path[:row.Depth], row.SpanID)
			if row.Depth > 0 {
				require.Equal(t, row.ParentSpanID, path[row.Depth-1])
			} else {
				require.True(t, row.ParentSpanID == "" || row.MissingParent || row.InCycle)
			}
			require.GreaterOrEqual(t, row.X, 0.0)
			require.LessOrEqual(t, row.X+row.Width, 100.001)
		}
		require.Len(t, seen, len(spans))
	}
}
