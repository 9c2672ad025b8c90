// Package ingestmetrics reports what became of each request, to the collector's own metrics and to the registry.
package ingestmetrics

import (
	"context"

	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/spanledger/spanledger/internal/ingestmetrics/internal/metadata"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// Recorder counts the outcomes that one component sees.
type Recorder struct {
	component attribute.KeyValue
	telemetry *metadata.TelemetryBuilder
}

// NewRecorder labels every count with the id of the component that reports it.
func NewRecorder(settings component.TelemetrySettings, id component.ID) (*Recorder, error) {
	telemetry, err := metadata.NewTelemetryBuilder(settings)
	return &Recorder{attribute.String("component", id.String()), telemetry}, err
}

// Answered reports a request whose spans were each either stored or rejected.
func (r *Recorder) Answered(ctx context.Context, directory tenancy.Directory, caller *tenancy.Caller, tally *tenancy.Tally) {
	r.telemetry.SpanledgerAcceptedSpans.Add(ctx, int64(tally.Accepted), metric.WithAttributes(r.component))
	for _, rejection := range tally.Rejections {
		r.telemetry.SpanledgerRejectedSpans.Add(ctx, int64(rejection.Count), r.withCause(rejection.Cause))
	}
	if directory != nil {
		directory.Observe(caller, tally.Accepted, tally.Rejections)
	}
}

// Refused reports a request that was refused whole. caller is nil if it was not identified.
func (r *Recorder) Refused(ctx context.Context, directory tenancy.Directory, caller *tenancy.Caller, cause tenancy.Cause, detail string) {
	r.telemetry.SpanledgerRefusedRequests.Add(ctx, 1, r.withCause(cause))
	if directory != nil && caller != nil {
		var tally tenancy.Tally
		tally.Reject(cause, detail, 1)
		directory.Observe(caller, 0, tally.Rejections)
	}
}

// Noticed reports what was neither stored nor rejected.
func (*Recorder) Noticed(directory tenancy.Directory, caller *tenancy.Caller, notices []tenancy.Rejection) {
	if len(notices) > 0 {
		directory.Observe(caller, 0, notices)
	}
}

// Skipped counts log records that were not turned into spans.
func (r *Recorder) Skipped(ctx context.Context, records int) {
	if records > 0 {
		r.telemetry.SpanledgerSkippedLogRecords.Add(ctx, int64(records), metric.WithAttributes(r.component))
	}
}

func (r *Recorder) withCause(cause tenancy.Cause) metric.MeasurementOption {
	return metric.WithAttributes(r.component, attribute.String("cause", string(cause)))
}
