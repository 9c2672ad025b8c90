package otlpproto

import (
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/pdata/xpdata"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/keymemo"
)

// builder decodes a scanned body with a third of pdata's allocations: all the text of a span is one
// string, and its attributes are allocated once, with room for the stamps. The field numbers are those of schema.go.
type builder struct {
	// unusual is set by a field that only pdata decodes.
	unusual bool
	// pending is where the messages being decoded have their attributes, innermost last.
	pending []extent
	maps    xpdata.MapBuilder
	keys    keymemo.Memo[string]
}

// buildTraces reports false for a body that has to be left to pdata.
func buildTraces(body []byte) (ptrace.Traces, bool) {
	var b builder
	traces := ptrace.NewTraces()
	for f := (fields[[]byte]{message: body}); !b.unusual && f.next(); {
		if b.unusual = f.number != 1; !b.unusual {
			b.resourceSpans(traces.ResourceSpans().AppendEmpty(), f.data())
		}
	}
	return traces, !b.unusual
}

func (b *builder) resourceSpans(group ptrace.ResourceSpans, data []byte) {
	for f := (fields[[]byte]{message: data}); !b.unusual && f.next(); {
		switch f.number {
		case 1:
			b.resource(group.Resource(), string(f.data()))
		case 2:
			b.scopeSpans(group.ScopeSpans().AppendEmpty(), f.data())
		case 3:
			group.SetSchemaUrl(string(f.data()))
		default:
			b.unusual = true
		}
	}
}

func (b *builder) resource(resource pcommon.Resource, data string) {
	first := len(b.pending)
	for f := (fields[string]{message: data}); f.next(); {
		switch f.number {
		case 1:
			b.pending = append(b.pending, f.extent)
		case 2:
			resource.SetDroppedAttributesCount(uint32(f.integer))
		default:
			b.unusual = true
		}
	}
	b.attributes(resource.Attributes(), data, first, 0)
}

func (b *builder) scopeSpans(group ptrace.ScopeSpans, data []byte) {
	for f := (fields[[]byte]{message: data}); !b.unusual && f.next(); {
		switch f.number {
		case 1:
			b.scope(group.Scope(), string(f.data()))
		case 2:
			b.span(group.Spans().AppendEmpty(), string(f.data()))
		case 3:
			group.SetSchemaUrl(string(f.data()))
		default:
			b.unusual = true
		}
	}
}

func (b *builder) scope(scope pcommon.InstrumentationScope, data string) {
	first := len(b.pending)
	for f := (fields[string]{message: data}); f.next(); {
		switch f.number {
		case 1:
			scope.SetName(f.data())
		case 2:
			scope.SetVersion(f.data())
		case 3:
			b.pending = append(b.pending, f.extent)
		case 4:
			scope.SetDroppedAttributesCount(uint32(f.integer))
		default:
			b.unusual = true
		}
	}
	b.attributes(scope.Attributes(), data, first, 0)
}

func (b *builder) span(span ptrace.Span, data string) {
	first := len(b.pending)
	for f := (fields[string]{message: data}); f.next(); {
		switch f.number {
		case 1:
			span.SetTraceID(traceID(f.data()))
		case 2:
			span.SetSpanID(spanID(f.data()))
		case 3:
			span.TraceState().FromRaw(f.data())
		case 4:
			span.SetParentSpanID(spanID(f.data()))
		case 5:
			span.SetName(f.data())
		case 6:
			span.SetKind(ptrace.SpanKind(f.integer))
		case 7:
			span.SetStartTimestamp(pcommon.Timestamp(f.integer))
		case 8:
			span.SetEndTimestamp(pcommon.Timestamp(f.integer))
		case 9:
			b.pending = append(b.pending, f.extent)
		case 10:
			span.SetDroppedAttributesCount(uint32(f.integer))
		case 11:
			b.event(span.Events().AppendEmpty(), f.data())
		case 12:
			span.SetDroppedEventsCount(uint32(f.integer))
		case 13:
			b.link(span.Links().AppendEmpty(), f.data())
		case 14:
			span.SetDroppedLinksCount(uint32(f.integer))
		case 15:
			b.status(span.Status(), f.data())
		case 16:
			span.SetFlags(uint32(f.integer))
		default:
			b.unusual = true
		}
	}
	b.attributes(span.Attributes(), data, first, attr.Room)
}

func (b *builder) event(event ptrace.SpanEvent, data string) {
	first := len(b.pending)
	for f := (fields[string]{message: data}); f.next(); {
		switch f.number {
		case 1:
			event.SetTimestamp(pcommon.Timestamp(f.integer))
		case 2:
			event.SetName(f.data())
		case 3:
			b.pending = append(b.pending, f.extent)
		case 4:
			event.SetDroppedAttributesCount(uint32(f.integer))
		default:
			b.unusual = true
		}
	}
	b.attributes(event.Attributes(), data, first, 0)
}

func (b *builder) link(link ptrace.SpanLink, data string) {
	first := len(b.pending)
	for f := (fields[string]{message: data}); f.next(); {
		switch f.number {
		case 1:
			link.SetTraceID(traceID(f.data()))
		case 2:
			link.SetSpanID(spanID(f.data()))
		case 3:
			link.TraceState().FromRaw(f.data())
		case 4:
			b.pending = append(b.pending, f.extent)
		case 5:
			link.SetDroppedAttributesCount(uint32(f.integer))
		case 6:
			link.SetFlags(uint32(f.integer))
		default:
			b.unusual = true
		}
	}
	b.attributes(link.Attributes(), data, first, 0)
}

func (b *builder) status(status ptrace.Status, data string) {
	for f := (fields[string]{message: data}); f.next(); {
		switch f.number {
		case 2:
			status.SetMessage(f.data())
		case 3:
			status.SetCode(ptrace.StatusCode(f.integer))
		default:
			b.unusual = true
		}
	}
}

func traceID(data string) (id pcommon.TraceID) {
	copy(id[:], data)
	return id
}

func spanID(data string) (id pcommon.SpanID) {
	copy(id[:], data)
	return id
}
