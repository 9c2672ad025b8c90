package ingestreceiver

import (
	"fmt"
	"strings"

	"google.golang.org/protobuf/proto"

	collectorlogs "go.opentelemetry.io/proto/otlp/collector/logs/v1"
	collectortrace "go.opentelemetry.io/proto/otlp/collector/trace/v1"

	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/otlpjson"
)

const hintHeader = "Spanledger-Hint"

const (
	logsAdvice   = "send logs to /v1/logs with a key, or to a source's URL with /v1/logs appended"
	tracesAdvice = "send traces to /v1/traces with a key, or to a source's URL as it is or with /v1/traces appended"
)

// receipt is the answer to a request that went through.
type receipt struct {
	signal signal
	bytes  int
	shape  otlpjson.Shape
	tally  tenancy.Tally
	// unstored counts the data points, or the log records that did not become spans.
	unstored int
	// discarded counts those of them that no pipeline took.
	discarded tenancy.Tally
	// message explains the rejected, and is empty if there are none.
	message string
}

func (r *receipt) explain(projectsPage string) {
	if len(r.tally.Rejections) > 0 {
		r.message = r.tally.Summary() + ". See " + projectsPage
	}
}

// notices is what the sender's health shows of the things that were neither stored nor rejected.
func (r *receipt) notices() []tenancy.Rejection {
	if len(r.discarded.Rejections) > 0 || r.tally.Accepted+r.tally.Rejected() > 0 {
		return r.discarded.Rejections
	}
	notice := tenancy.Rejection{Cause: tenancy.CauseEmpty, Detail: string(r.signal), Count: 1}
	switch sent, isOTLP := shapeSignals[r.shape]; {
	case r.unstored > 0:
		notice.Cause = tenancy.CauseForwarded
	case !isOTLP:
		notice.Cause, notice.Detail = tenancy.CauseNotOTLP, ""
	case sent != r.signal:
		notice.Cause, notice.Detail = tenancy.CauseWrongSignal, fmt.Sprintf("%s sent as %s", sent, r.signal)
	}
	return []tenancy.Rejection{notice}
}

// hint says what became of the things that are not stored, or names the likely cause of a body that held nothing.
func (r *receipt) hint() string {
	switch {
	case r.unstored > 0:
		return r.unstoredHint()
	case r.tally.Accepted+r.tally.Rejected() > 0:
		return ""
	}
	return r.emptyHint()
}

func (r *receipt) unstoredHint() string {
	var fates []string
	if handedOn := r.unstored - r.discarded.Rejected(); handedOn > 0 {
		fates = append(fates, fmt.Sprintf("%d handed to the %s pipeline", handedOn, r.signal))
	}
	for _, discard := range r.discarded.Rejections {
		fates = append(fates, fmt.Sprintf("%d discarded (%s)", discard.Count, discard.Detail))
	}
	subject := "log records that describe no call, decision or message"
	if r.signal == signalMetrics {
		subject = "the data points of metrics"
	}
	return subject + " are not stored: " + strings.Join(fates, ", ")
}

func (r *receipt) emptyHint() string {
	list, empty := "resourceSpans (or resource_spans)", "no spans found: every scopeSpans[].spans list is empty or missing"
	if r.signal == signalLogs {
		list, empty = "resourceLogs (or resource_logs)", "no log records found: every scopeLogs[].logRecords list is empty or missing"
	}
	if r.signal == signalMetrics {
		list, empty = "resourceMetrics (or resource_metrics)", "no data points found, and metrics are not stored"
	}
	switch {
	case r.shape == otlpjson.ShapeNotObject:
		return "the top level of the body is not an object: send one that holds " + list
	case r.shape == otlpjson.ShapeUnknown:
		return "the body is not OTLP: there is no " + list + " at its top level"
	case r.shape == otlpjson.ShapeUnwrapped:
		return `wrong nesting: spans go in {"resourceSpans":[{"scopeSpans":[{"spans":[...]}]}]}`
	case r.shape == otlpjson.ShapeMetrics && r.signal != signalMetrics:
		return errMetrics.Error()
	case r.shape == otlpjson.ShapeLogs && r.signal != signalLogs:
		return "the body is an OTLP logs export: " + logsAdvice
	case r.shape == otlpjson.ShapeTraces && r.signal != signalTraces:
		return "the body is an OTLP traces export: " + tracesAdvice
	}
	return empty
}

// response is the receipt as OTLP's export response.
func (r *receipt) response() proto.Message {
	switch {
	case r.message == "":
		// An empty response is the same for every signal.
		return &collectortrace.ExportTraceServiceResponse{}
	case r.signal == signalLogs:
		return &collectorlogs.ExportLogsServiceResponse{PartialSuccess: &collectorlogs.ExportLogsPartialSuccess{
			RejectedLogRecords: int64(r.tally.Rejected()), ErrorMessage: r.message,
		}}
	}
	return &collectortrace.ExportTraceServiceResponse{PartialSuccess: &collectortrace.ExportTracePartialSuccess{
		RejectedSpans: int64(r.tally.Rejected()), ErrorMessage: r.message,
	}}
}
