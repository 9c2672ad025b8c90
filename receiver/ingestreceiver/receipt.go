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
	// skipped counts the log records that did not become spans.
	skipped int
	// message explains the rejected and the skipped, and is empty if there are none.
	message string
}

func (r *receipt) notStored() int { return r.tally.Rejected() + r.skipped }

func (r *receipt) explain(projectsPage string) {
	var parts []string
	if r.skipped > 0 {
		parts = append(parts, fmt.Sprintf("log records not kept, as they describe no model or tool call, nor a message of a span: %d", r.skipped))
	}
	if len(r.tally.Rejections) > 0 {
		parts = append(parts, r.tally.Summary(), "See "+projectsPage)
	}
	r.message = strings.Join(parts, ". ")
}

// hint names the likely cause of a body that held nothing, and is empty for any other.
func (r *receipt) hint() string {
	if r.tally.Accepted+r.notStored() > 0 {
		return ""
	}
	list, empty := "resourceSpans (or resource_spans)", "no spans found: every scopeSpans[].spans list is empty or missing"
	if r.signal == signalLogs {
		list, empty = "resourceLogs (or resource_logs)", "no log records found: every scopeLogs[].logRecords list is empty or missing"
	}
	switch {
	case r.shape == otlpjson.ShapeNotObject:
		return "the top level of the body is not an object: send one that holds " + list
	case r.shape == otlpjson.ShapeUnknown:
		return "the body is not OTLP: there is no " + list + " at its top level"
	case r.shape == otlpjson.ShapeUnwrapped:
		return `wrong nesting: spans go in {"resourceSpans":[{"scopeSpans":[{"spans":[...]}]}]}`
	case r.shape == otlpjson.ShapeMetrics:
		return errMetrics.Error()
	case r.shape == otlpjson.ShapeLogs && r.signal == signalTraces:
		return "the body is an OTLP logs export: " + logsAdvice
	case r.shape == otlpjson.ShapeTraces && r.signal == signalLogs:
		return "the body is an OTLP traces export: " + tracesAdvice
	}
	return empty
}

// response is the receipt as OTLP's export response.
func (r *receipt) response() proto.Message {
	switch {
	case r.message == "":
		return &collectortrace.ExportTraceServiceResponse{}
	case r.signal == signalLogs:
		return &collectorlogs.ExportLogsServiceResponse{PartialSuccess: &collectorlogs.ExportLogsPartialSuccess{
			RejectedLogRecords: int64(r.notStored()), ErrorMessage: r.message,
		}}
	}
	return &collectortrace.ExportTraceServiceResponse{PartialSuccess: &collectortrace.ExportTracePartialSuccess{
		RejectedSpans: int64(r.notStored()), ErrorMessage: r.message,
	}}
}
