package clickhouseexporter

import (
	"context"
	"sync"
	"time"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/exporter"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/cores"
	"github.com/spanledger/spanledger/internal/ledger"
)

const (
	// worthAWrite is the number of spans that do not wait for their turn. Senders that wait for
	// each answer have no more than a round of requests to give, so it is far below a full batch.
	worthAWrite = 128
	// bytesPerWeight makes an early batch worth a write too.
	bytesPerWeight = earlyBatchSize / worthAWrite
	// joinWindow is how long after the gate opened a request is still in time for the same batch.
	joinWindow = defaultFlushTimeout * 8 / 10
)

// paced holds a trickle of requests back in front of the queue, and lets them in together. A longer
// flush_timeout would do the same, but also hold senders that cannot fill a batch to one request a second.
type paced struct {
	exporter.Traces
	storeID component.ID
	gate    gate
}

func (p *paced) Start(ctx context.Context, host component.Host) error {
	if store, ok := host.GetExtensions()[p.storeID].(ledger.PacedWriter); ok {
		p.gate.interval = store.WriteInterval()
	}
	return p.Traces.Start(ctx, host)
}

func (p *paced) ConsumeTraces(ctx context.Context, traces ptrace.Traces) error {
	if p.gate.interval > 0 {
		if err := p.gate.pass(ctx, weight(traces)); err != nil {
			return err
		}
	}
	return p.Traces.ConsumeTraces(ctx, traces)
}

// weight counts a large span as several: a few calls that repeat a long conversation are no trickle.
func weight(traces ptrace.Traces) int {
	spans := traces.SpanCount()
	if spans >= worthAWrite {
		return spans
	}
	return max(spans, new(ptrace.ProtoMarshaler).TracesSize(traces)/bytesPerWeight)
}

// gate opens once in each interval, or as soon as enough spans wait at it.
type gate struct {
	interval time.Duration

	mu       sync.Mutex
	openedAt time.Time
	waiting  int
	// opened is closed at the next opening. It is nil while nobody waits.
	opened chan struct{}
	timer  *time.Timer
}

func (g *gate) pass(ctx context.Context, spans int) error {
	opened := g.arrive(spans)
	if opened == nil {
		return nil
	}
	cores.End(ctx)
	select {
	case <-opened:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// arrive returns what to wait for, or nil.
func (g *gate) arrive(spans int) <-chan struct{} {
	g.mu.Lock()
	defer g.mu.Unlock()
	since := time.Since(g.openedAt)
	if since < joinWindow {
		return nil
	}
	if g.waiting += spans; g.waiting >= worthAWrite || since >= g.interval {
		g.open()
		return nil
	}
	if g.opened == nil {
		opened := make(chan struct{})
		g.opened, g.timer = opened, time.AfterFunc(g.interval-since, func() {
			g.mu.Lock()
			defer g.mu.Unlock()
			if g.opened == opened {
				g.open()
			}
		})
	}
	return g.opened
}

func (g *gate) open() {
	if g.opened != nil {
		g.timer.Stop()
		close(g.opened)
	}
	g.openedAt, g.waiting, g.opened = time.Now(), 0, nil
}
