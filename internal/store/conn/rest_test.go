package conn

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestUpkeepSlowsAtRestAndWakesForWork(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var u unrest
		var rounds atomic.Int32
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		go u.Upkeep(ctx, 2*time.Second, func() { rounds.Add(1) })
		roundsIn := func(period time.Duration) int {
			time.Sleep(period)
			return int(rounds.Swap(0))
		}
		assert.Equal(t, 16, roundsIn(31*time.Second))
		assert.Equal(t, 6, roundsIn(time.Minute))
		u.Stir()
		assert.Equal(t, 5, roundsIn(10*time.Second))
	})
}
