package cores

import (
	"context"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

// waitBehind fills every turn with a body of some size, calls meanwhile, and returns how long the next body waits.
func waitBehind(t *testing.T, held, next int, meanwhile func(holders []context.Context)) (waited time.Duration) {
	synctest.Test(t, func(t *testing.T) {
		turns := NewTurns()
		var holders []context.Context
		for range runtime.GOMAXPROCS(0) {
			holders = append(holders, turns.Await(t.Context(), held))
		}
		began := time.Now()
		meanwhile(holders)
		End(turns.Await(t.Context(), next))
		waited = time.Since(began)
		for _, holder := range holders {
			End(holder)
		}
		assert.Empty(t, turns.taken, "each turn is given back once")
	})
	return waited
}

func TestALargeBodyWaitsForATurnToEndOrLapse(t *testing.T) {
	hold := func([]context.Context) {}
	assert.Equal(t, longestTurn, waitBehind(t, 64<<20, minBytes, hold))
	assert.Equal(t, minBytes*timePerByte, waitBehind(t, minBytes, minBytes, hold))
	assert.Zero(t, waitBehind(t, 64<<20, minBytes-1, hold), "a small one never waits")
	assert.Zero(t, waitBehind(t, 64<<20, minBytes, func(holders []context.Context) { End(holders[0]) }))
}
