package otlpjson

import (
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
)

var (
	spanKinds   = []string{"UNSPECIFIED", "INTERNAL", "SERVER", "CLIENT", "PRODUCER", "CONSUMER"}
	statusCodes = []string{"UNSET", "OK", "ERROR"}
)

// Traces decodes one export request, or several in a row. The result does not refer to body.
func Traces(body []byte, meter *decodelimit.Meter) (ptrace.Traces, Shape, error) {
	traces := ptrace.NewTraces()
	shape, err := decode(body, meter, ShapeTraces, func(d *decoder) {
		d.resourceSpans(traces.ResourceSpans().AppendEmpty())
	})
	return traces, shape, err
}

func (d *decoder) resourceSpans(group ptrace.ResourceSpans) {
	shared, spans := 0, 0
	for c := d.object(); d.field(&c); {
		switch string(c.key) {
		case "resource":
			shared += d.resource(group.Resource())
		case "scopeSpans", "scope_spans", "instrumentationLibrarySpans", "instrumentation_library_spans":
			for scopes := d.list(); d.element(&scopes); {
				d.charge(decodelimit.GroupCost)
				spans += d.scopeSpans(group.ScopeSpans().AppendEmpty())
			}
		case "schemaUrl", "schema_url":
			group.SetSchemaUrl(d.text())
		default:
			d.skip()
		}
	}
	d.charge((shared + len(group.SchemaUrl())) * spans)
}

func (d *decoder) scopeSpans(group ptrace.ScopeSpans) (spans int) {
	shared := 0
	for c := d.object(); d.field(&c); {
		switch string(c.key) {
		case "scope", "instrumentationLibrary", "instrumentation_library":
			shared += d.scope(group.Scope())
		case "spans":
			d.spans(group.Spans())
		case "schemaUrl", "schema_url":
			group.SetSchemaUrl(d.text())
		default:
			d.skip()
		}
	}
	d.charge((shared + len(group.SchemaUrl())) * group.Spans().Len())
	return group.Spans().Len()
}

func (d *decoder) spans(spans ptrace.SpanSlice) {
	var span ptrace.Span
	kept := true
	for c := d.list(); d.element(&c); {
		// The place of a span that was left out goes to the next.
		if kept {
			span = spans.AppendEmpty()
		} else {
			ptrace.NewSpan().MoveTo(span)
		}
		d.beginItem()
		d.span(span)
		kept = d.endItem()
	}
	if !kept {
		spans.RemoveIf(func(other ptrace.Span) bool { return other == span })
	}
}

func (d *decoder) span(span ptrace.Span) {
	for c := d.object(); d.field(&c); {
		switch string(c.key) {
		case "traceId", "trace_id":
			span.SetTraceID(d.traceID())
		case "spanId", "span_id":
			span.SetSpanID(d.spanID())
		case "parentSpanId", "parent_span_id":
			span.SetParentSpanID(d.spanID())
		case "traceState", "trace_state":
			span.TraceState().FromRaw(d.text())
		case "flags":
			span.SetFlags(d.uint32())
		case "name":
			span.SetName(d.text())
		case "kind":
			span.SetKind(ptrace.SpanKind(d.enum("SPAN_KIND_", spanKinds)))
		case "startTimeUnixNano", "start_time_unix_nano":
			span.SetStartTimestamp(d.timestamp(c.key))
		case "endTimeUnixNano", "end_time_unix_nano":
			span.SetEndTimestamp(d.timestamp(c.key))
		case "attributes":
			d.attributes(span.Attributes(), 0, attr.Room)
		case "events":
			for events := d.list(); d.element(&events); {
				d.event(span.Events().AppendEmpty())
			}
		case "links":
			for links := d.list(); d.element(&links); {
				d.link(span.Links().AppendEmpty())
			}
		case "status":
			d.status(span.Status())
		case "droppedAttributesCount", "dropped_attributes_count":
			span.SetDroppedAttributesCount(d.uint32())
		case "droppedEventsCount", "dropped_events_count":
			span.SetDroppedEventsCount(d.uint32())
		case "droppedLinksCount", "dropped_links_count":
			span.SetDroppedLinksCount(d.uint32())
		default:
			d.skip()
		}
	}
}

func (d *decoder) event(event ptrace.SpanEvent) {
	d.charge(decodelimit.GroupCost)
	for c := d.object(); d.field(&c); {
		switch string(c.key) {
		case "timeUnixNano", "time_unix_nano":
			event.SetTimestamp(d.timestamp(c.key))
		case "name":
			event.SetName(d.text())
		case "attributes":
			d.attributes(event.Attributes(), 0, 0)
		case "droppedAttributesCount", "dropped_attributes_count":
			event.SetDroppedAttributesCount(d.uint32())
		default:
			d.skip()
		}
	}
}

func (d *decoder) link(link ptrace.SpanLink) {
	d.charge(decodelimit.GroupCost)
	for c := d.object(); d.field(&c); {
		switch string(c.key) {
		case "traceId", "trace_id":
			link.SetTraceID(d.traceID())
		case "spanId", "span_id":
			link.SetSpanID(d.spanID())
		case "traceState", "trace_state":
			link.TraceState().FromRaw(d.text())
		case "flags":
			link.SetFlags(d.uint32())
		case "attributes":
			d.attributes(link.Attributes(), 0, 0)
		case "droppedAttributesCount", "dropped_attributes_count":
			link.SetDroppedAttributesCount(d.uint32())
		default:
			d.skip()
		}
	}
}

func (d *decoder) status(status ptrace.Status) {
	if d.peek() != '{' {
		status.SetCode(d.statusCode())
		return
	}
	for c := d.object(); d.field(&c); {
		switch string(c.key) {
		case "code":
			status.SetCode(d.statusCode())
		case "message":
			status.SetMessage(d.text())
		default:
			d.skip()
		}
	}
}

func (d *decoder) statusCode() ptrace.StatusCode {
	return ptrace.StatusCode(d.enum("STATUS_CODE_", statusCodes))
}
