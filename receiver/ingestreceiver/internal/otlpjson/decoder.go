// Package otlpjson decodes OTLP/JSON into pdata in one pass, and accepts the spellings that real senders use.
//
// It does not judge ids, repeated keys or UTF-8: the routing processor does, for every receiver and format.
package otlpjson

import (
	"errors"
	"sync"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/xpdata"

	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
)

// Shape is what stood at the top level of a body. It explains a body that held nothing.
type Shape int

// The shapes, least telling first.
const (
	ShapeUnknown Shape = iota
	ShapeNotObject
	// ShapeUnwrapped has spans or scopes with no list of resources around them.
	ShapeUnwrapped
	ShapeMetrics
	ShapeLogs
	ShapeTraces
)

func shapeOf(key []byte) Shape {
	switch string(key) {
	case "resourceSpans", "resource_spans":
		return ShapeTraces
	case "resourceLogs", "resource_logs":
		return ShapeLogs
	case "resourceMetrics", "resource_metrics":
		return ShapeMetrics
	case "scopeSpans", "scope_spans", "spans", "traceId", "trace_id":
		return ShapeUnwrapped
	}
	return ShapeUnknown
}

var errEmpty = errors.New("the body is empty")

type decoder struct {
	scanner
	meter   *decodelimit.Meter
	strings arena

	builder xpdata.MapBuilder
	pairs   []pair
	pending int

	// inItem is set inside a span or log record, and flaw is why that one is to be left out.
	inItem bool
	flaw   tenancy.Rejection
}

var decoders = sync.Pool{New: func() any { return new(decoder) }}

// decode calls resource at each element of the wanted list, in every request that the body holds.
func decode(body []byte, meter *decodelimit.Meter, want Shape, resource func(*decoder)) (Shape, error) {
	body, err := toUTF8(body, meter)
	if err != nil {
		return ShapeUnknown, err
	}
	d := decoders.Get().(*decoder)
	defer d.release()
	d.data, d.meter, d.strings.chunkSize = body, meter, min(len(body), maxChunkSize)
	d.charge(len(body))

	if d.peek(); d.pos == len(body) && d.err == nil {
		return ShapeUnknown, errEmpty
	}
	shape := ShapeUnknown
	for ; d.pos < len(body); d.peek() {
		if d.take(byteOrderMark) {
			continue
		}
		shape = max(shape, d.request(want, resource))
	}
	return shape, d.placedError()
}

func (d *decoder) request(want Shape, resource func(*decoder)) (shape Shape) {
	if d.peek() != '{' {
		d.skip()
		return ShapeNotObject
	}
	for c := d.object(); d.field(&c); {
		found := shapeOf(c.key)
		shape = max(shape, found)
		if found != want {
			d.skip()
			continue
		}
		for resources := d.list(); d.element(&resources); {
			d.charge(decodelimit.GroupCost)
			resource(d)
		}
	}
	return shape
}

// release keeps the scratch space for the next request, unless an unusual one made it large.
func (d *decoder) release() {
	const maxPairs, maxUnescaped = 1024, 4 << 20
	if len(d.pairs) <= maxPairs && cap(d.unescaped) <= maxUnescaped {
		*d = decoder{scanner: scanner{unescaped: d.unescaped}, pairs: d.pairs}
		decoders.Put(d)
	}
}

func (d *decoder) charge(bytes int) {
	if err := d.meter.Charge(int64(bytes)); err != nil {
		d.fail(err)
	}
}

// text reads a string. A number or a bool in its place is taken as written.
func (d *decoder) text() string {
	return d.strings.keep(d.scalar("a string"))
}

func (d *decoder) beginItem() {
	if err := d.meter.Count(1); err != nil {
		d.fail(err)
	}
	d.charge(decodelimit.ItemCost)
	d.inItem, d.flaw = true, tenancy.Rejection{}
}

// endItem reports whether the span or log record is to be kept, and counts it if not.
func (d *decoder) endItem() bool {
	d.inItem = false
	if d.flaw.Cause != "" {
		d.meter.Tally.Reject(d.flaw.Cause, d.flaw.Detail, 1)
	}
	return d.flaw.Cause == ""
}

// resource returns the resource's size, which storage repeats in the row of each of its spans.
func (d *decoder) resource(resource pcommon.Resource) (size int) {
	start := d.pos
	for c := d.object(); d.field(&c); {
		switch string(c.key) {
		case "attributes":
			d.attributes(resource.Attributes(), 0, 0)
		case "droppedAttributesCount", "dropped_attributes_count":
			resource.SetDroppedAttributesCount(d.uint32())
		default:
			d.skip()
		}
	}
	return d.pos - start
}

// scope returns the scope's size, like resource.
func (d *decoder) scope(scope pcommon.InstrumentationScope) (size int) {
	start := d.pos
	for c := d.object(); d.field(&c); {
		switch string(c.key) {
		case "name":
			scope.SetName(d.text())
		case "version":
			scope.SetVersion(d.text())
		case "attributes":
			d.attributes(scope.Attributes(), 0, 0)
		case "droppedAttributesCount", "dropped_attributes_count":
			scope.SetDroppedAttributesCount(d.uint32())
		default:
			d.skip()
		}
	}
	return d.pos - start
}
