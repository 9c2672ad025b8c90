// Package otlpproto decodes OTLP protobuf, after a scan that holds the body to its
// limits and keeps one bad span from failing the rest.
package otlpproto

import (
	"errors"
	"math"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/plog/plogotlp"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/pdata/ptrace/ptraceotlp"

	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
)

// MaxDepth is the deepest nesting of values that pdata decodes.
const MaxDepth = 32

var (
	// ErrLogs means that a logs export was given to Traces.
	ErrLogs = errors.New("the body is an OTLP logs export, not traces")
	// ErrTraces means that a traces export was given to Logs.
	ErrTraces = errors.New("the body is an OTLP traces export, not logs")
)

// Traces decodes an export request. An id of the wrong length is left zero.
// It may overwrite parts of body, and the result does not refer to it.
func Traces(body []byte, meter *decodelimit.Meter) (ptrace.Traces, error) {
	found := scan{limits: meter.Limits, mend: true}
	err := found.walk(body, tracesRequest, 0)
	// A bare log record also reads as a span, though one without ids.
	if found.ids+found.badIDs == 0 && found.items > 0 && !errors.Is(err, decodelimit.ErrTooManyItems) && holds(body, logsRequest) {
		return ptrace.Traces{}, ErrLogs
	}
	if err == nil {
		err = found.settle(body, meter)
	}
	if err != nil {
		return ptrace.Traces{}, err
	}
	if traces, ok := buildTraces(body); ok {
		return traces, nil
	}
	request := ptraceotlp.NewExportRequest()
	err = request.UnmarshalProto(body)
	return request.Traces(), err
}

// Logs is Traces for a logs export.
func Logs(body []byte, meter *decodelimit.Meter) (plog.Logs, error) {
	found := scan{limits: meter.Limits, mend: true}
	err := found.walk(body, logsRequest, 0)
	if err != nil && !errors.Is(err, decodelimit.ErrTooManyItems) && holds(body, tracesRequest) {
		return plog.Logs{}, ErrTraces
	}
	if err == nil {
		err = found.settle(body, meter)
	}
	request := plogotlp.NewExportRequest()
	if err == nil {
		err = request.UnmarshalProto(body)
	}
	return request.Logs(), err
}

// CountMetrics holds a metrics export to the limits and gives the number of its data points.
// It reserves the memory for pdata to decode the body.
func CountMetrics(body []byte, meter *decodelimit.Meter) (points int, err error) {
	found := scan{limits: meter.Limits}
	if err := found.walk(body, metricsRequest, 0); err != nil {
		return 0, err
	}
	if found.tooDeep > 0 {
		return 0, decodelimit.ErrTooDeep
	}
	return found.items, found.settle(body, meter)
}

// HoldsLogs reports whether a body is a logs export. One of another signal fails at its first item.
func HoldsLogs(body []byte) bool { return holds(body, logsRequest) }

// HoldsMetrics is HoldsLogs for metrics.
func HoldsMetrics(body []byte) bool { return holds(body, metricsRequest) }

// Resembles reports whether a body of no declared type is a protobuf export.
func Resembles(body []byte) bool {
	return holds(body, tracesRequest) || HoldsLogs(body) || HoldsMetrics(body)
}

// holds reports whether body is a valid request of the schema, with an item that is not empty.
func holds(body []byte, schema *message) bool {
	found := scan{limits: decodelimit.Limits{MaxItems: math.MaxInt, MaxDepth: MaxDepth}}
	return found.walk(body, schema, 0) == nil && found.filledItems > 0
}

// settle reserves what decoding will take, and counts the items that the scan blanked out.
func (s *scan) settle(body []byte, meter *decodelimit.Meter) error {
	if s.tooDeep > 0 {
		meter.Tally.Reject(tenancy.CauseTooDeep, "", s.tooDeep)
	}
	return meter.Charge(s.cost + int64(len(body)))
}
