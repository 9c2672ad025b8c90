package ingestreceiver

import (
	"errors"
	"fmt"

	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/agentlogs"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/otlpjson"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/otlpproto"
)

var errNotObject = errors.New(`the top level of the body: expected an object such as {"resourceSpans":[...]}`)

// decode turns a body into spans, and notes in done what explains a body that gave none.
func (e *export) decode(data []byte, meter *decodelimit.Meter, done *receipt) (traces ptrace.Traces, err error) {
	if e.format == formatUndeclared {
		e.format = formatJSON
		if otlpproto.Resembles(data) {
			e.format = formatProtobuf
		}
	}
	if e.signal == signalLogs {
		traces, err = e.decodeLogs(data, meter, done)
	} else {
		traces, err = e.decodeTraces(data, meter, done)
	}
	if errors.Is(err, otlpproto.ErrLogs) || errors.Is(err, otlpproto.ErrTraces) {
		return traces, err
	}
	if err != nil {
		return traces, fmt.Errorf("invalid OTLP %s: %w", e.format, err)
	}
	if e.caller.Source != nil {
		return traces, nil
	}
	// An application route's 200 has no place for a hint, and these bodies would be lost behind one.
	switch {
	case done.shape == otlpjson.ShapeNotObject:
		err = errNotObject
	case done.shape == otlpjson.ShapeLogs && e.signal == signalTraces:
		err = otlpproto.ErrLogs
	case done.shape == otlpjson.ShapeTraces && e.signal == signalLogs:
		err = otlpproto.ErrTraces
	case done.shape == otlpjson.ShapeMetrics:
		err = errMetrics
	}
	return traces, err
}

func (e *export) decodeTraces(data []byte, meter *decodelimit.Meter, done *receipt) (traces ptrace.Traces, err error) {
	if e.format == formatProtobuf {
		done.shape = otlpjson.ShapeTraces
		return otlpproto.Traces(data, meter)
	}
	traces, done.shape, err = otlpjson.Traces(data, meter)
	return traces, err
}

func (e *export) decodeLogs(data []byte, meter *decodelimit.Meter, done *receipt) (traces ptrace.Traces, err error) {
	var logs plog.Logs
	if e.format == formatProtobuf {
		done.shape = otlpjson.ShapeLogs
		logs, err = otlpproto.Logs(data, meter)
	} else {
		logs, done.shape, err = otlpjson.Logs(data, meter)
	}
	if err == nil {
		// The spans are a second copy of the records.
		err = meter.Charge(meter.Charged() + agentlogs.EscapingCost(logs))
	}
	if err != nil {
		return traces, err
	}
	traces, done.skipped = agentlogs.ToTraces(logs)
	return traces, nil
}
