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

func TestALargeBatchWaitsLonger(t *testing.T) {
	for size, want := range map[int]time.Duration{earlyBatchSize - 1: defaultFlushTimeout, earlyBatchSize: largeBatchWait} {
		synctest.Test(t, func(t *testing.T) {
			knocks, began := make(chan struct{}), time.Now()
			d := newDeadline(func() { knocks <- struct{}{} })
			time.Sleep(defaultFlushTimeout / 2)
			assert.False(t, d.passed(size))
			<-knocks
			assert.True(t, d.passed(size))
			assert.Equal(t, want, time.Since(began))
		})
	}
}
