package ingestreceiver

import (
	"errors"
	"fmt"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/pmetric"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/agentlogs"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/otlpjson"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/otlpproto"
)

var errNotObject = errors.New(`the top level of the body: expected an object such as {"resourceSpans":[...]}`)

// bucketGrowth is the most that decoding multiplies a histogram's counts by: each may be sent as one byte.
const bucketGrowth = 8

// payload is a decoded body. logs and metrics are set only for their own signal.
type payload struct {
	traces  ptrace.Traces
	logs    plog.Logs
	metrics pmetric.Metrics
}

// decode reads a body, and notes in done its signal and what explains one that gave nothing.
func (e *export) decode(data []byte, meter *decodelimit.Meter, done *receipt) (*payload, error) {
	if e.format == formatUndeclared {
		e.format = formatJSON
		if otlpproto.Resembles(data) {
			e.format = formatProtobuf
		}
	}
	if e.anySignal && e.format == formatProtobuf {
		if otlpproto.HoldsLogs(data) {
			done.signal = signalLogs
		} else if otlpproto.HoldsMetrics(data) {
			done.signal = signalMetrics
		}
	}
	body, err := e.decodeSignal(data, meter, done)
	if found, known := shapeSignals[done.shape]; err == nil && e.anySignal && known && found != done.signal {
		done.signal = found
		body, err = e.decodeSignal(data, meter, done)
	}
	return body, e.explain(err, done)
}

var shapeSignals = map[otlpjson.Shape]signal{
	otlpjson.ShapeTraces: signalTraces, otlpjson.ShapeLogs: signalLogs, otlpjson.ShapeMetrics: signalMetrics,
}

// explain gives the error, if any, that a decoded body is refused with.
func (e *export) explain(err error, done *receipt) error {
	if errors.Is(err, otlpproto.ErrLogs) || errors.Is(err, otlpproto.ErrTraces) {
		return err
	}
	if err != nil {
		return fmt.Errorf("invalid OTLP %s: %w", e.format, err)
	}
	if e.caller.Source != nil {
		return nil
	}
	// An application route's 200 has no place for a hint, and these bodies would be lost behind one.
	switch {
	case done.shape == otlpjson.ShapeNotObject:
		return errNotObject
	case done.shape == otlpjson.ShapeLogs && done.signal != signalLogs:
		return otlpproto.ErrLogs
	case done.shape == otlpjson.ShapeTraces && done.signal != signalTraces:
		return otlpproto.ErrTraces
	case done.shape == otlpjson.ShapeMetrics && done.signal != signalMetrics:
		return errMetrics
	}
	return nil
}

func (e *export) decodeSignal(data []byte, meter *decodelimit.Meter, done *receipt) (body *payload, err error) {
	body = &payload{traces: ptrace.NewTraces()}
	switch {
	case done.signal == signalMetrics:
		body.metrics, err = e.decodeMetrics(data, meter, done)
	case done.signal == signalLogs:
		if body.logs, err = e.decodeLogs(data, meter, done); err == nil {
			body.traces, done.unstored = agentlogs.ToTraces(body.logs)
		}
	case e.format == formatProtobuf:
		done.shape = otlpjson.ShapeTraces
		body.traces, err = otlpproto.Traces(data, meter)
	default:
		body.traces, done.shape, err = otlpjson.Traces(data, meter)
	}
	return body, err
}

func (e *export) decodeLogs(data []byte, meter *decodelimit.Meter, done *receipt) (logs plog.Logs, err error) {
	if e.format == formatProtobuf {
		done.shape = otlpjson.ShapeLogs
		logs, err = otlpproto.Logs(data, meter)
	} else {
		logs, done.shape, err = otlpjson.Logs(data, meter)
	}
	if err != nil {
		return logs, err
	}
	// The spans are a second copy of the records.
	return logs, meter.Charge(meter.Charged() + agentlogs.EscapingCost(logs))
}

// decodeMetrics only counts the data points where no pipeline takes them.
func (e *export) decodeMetrics(data []byte, meter *decodelimit.Meter, done *receipt) (metrics pmetric.Metrics, err error) {
	var unmarshaler pmetric.Unmarshaler
	if e.format == formatProtobuf {
		unmarshaler, done.shape = new(pmetric.ProtoUnmarshaler), otlpjson.ShapeMetrics
		done.unstored, err = otlpproto.CountMetrics(data, meter)
	} else {
		unmarshaler = new(pmetric.JSONUnmarshaler)
		data, done.unstored, done.shape, err = otlpjson.CountMetrics(data, meter)
	}
	if err != nil || !e.wantsMetrics {
		return metrics, err
	}
	if err := meter.Charge(bucketGrowth * int64(len(data))); err != nil {
		return metrics, err
	}
	return unmarshaler.UnmarshalMetrics(data)
}
