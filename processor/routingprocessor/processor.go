package routingprocessor

import (
	"context"
	"errors"

	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/spanledger/spanledger/internal/ingestmetrics"
	"github.com/spanledger/spanledger/internal/tenancy"
)

var errNoCaller = errors.New("project_routing does not know who sent these spans. The usual cause is a batch " +
	"processor in front of it: remove that, as the exporter batches. An otlp receiver needs auth::authenticator set to the registry")

type routingProcessor struct {
	processor.Traces
	recorder *ingestmetrics.Recorder
}

func (p *routingProcessor) ConsumeTraces(ctx context.Context, traces ptrace.Traces) error {
	request := tenancy.FromContext(ctx)
	switch {
	case request == nil || request.Caller == nil:
		return consumererror.NewPermanent(errNoCaller)
	case request.Tally == nil:
		return p.consumeAndReport(ctx, *request, traces)
	}
	return p.Traces.ConsumeTraces(ctx, traces)
}

// consumeAndReport does, for a stock receiver, what the ingest receiver does with the tally.
func (p *routingProcessor) consumeAndReport(ctx context.Context, request tenancy.Request, traces ptrace.Traces) error {
	tally := new(tenancy.Tally)
	request.Tally = tally
	err := p.Traces.ConsumeTraces(tenancy.NewContext(ctx, &request), traces)
	if err == nil && tally.Accepted > 0 && request.Caller.Source != nil && request.Directory != nil {
		err = request.Directory.Activate(ctx, request.Caller)
	}
	if err != nil {
		cause := tenancy.CauseUnavailable
		if consumererror.IsPermanent(err) {
			cause = tenancy.CausePipeline
		}
		p.recorder.Refused(ctx, request.Directory, request.Caller, cause, "")
		return err
	}
	p.recorder.Answered(ctx, request.Directory, request.Caller, tally)
	if tally.Accepted == 0 && len(tally.Rejections) > 0 {
		// The stock receiver takes its reply from a gRPC status; without one it would answer 500.
		return consumererror.NewPermanent(status.Error(codes.InvalidArgument, tally.Summary()))
	}
	return nil
}
