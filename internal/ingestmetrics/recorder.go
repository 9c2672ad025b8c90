// Package ingestmetrics reports what became of each request, to the collector's own metrics and to the registry.
package ingestmetrics

import (
	"context"
	"errors"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/spanledger/spanledger/internal/tenancy"
)

// Recorder counts the outcomes that one component sees.
type Recorder struct {
	component                            attribute.KeyValue
	accepted, rejected, refused, skipped metric.Int64Counter
}

// NewRecorder labels every count with the id of the component that reports it.
func NewRecorder(provider metric.MeterProvider, componentID string) (*Recorder, error) {
	meter := provider.Meter("github.com/spanledger/spanledger/internal/ingestmetrics")
	var errs error
	counter := func(name, unit, description string) metric.Int64Counter {
		made, err := meter.Int64Counter("otelcol_spanledger_"+name, metric.WithUnit(unit), metric.WithDescription(description))
		errs = errors.Join(errs, err)
		return made
	}
	recorder := &Recorder{
		component: attribute.String("component", componentID),
		accepted:  counter("accepted_spans", "{span}", "Spans that were routed and acknowledged."),
		rejected:  counter("rejected_spans", "{span}", "Spans that were rejected one by one, by cause."),
		refused:   counter("refused_requests", "{request}", "Requests that were refused whole, by cause."),
		skipped:   counter("skipped_log_records", "{record}", "Log records that describe no model or tool call."),
	}
	return recorder, errs
}

// Answered reports a request whose spans were each either stored or rejected.
func (r *Recorder) Answered(ctx context.Context, directory tenancy.Directory, caller *tenancy.Caller, tally *tenancy.Tally) {
	r.accepted.Add(ctx, int64(tally.Accepted), metric.WithAttributes(r.component))
	for _, rejection := range tally.Rejections {
		r.rejected.Add(ctx, int64(rejection.Count), r.withCause(rejection.Cause))
	}
	if directory != nil {
		directory.Observe(caller, tally.Accepted, tally.Rejections)
	}
}

// Refused reports a request that was refused whole. caller is nil if it was not identified.
func (r *Recorder) Refused(ctx context.Context, directory tenancy.Directory, caller *tenancy.Caller, cause tenancy.Cause, detail string) {
	r.refused.Add(ctx, 1, r.withCause(cause))
	if directory != nil && caller != nil {
		var tally tenancy.Tally
		tally.Reject(cause, detail, 1)
		directory.Observe(caller, 0, tally.Rejections)
	}
}

// Skipped counts log records that were not turned into spans.
func (r *Recorder) Skipped(ctx context.Context, records int) {
	if records > 0 {
		r.skipped.Add(ctx, int64(records), metric.WithAttributes(r.component))
	}
}

func (r *Recorder) withCause(cause tenancy.Cause) metric.MeasurementOption {
	return metric.WithAttributes(r.component, attribute.String("cause", string(cause)))
}
