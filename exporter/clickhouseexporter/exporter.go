package clickhouseexporter

import (
	"context"
	"errors"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/exporter"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/cores"
	"github.com/spanledger/spanledger/internal/extensionlookup"
	"github.com/spanledger/spanledger/internal/ledger"
)

type ledgerWriter struct {
	storeID component.ID
	store   ledger.Writer
	// crowd is nil where the settings fix the timing of batches.
	crowd *crowd
	// sendEmptyRequest is nil where batches have no deadlines of their own.
	sendEmptyRequest func()
}

func (w *ledgerWriter) start(_ context.Context, host component.Host) (err error) {
	w.store, err = extensionlookup.Find[ledger.Writer](host, "store", w.storeID)
	return err
}

func (w *ledgerWriter) write(ctx context.Context, traces ptrace.Traces) error {
	return w.store.Write(ctx, traces)
}

var (
	errUnrouted = consumererror.NewPermanent(errors.New(
		"a span has no project: the pipeline needs the project_routing processor, and must keep its spanledger.* attributes"))
	errUngoverned = consumererror.NewPermanent(errors.New(
		"a span has no governance fields: the pipeline needs the governance processor, and must keep its spanledger.* attributes"))
)

// routedOnly checks spans before the queue, where a bad request would fail those that share its batch.
type routedOnly struct {
	exporter.Traces
}

func (r routedOnly) ConsumeTraces(ctx context.Context, traces ptrace.Traces) error {
	for _, resource := range traces.ResourceSpans().All() {
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				switch {
				case !hasText(span, attr.OrganizationID) || !hasText(span, attr.ProjectID):
					return errUnrouted
				case !hasText(span, attr.EventType):
					return errUngoverned
				}
			}
		}
	}
	return r.Traces.ConsumeTraces(ctx, traces)
}

func hasText(span ptrace.Span, key string) bool {
	value, ok := span.Attributes().Get(key)
	return ok && value.Str() != ""
}

// offTheCore is in front of a queue that keeps spans as they are, and so has only waiting left to do.
type offTheCore struct {
	exporter.Traces
}

func (o offTheCore) ConsumeTraces(ctx context.Context, traces ptrace.Traces) error {
	cores.End(ctx)
	return o.Traces.ConsumeTraces(ctx, traces)
}
