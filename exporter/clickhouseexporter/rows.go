package clickhouseexporter

import (
	"context"
	"math"

	"go.opentelemetry.io/collector/exporter/exporterhelper"
	"go.opentelemetry.io/collector/exporter/exporterhelper/xexporterhelper"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/cores"
	"github.com/spanledger/spanledger/internal/ledger"
)

// A request becomes rows as it joins a batch: while its spans are still in the processor's cache,
// and so that they are garbage before the wait for ClickHouse begins. Rows take a third of their memory.

// batchesRows reports whether the settings allow that. Rows cannot be split, measured as OTLP, put on disk or sent twice.
func (c *Config) batchesRows() bool {
	queue := c.Queue.Get()
	if queue == nil || queue.StorageID != nil || c.Retry.Enabled {
		return false
	}
	batch := queue.Batch.Get()
	return batch != nil && batch.MaxSize == 0 && batch.Sizer == exporterhelper.RequestSizerTypeItems
}

// spansRequest is a request that has not joined a batch yet.
type spansRequest struct {
	traces  ptrace.Traces
	spans   int
	writer  *ledgerWriter
	endTurn func()
}

func (w *ledgerWriter) newRequest(ctx context.Context, traces ptrace.Traces) (xexporterhelper.Request, error) {
	return &spansRequest{traces, traces.SpanCount(), w, func() { cores.End(ctx) }}, nil
}

func (r *spansRequest) ItemsCount() int { return r.spans }
func (r *spansRequest) BytesSize() int  { return new(ptrace.ProtoMarshaler).TracesSize(r.traces) }

// MergeSplit begins a batch.
func (r *spansRequest) MergeSplit(ctx context.Context, maxSize int, sizer exporterhelper.RequestSizerType, other xexporterhelper.Request) ([]xexporterhelper.Request, error) {
	batch := &rowsRequest{batch: r.writer.store.NewBatch(), crowd: r.writer.crowd}
	if batch.crowd != nil {
		batch.crowd.beginBatch()
	}
	if r.writer.sendEmptyRequest != nil {
		batch.deadline = newDeadline(r.writer.sendEmptyRequest)
	}
	batch.add(r)
	return batch.MergeSplit(ctx, maxSize, sizer, other)
}

// rowsRequest is a batch.
type rowsRequest struct {
	batch           ledger.Batch
	spans, requests int
	crowd           *crowd
	deadline        *deadline
	// complete is set when no other request is worth waiting for, until the batcher has heard of it.
	complete bool
}

// ItemsCount is asked once after each merge, to decide whether the batch is full, and that is the only way to have it sent early.
func (r *rowsRequest) ItemsCount() int {
	if r.complete {
		r.complete = false
		return math.MaxInt
	}
	return r.spans
}

func (r *rowsRequest) BytesSize() int { return r.batch.Size() }

// MergeSplit adds a request to the batch.
func (r *rowsRequest) MergeSplit(_ context.Context, _ int, _ exporterhelper.RequestSizerType, other xexporterhelper.Request) ([]xexporterhelper.Request, error) {
	if other != nil {
		r.add(other.(*spansRequest))
	}
	size := r.batch.Size()
	r.complete = r.spans == 0 || r.deadline.passed(size) || r.crowd != nil && r.crowd.isServedBy(r.requests, r.spans, size)
	if r.complete {
		r.deadline.stop()
	}
	return []xexporterhelper.Request{r}, nil
}

func (r *rowsRequest) add(request *spansRequest) {
	if request.spans == 0 {
		return
	}
	r.batch.Add(request.traces)
	r.spans += request.spans
	r.requests++
	request.endTurn()
	// The pipeline holds the request until its answer. Unlike removing the spans, this does not visit them.
	request.traces.ResourceSpans().MoveAndAppendTo(ptrace.NewResourceSpansSlice())
}

func writeRows(ctx context.Context, request xexporterhelper.Request) error {
	rows := request.(*rowsRequest)
	rows.deadline.stop()
	return rows.batch.Write(ctx)
}
