package clickhouseexporter

import (
	"context"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/collector/confmap"
)

// waits sends a request of so many spans after each pause, on a fake clock, and returns the longest wait and the times of passing.
func waits(t *testing.T, interval, pause time.Duration, requests, spans int) (longest time.Duration, passed []time.Time) {
	synctest.Test(t, func(t *testing.T) {
		g := gate{interval: interval}
		var mu sync.Mutex
		var senders sync.WaitGroup
		for range requests {
			senders.Go(func() {
				sent := time.Now()
				assert.NoError(t, g.pass(t.Context(), spans))
				mu.Lock()
				defer mu.Unlock()
				longest, passed = max(longest, time.Since(sent)), append(passed, time.Now())
			})
			time.Sleep(pause)
		}
		senders.Wait()
	})
	return longest, passed
}

func TestATrickleMakesABatchASecond(t *testing.T) {
	longest, passed := waits(t, time.Second, 40*time.Millisecond, 250, 1)
	assert.Less(t, longest, time.Second)
	var batches int
	var flushed time.Time
	for _, at := range passed {
		if !at.Before(flushed) {
			batches, flushed = batches+1, at.Add(defaultFlushTimeout)
		}
	}
	assert.Equal(t, 11, batches)
}

func TestWhoDoesNotWaitAtTheGate(t *testing.T) {
	longest, _ := waits(t, 0, 40*time.Millisecond, 50, 1)
	assert.Zero(t, longest, "the embedded engine")
	longest, _ = waits(t, time.Second, 5*time.Second, 50, 1)
	assert.Zero(t, longest, "a rare request")
	longest, _ = waits(t, time.Second, 90*time.Millisecond, 50, 512)
	assert.Zero(t, longest, "an SDK's full batch")

	synctest.Test(t, func(t *testing.T) {
		const rounds, roundTrip = 20, 130 * time.Millisecond
		g, began := gate{interval: time.Second}, time.Now()
		var senders sync.WaitGroup
		for range 32 {
			senders.Go(func() {
				for range rounds {
					assert.NoError(t, g.pass(t.Context(), 16))
					time.Sleep(roundTrip)
				}
			})
		}
		senders.Wait()
		assert.Equal(t, rounds*roundTrip, time.Since(began), "senders that wait for each answer")
	})
}

func TestAFewLargeSpansAreNoTrickle(t *testing.T) {
	longestWait := func(promptBytes int) time.Duration {
		traces := request{spans: 1}.routed()
		traces.ResourceSpans().At(0).ScopeSpans().At(0).Spans().At(0).Attributes().PutStr("gen_ai.input.messages", strings.Repeat("a", promptBytes))
		longest, _ := waits(t, time.Second, 20*time.Millisecond, 100, weight(traces))
		return longest
	}
	assert.Greater(t, longestWait(2_000), 800*time.Millisecond)
	assert.Less(t, longestWait(400_000), defaultFlushTimeout+time.Millisecond)
}

func TestASenderThatLeavesTheGateIsNotAcknowledged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := gate{interval: time.Second}
		require.NoError(t, g.pass(t.Context(), 1))
		time.Sleep(defaultFlushTimeout)
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		require.ErrorIs(t, g.pass(ctx, 1), context.DeadlineExceeded)
	})
}

func TestAGivenFlushTimeoutWins(t *testing.T) {
	paces := func(key string, value any) bool {
		config := defaultConfig().(*Config)
		require.NoError(t, confmap.NewFromStringMap(map[string]any{key: value}).Unmarshal(config))
		return config.paces()
	}
	assert.True(t, paces("timeout", "10s"))
	assert.True(t, paces("sending_queue::batch::min_size", 4096))
	assert.False(t, paces("sending_queue::batch::flush_timeout", "100ms"))
	assert.False(t, paces("sending_queue::batch::flush_timeout", "2s"))
	assert.False(t, paces("sending_queue::enabled", false))
}
