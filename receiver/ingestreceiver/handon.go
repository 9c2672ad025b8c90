package ingestreceiver

import (
	"context"

	"go.opentelemetry.io/collector/consumer/consumererror"

	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/agentlogs"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/forward"
)

// Reasons for a discard, beside those of package forward.
const (
	noPipeline      = "no pipeline"
	pipelineRefused = "the pipeline refused them"
)

// handOn gives what is not stored to its signal's pipeline, or notes it as discarded. Its error is one that a retry may mend.
func (r *ingestReceiver) handOn(ctx context.Context, request *export, body *payload, done *receipt) (err error) {
	if done.unstored == 0 {
		return nil
	}
	cause := tenancy.CauseLogsDiscarded
	if done.signal == signalMetrics {
		cause = tenancy.CauseMetricsDiscarded
	}
	sender := forward.Sender{Caller: request.caller, ProjectHeader: request.projectHeader, Discard: func(reason string, count int) {
		done.discarded.Reject(cause, reason, count)
	}}
	var left int
	switch {
	case done.signal == signalMetrics && r.nextMetrics != nil:
		sender.Metrics(body.metrics)
		if left = body.metrics.DataPointCount(); left > 0 {
			ctx = request.report.StartMetricsOp(ctx)
			err = r.nextMetrics.ConsumeMetrics(ctx, body.metrics)
			request.report.EndMetricsOp(ctx, string(request.format), left, err)
		}
	case done.signal == signalLogs && r.nextLogs != nil:
		agentlogs.RemoveStored(body.logs)
		sender.Logs(body.logs)
		if left = body.logs.LogRecordCount(); left > 0 {
			ctx = request.report.StartLogsOp(ctx)
			err = r.nextLogs.ConsumeLogs(ctx, body.logs)
			request.report.EndLogsOp(ctx, string(request.format), left, err)
		}
	default:
		sender.Discard(noPipeline, done.unstored)
	}
	if consumererror.IsPermanent(err) {
		sender.Discard(pipelineRefused, left)
		return nil
	}
	return err
}
