package rows

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sharedtext"
)

// SpanColumns is the select list that StoredSpan.Targets scans.
const SpanColumns = `received_at, entry, project_slug, source_type, trace_state, flags, name, kind, start_ns, end_remainder_ns,
	status_code, status_message, CAST(mapKeys(attributes), 'Array(String)'), mapValues(attributes), attribute_types,
	dropped_attributes, dropped_events, dropped_links, events, links, resource, scope, CAST(openings, 'Array(String)'), ` + TextColumns

// StoredSpan is a row read from span_store, less what its event holds too.
type StoredSpan struct {
	// Text says what Complete must put back before Span is called.
	Text StoredText

	receivedAt                                            time.Time
	entry, start, endRemainder                            uint64
	projectSlug, sourceType, traceState, name, message    string
	flags, droppedAttributes, droppedEvents, droppedLinks uint32
	kind, statusCode                                      int32
	keys, values, openings                                []string
	types, events, links, resource, scope                 string
}

// Targets returns where Scan puts SpanColumns.
func (s *StoredSpan) Targets() []any {
	return append([]any{
		&s.receivedAt, &s.entry, &s.projectSlug, &s.sourceType, &s.traceState, &s.flags, &s.name, &s.kind, &s.start, &s.endRemainder,
		&s.statusCode, &s.message, &s.keys, &s.values, &s.types,
		&s.droppedAttributes, &s.droppedEvents, &s.droppedLinks, &s.events, &s.links, &s.resource, &s.scope, &s.openings,
	}, s.Text.Targets()...)
}

// Position is the position of the span's event.
func (s *StoredSpan) Position() ledger.Position {
	return ledger.Position{ReceivedAt: s.receivedAt.UnixNano(), Entry: s.entry}
}

// Take returns a copy that the next Scan leaves alone, with its openings put back.
func (s *StoredSpan) Take() *StoredSpan {
	s.prepend(s.openings)
	taken := *s
	s.keys, s.values, s.openings, s.Text, taken.openings = nil, nil, nil, StoredText{}, nil
	return &taken
}

// Size is roughly the bytes that the row holds, once it is complete.
func (s *StoredSpan) Size() int {
	const stringHeaders = 32
	size := len(s.name) + len(s.message) + len(s.traceState) + len(s.events) + len(s.links) + len(s.resource) + len(s.scope)
	for i, key := range s.keys {
		size += stringHeaders + len(key) + len(s.values[i])
	}
	return size + sharedtext.TypicalSize(s.Text.Runs())
}

// Span rebuilds the span that was sent.
func (s *StoredSpan) Span(event ledger.Event) (ledger.Span, error) {
	if len(s.types) != len(s.keys) {
		return ledger.Span{}, fmt.Errorf("span %s has %d attributes and %d types", event.ID(), len(s.keys), len(s.types))
	}
	traces, err := new(ptrace.JSONUnmarshaler).UnmarshalTraces(s.request())
	if err != nil {
		return ledger.Span{}, fmt.Errorf("read span %s: %w", event.ID(), err)
	}
	span := ledger.Span{Event: event, Resource: traces.ResourceSpans().At(0)}
	span.Scope = span.Resource.ScopeSpans().At(0)
	span.Body = span.Scope.Spans().At(0)

	body := span.Body
	body.SetTraceID(event.TraceID)
	body.SetSpanID(event.SpanID)
	body.SetParentSpanID(event.ParentSpanID)
	body.TraceState().FromRaw(s.traceState)
	body.SetFlags(s.flags)
	body.SetName(s.name)
	body.SetKind(ptrace.SpanKind(s.kind))
	body.SetStartTimestamp(pcommon.Timestamp(s.start))
	body.SetEndTimestamp(pcommon.Timestamp(s.start + event.DurationNs + s.endRemainder))
	body.Status().SetCode(ptrace.StatusCode(s.statusCode))
	body.Status().SetMessage(s.message)
	body.SetDroppedAttributesCount(s.droppedAttributes)
	body.SetDroppedEventsCount(s.droppedEvents)
	body.SetDroppedLinksCount(s.droppedLinks)
	if err := s.setScalars(body.Attributes()); err != nil {
		return ledger.Span{}, fmt.Errorf("read span %s: %w", event.ID(), err)
	}
	putStamps(body.Attributes(), record{Event: &event, projectSlug: s.projectSlug, sourceType: s.sourceType})
	return span, nil
}

// request nests the parts that are stored as JSON in one OTLP request. Scalar attributes are left empty in it.
func (s *StoredSpan) request() []byte {
	b := append([]byte(`{"resourceSpans":[`), strings.TrimSuffix(s.resource, "}")...)
	b = append(append(b, `,"scopeSpans":[`...), strings.TrimSuffix(s.scope, "}")...)
	b = append(append(b, `,"spans":[{"events":`...), s.events...)
	b = append(append(b, `,"links":`...), s.links...)
	b = append(b, `,"attributes":[`...)
	for i, key := range s.keys {
		b = appendString(append(appendComma(b, i), `{"key":`...), key)
		if s.types[i] == typeJSON {
			b = append(append(b, `,"value":`...), s.values[i]...)
		}
		b = append(b, '}')
	}
	return append(b, `]}]}]}]}`...)
}

func (s *StoredSpan) setScalars(attributes pcommon.Map) error {
	i := 0
	for _, value := range attributes.All() {
		switch text := s.values[i]; s.types[i] {
		case typeString:
			value.SetStr(text)
		case typeBool:
			value.SetBool(text == "true")
		case typeInt:
			number, err := strconv.ParseInt(text, 10, 64)
			if err != nil {
				return err
			}
			value.SetInt(number)
		case typeDouble:
			number, err := strconv.ParseFloat(text, 64)
			if err != nil {
				return err
			}
			value.SetDouble(number)
		}
		i++
	}
	return nil
}
