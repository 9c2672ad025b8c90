package ingestreceiver

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"go.opentelemetry.io/collector/consumer/consumererror"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/receiver/receiverhelper"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/cores"
	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/requestbody"
)

// pipelineTimeout bounds the wait for the pipeline, which goes on when the sender hangs up.
const pipelineTimeout = time.Minute

var errNoTracesPipeline = errors.New("this receiver is in no traces pipeline, so it cannot store spans")

// export is one authenticated request, over either transport.
type export struct {
	caller        *tenancy.Caller
	signal        signal
	format        format
	projectHeader string
	report        *receiverhelper.ObsReport
	// anySignal lets the body say which signal it is, and wantsMetrics is set where a pipeline takes metrics.
	anySignal, wantsMetrics bool
	// read returns the inflated body, charged to lease.
	read func(lease *memlease.Lease) (*requestbody.Buffer, error)
}

// bearerSecret reads the value of an Authorization header, and is empty for any other scheme.
func bearerSecret(authorization string) string {
	if words := strings.Fields(authorization); len(words) == 2 && strings.EqualFold(words[0], "Bearer") {
		return words[1]
	}
	return ""
}

func (r *ingestReceiver) identify(secret string) (*tenancy.Caller, *refusal) {
	if secret == "" {
		return nil, unauthorized
	}
	caller, err := r.directory.Identify(secret)
	switch {
	case err == nil:
		return caller, nil
	case errors.Is(err, tenancy.ErrUnauthorized):
		return nil, unauthorized
	}
	return nil, unavailable
}

// count reports a refusal and returns it. caller is nil if it was not identified.
func (r *ingestReceiver) count(ctx context.Context, caller *tenancy.Caller, refused *refusal) *refusal {
	r.recorder.Refused(ctx, r.directory, caller, refused.cause, refused.detail)
	return refused
}

// handle takes an export through the pipeline and reports its outcome.
func (r *ingestReceiver) handle(ctx context.Context, request *export) (*receipt, *refusal) {
	done, refused := r.store(ctx, request)
	if refused != nil {
		return nil, r.count(ctx, request.caller, refused)
	}
	r.recorder.Answered(ctx, r.directory, request.caller, &done.tally)
	r.recorder.Noticed(r.directory, request.caller, done.notices())
	if done.signal == signalLogs {
		r.recorder.Skipped(ctx, done.unstored)
	}
	done.explain(r.config.ProjectsPage)
	// A source hears of its rejections in the 202, however many they are.
	if request.caller.Source == nil && done.tally.Accepted == 0 && len(done.tally.Rejections) > 0 {
		return nil, &refusal{cause: causeAllRejected, message: done.message}
	}
	return done, nil
}

func (r *ingestReceiver) store(ctx context.Context, request *export) (*receipt, *refusal) {
	limits := &r.config.Limits
	if wait := r.rates.take(request.caller.CredentialID, time.Now()); wait > 0 {
		return nil, &refusal{cause: tenancy.CauseRateLimited, retryAfter: wait, message: fmt.Sprintf(
			"this credential is over its limit of %g requests a second (limits::requests_per_second)", limits.RequestsPerSecond)}
	}
	lease := r.memory.Lease(request.caller.CredentialID)
	defer lease.Release()

	buffer, err := request.read(lease)
	if err != nil {
		return nil, limits.refusalOf(err)
	}
	done := &receipt{signal: request.signal, bytes: len(buffer.Bytes())}
	meter := decodelimit.NewMeter(decodelimit.Limits{MaxItems: limits.MaxSpans, MaxDepth: limits.MaxDepth}, lease)
	request.wantsMetrics = r.nextMetrics != nil
	ctx = r.turns.Await(ctx, done.bytes)
	defer cores.End(ctx)
	body, err := request.decode(buffer.Bytes(), meter, done)
	buffer.Recycle()
	if err != nil {
		return nil, limits.refusalOf(err)
	}

	// Were the wait to end with the sender's, the exporter would hold spans that the pool no longer counts.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), pipelineTimeout)
	defer cancel()
	done.tally, err = r.consume(ctx, request, body.traces)
	if cores.End(ctx); err == nil {
		err = r.handOn(ctx, request, body, done)
	}
	if err == nil && request.caller.Source != nil {
		err = r.directory.Activate(ctx, request.caller)
	}
	switch {
	case consumererror.IsPermanent(err):
		return nil, &refusal{cause: tenancy.CausePipeline, message: strings.ReplaceAll(err.Error(), "Permanent error: ", "")}
	case err != nil:
		r.settings.Logger.Debug("Asked a sender to retry", zap.Error(err))
		return nil, unavailable
	}
	for _, rejection := range meter.Tally.Rejections {
		done.tally.Reject(rejection.Cause, rejection.Detail, rejection.Count)
	}
	return done, nil
}

// consume hands traces to the pipeline, which owns them from then on.
func (r *ingestReceiver) consume(ctx context.Context, request *export, traces ptrace.Traces) (tenancy.Tally, error) {
	var tally tenancy.Tally
	spans := traces.SpanCount()
	if spans == 0 {
		return tally, nil
	}
	if r.next == nil {
		return tally, consumererror.NewPermanent(errNoTracesPipeline)
	}
	ctx = request.report.StartTracesOp(tenancy.NewContext(ctx, &tenancy.Request{
		Caller: request.caller, ProjectHeader: request.projectHeader,
		Tally: &tally, Directory: r.directory,
	}))
	err := r.next.ConsumeTraces(ctx, traces)
	request.report.EndTracesOp(ctx, string(request.format), spans, err)
	return tally, err
}
