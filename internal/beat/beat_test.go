package beat

import (
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestPausesEndOnABeat(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first = time.Now()
		random := rand.New(rand.NewPCG(1, 2))
		for range 200 {
			time.Sleep(time.Duration(random.Int64N(int64(time.Second))))
			began, pause := time.Now(), time.Duration(random.Int64N(int64(4*Interval)))
			ended := <-After(pause)
			if pause < Interval {
				assert.Equal(t, pause, ended.Sub(began))
				continue
			}
			assert.Zero(t, ended.Sub(first)%Interval)
			assert.InDelta(t, pause, ended.Sub(began), float64(Interval/2))
		}
	})
}
