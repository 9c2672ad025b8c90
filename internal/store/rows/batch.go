package rows

import (
	"cmp"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/ClickHouse/ch-go/proto"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sharedtext"
	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/internal/totals"
)

// latestStart is 2262-01-01, about the last instant that nanoseconds in an int64 reach.
const latestStart = 9214646400 * pcommon.Timestamp(time.Second)

// maxNameLength bounds a name that every event of a resource or scope repeats.
const maxNameLength = 256

// keptScratch is the most events for which scratch space outlasts a request. Each takes about a kilobyte.
const keptScratch = 4096

// Batch is the rows that some requests give in each table. It keeps nothing else of them, and is reused.
type Batch struct {
	Spans  *Spans
	Events *Events
	Index  *Index
	// Text is what was cut from the spans, to be stored once.
	Text sharedtext.Batch

	// BoundTags, if set, may change the tags of a request's events before they are judged.
	BoundTags func([]ledger.Event)

	// timeless lists the events that have no time of their own.
	timeless []int
	// The scratch space of one request.
	events   []ledger.Event
	resolver totals.Resolver
	record   record
	tags     tagJoiner
}

// NewBatch returns an empty batch.
func NewBatch() *Batch {
	return &Batch{Spans: newSpans(), Events: NewEvents(), Index: newIndex()}
}

// Len is the number of spans.
func (b *Batch) Len() int { return len(b.Spans.start) }

// Size is roughly the bytes that the batch holds.
func (b *Batch) Size() int {
	const perSpan = 1000
	spans := b.Spans
	return spans.attributes.Values.Size() + spans.attributes.Keys.Size() + spans.events.Size() + spans.links.Size() +
		spans.resource.Size() + spans.scope.Size() + spans.name.Size() + spans.statusMessage.Size() + spans.openings.Items.Size() +
		b.Text.Size() + perSpan*b.Len()
}

// Reset empties the batch.
func (b *Batch) Reset() {
	b.Spans.reset()
	b.Text.Reset()
	b.Events.Input.Reset()
	b.Index.Input.Reset()
	b.timeless = b.timeless[:0]
}

// Add takes in a request's routed and governed spans, and judges them as if their traces were whole.
// A trace that is in two requests is in the index twice, which is what has it judged again.
func (b *Batch) Add(traces ptrace.Traces) {
	first := b.Len()
	for _, resource := range traces.ResourceSpans().All() {
		attributes := resource.Resource().Attributes()
		resourceIndex := b.Spans.resource.InternBytes(appendResource(b.Spans.text[:0], resource))
		resourceHashes := string(appendMetadataHashes(nil, genai.Metadata(attributes, pcommon.NewMap())))
		service, nameBits := serviceName(attributes), nameBitsOf(attributes)
		for _, scope := range resource.ScopeSpans().All() {
			scopeIndex := b.Spans.scope.InternBytes(appendScope(b.Spans.text[:0], scope))
			sender := cmp.Or(shortName(scope.Scope().Name()), service)
			for _, span := range scope.Spans().All() {
				b.events = append(b.events, ledger.Event{Service: service, Sender: sender})
				b.record = record{Event: &b.events[len(b.events)-1], tags: b.tags.pairs}
				b.Events.appendHashes(b.Spans.appendAttributes(&b.record, span.Attributes(), nameBits), resourceHashes)
				b.record.finish()
				b.record.Tags = b.tags.join(b.record.tags)
				describe(b.record.Event, span)
				b.Spans.appendFields(b.record.Event, span.Events(), &b.Text)
				b.Spans.appendBody(&b.record, span, resourceIndex, scopeIndex)
			}
		}
	}
	if b.BoundTags != nil {
		b.BoundTags(b.events)
	}
	b.resolver.Resolve(b.events)
	b.Index.add(b.events)
	for i := range b.events {
		if b.events[i].Time.IsZero() {
			b.timeless = append(b.timeless, first+i)
		}
		b.Events.appendBody(&b.events[i])
	}
	// The events' text would keep the spans alive.
	clear(b.events)
	b.tags.forget()
	b.Spans.endRequest()
	b.events, b.record = b.events[:0], record{}
	if cap(b.events) > keptScratch {
		b.events, b.resolver = nil, totals.Resolver{}
	}
}

// Stamp gives the rows their time of receipt, and new positions each time.
func (b *Batch) Stamp(receivedAt time.Time) {
	proto.Reset(&b.Spans.receivedAt, &b.Spans.entry, &b.Events.receivedAt, &b.Events.entry, &b.Events.version, &b.Index.receivedAt)
	// The random half keeps apart two batches of one nanosecond.
	position := ledger.Position{ReceivedAt: receivedAt.UnixNano(), Entry: uint64(rand.Uint32()) << 32}
	for range b.Len() {
		b.Spans.receivedAt.AppendRaw(proto.DateTime64(position.ReceivedAt))
		b.Spans.entry.Append(position.Entry)
		b.Events.appendPosition(position, 0)
		position.Entry++
	}
	for _, row := range b.timeless {
		b.Events.eventTime.Data[row] = proto.DateTime64(receivedAt.UnixMilli())
	}
	b.Index.stamp(position.ReceivedAt)
}

func describe(event *ledger.Event, span ptrace.Span) {
	event.TraceID, event.SpanID, event.ParentSpanID = span.TraceID(), span.SpanID(), span.ParentSpanID()
	event.Failed = span.Status().Code() == ptrace.StatusCodeError
	event.RetentionDays = cmp.Or(event.RetentionDays, tenancy.ThirtyDays.Days())
	if start := span.StartTimestamp(); start != 0 {
		event.Time = min(start, latestStart).AsTime()
		event.DurationNs = uint64(max(span.EndTimestamp(), start) - start)
	}
}

func serviceName(resource pcommon.Map) string {
	value, ok := resource.Get("service.name")
	if !ok {
		return ""
	}
	return shortName(value.AsString())
}

func shortName(name string) string {
	return strings.ToValidUTF8(name[:min(len(name), maxNameLength)], "")
}
