package clickhouseexporter

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestASmallBatchGoesOnTimeWhateverTheQueue(t *testing.T) {
	for _, settings := range []map[string]any{
		nil,
		{"sending_queue::queue_size": 1},
		{"sending_queue::sizer": "items"},
		{"sending_queue::batch::min_size": 100},
		{"sending_queue::batch::partition::metadata_keys": []any{"tenant"}},
	} {
		writes, took := converse(t, settings, request{1, 1000}, 5)
		assert.Equal(t, []int{1, 1, 1, 1, 1}, writes, settings)
		assert.Equal(t, 5*(time.Millisecond+defaultFlushTimeout+writeTime), took, settings)
	}
}

func TestALargeBatchWaitsWhileItGrows(t *testing.T) {
	const gap = defaultFlushTimeout * 4 / 10
	for _, c := range []struct {
		size, joins int
		want        time.Duration
	}{
		{1000, 2, defaultFlushTimeout},
		{earlyBatchSize, 2, 2*gap + defaultFlushTimeout},
		{earlyBatchSize, 7, largeBatchWait},
	} {
		synctest.Test(t, func(t *testing.T) {
			knocks, began := make(chan struct{}), time.Now()
			d := newDeadline(func() { knocks <- struct{}{} })
			for range c.joins {
				time.Sleep(gap)
				c.size++
				assert.False(t, d.passed(c.size))
			}
			<-knocks
			assert.True(t, d.passed(c.size))
			assert.Equal(t, c.want, time.Since(began))
		})
	}
}
