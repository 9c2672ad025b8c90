package clickhouseexporter

import (
	"context"
	"sync"

	"go.opentelemetry.io/collector/exporter"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// crowd counts the requests under way. Senders wait for their answers, so once a batch
// holds as many requests as were lately under way at once, no other is likely to come.
type crowd struct {
	mu       sync.Mutex
	underWay int
	// peak is the most since the last batch began, and lastPeak the most between that and the one before.
	peak, lastPeak int
}

func (c *crowd) change(by int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.underWay += by
	c.peak = max(c.peak, c.underWay)
}

func (c *crowd) beginBatch() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.peak, c.lastPeak = c.underWay, c.peak
}

const (
	// earlyBatchSize is the least that goes before its time. Smaller batches would make parts faster than they are worth merging.
	earlyBatchSize = 2 << 20
	// A batch with both of these takes so long to write that the senders had better take turns, half of them at a time.
	// Size alone does not tell, as most of a few large spans is text that is stored already.
	longWriteSize, longWriteSpans = 32 << 20, 8192
)

// isServedBy reports whether a batch should go without waiting for more requests.
func (c *crowd) isServedBy(requests, spans, size int) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	all := max(c.peak, c.lastPeak)
	if size*all >= longWriteSize*requests && spans*all >= longWriteSpans*requests {
		return 2*requests >= all
	}
	return requests >= all && size >= earlyBatchSize
}

// counted tells a crowd of each request.
type counted struct {
	exporter.Traces
	crowd *crowd
}

func (c counted) ConsumeTraces(ctx context.Context, traces ptrace.Traces) error {
	c.crowd.change(1)
	defer c.crowd.change(-1)
	return c.Traces.ConsumeTraces(ctx, traces)
}
