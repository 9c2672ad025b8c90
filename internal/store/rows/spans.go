package rows

import (
	"strconv"

	"github.com/ClickHouse/ch-go/proto"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/keymemo"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/columns"
	"github.com/spanledger/spanledger/internal/store/sharedtext"
)

// The letters of the attribute_types column.
const (
	typeString = 's'
	typeInt    = 'i'
	typeDouble = 'd'
	typeBool   = 'b'
	typeJSON   = 'j'
)

// Spans holds rows for span_store.
type Spans struct {
	// Input lists the columns for an insert.
	Input proto.Input

	receivedAt                                             proto.ColDateTime64
	entry, start, nameBits                                 proto.ColUInt64
	endRemainder                                           columns.Rare
	retentionDays                                          proto.ColUInt16
	organization, project, projectSlug, source, sourceType columns.Dictionary
	traceID                                                proto.ColFixedStr16
	traceState, statusMessage, events, links               columns.Text
	flags, droppedAttributes, droppedEvents, droppedLinks  proto.ColUInt32
	kind, statusCode                                       proto.ColInt32
	attributes                                             columns.TextMap
	name, types, resource, scope                           columns.Dictionary
	textPool                                               proto.ColFixedStr16
	textRuns                                               columns.Runs
	openings                                               openings

	// keys describes each key of the attribute dictionary, by its index there.
	keys    []keyInfo
	indexOf keymemo.Memo[uint32]
	// The scratch space of one span.
	letters, hashes, text []byte
	fields                sharedtext.Fields
}

// keyInfo is all that depends on a key alone, worked out once in a batch.
type keyInfo struct {
	set      func(*record, pcommon.Value)
	metadata bool
	carrier  bool
	hash     uint32
	kind     sharedtext.Kind
	// names is set where the key may name a person.
	names []string
}

func newSpans() *Spans {
	c := &Spans{receivedAt: times(proto.PrecisionNano)}
	c.Input = proto.Input{
		named("received_at", &c.receivedAt), named("entry", &c.entry), named("retention_days", &c.retentionDays),
		named("organization_id", &c.organization), named("project_id", &c.project), named("project_slug", &c.projectSlug),
		named("source_id", &c.source), named("source_type", &c.sourceType),
		named("trace_id", &c.traceID),
		named("trace_state", &c.traceState), named("flags", &c.flags), named("name", &c.name), named("kind", &c.kind),
		named("start_ns", &c.start), named("end_remainder_ns", &c.endRemainder),
		named("status_code", &c.statusCode), named("status_message", &c.statusMessage),
		named("attributes", &c.attributes), named("attribute_types", &c.types),
		named("dropped_attributes", &c.droppedAttributes), named("dropped_events", &c.droppedEvents),
		named("dropped_links", &c.droppedLinks),
		named("events", &c.events), named("links", &c.links), named("resource", &c.resource), named("scope", &c.scope),
		named("text_pool", &c.textPool), named("text_runs", &c.textRuns), named("openings", &c.openings),
		named("name_bits", &c.nameBits),
	}
	c.reset()
	return c
}

func (c *Spans) reset() {
	c.Input.Reset()
	clear(c.keys)
	c.keys = c.keys[:0]
}

// endRequest lets go of its text. The next request's keys are then remembered anew, and compared by their address.
func (c *Spans) endRequest() {
	c.indexOf = keymemo.Memo[uint32]{}
	c.fields.Reset()
}

func (c *Spans) intern(key string) uint32 {
	index, added := c.attributes.Keys.Intern(key)
	if added {
		c.keys = append(c.keys, keyInfo{
			set:      setterOf(key),
			metadata: genai.IsMetadataKey(key) && !attr.Reserved(key),
			carrier:  genai.IsMetadataCarrier(key),
			hash:     shortHash(key),
			kind:     kindOf(key),
			names:    namePaths[key],
		})
	}
	return index
}

// appendAttributes gathers the sender's attributes, moves the processors' into r,
// and returns the span's metadata hashes, which last until the next call. nameBits is that of its resource.
func (c *Spans) appendAttributes(r *record, attributes pcommon.Map, nameBits uint64) []byte {
	c.letters, c.hashes = c.letters[:0], c.hashes[:0]
	c.fields.Reset()
	carried := false
	attributes.Range(func(key string, value pcommon.Value) bool {
		index := c.indexOf.Get(key, c.intern)
		info := &c.keys[index]
		if info.set != nil {
			info.set(r, value)
			return true
		}
		c.attributes.Keys.AppendIndex(index)
		c.letters = append(c.letters, c.addField(value, info.kind))
		if info.names != nil {
			nameBits |= nameBitsAt(info.names, value)
		}
		carried = carried || info.carrier
		if info.metadata {
			c.hashes = appendHash(appendHash(c.hashes, info.hash), shortHash(value.AsString()))
		}
		return true
	})
	c.nameBits.Append(nameBits)
	c.types.AppendIndex(c.types.InternBytes(c.letters))
	if carried {
		c.hashes = appendMetadataHashes(c.hashes[:0], genai.Metadata(pcommon.NewMap(), attributes))
	}
	return c.hashes
}

// addField returns the letter of the value's type.
func (c *Spans) addField(value pcommon.Value, kind sharedtext.Kind) (letter byte) {
	switch value.Type() {
	case pcommon.ValueTypeStr:
		if text := value.Str(); c.fields.Pass(len(text), kind) {
			c.attributes.Values.Append(text)
		} else {
			c.fields.Add(text, kind)
		}
		return typeString
	case pcommon.ValueTypeInt:
		letter, c.text = typeInt, strconv.AppendInt(c.text[:0], value.Int(), 10)
	case pcommon.ValueTypeDouble:
		letter, c.text = typeDouble, strconv.AppendFloat(c.text[:0], value.Double(), 'g', -1, 64)
	case pcommon.ValueTypeBool:
		letter, c.text = typeBool, strconv.AppendBool(c.text[:0], value.Bool())
	default:
		letter, c.text = typeJSON, appendValue(c.text[:0], value)
	}
	if c.fields.Pass(len(c.text), kind) {
		c.attributes.Values.AppendBytes(c.text)
	} else {
		c.fields.Text = append(c.fields.Text, c.text...)
		c.fields.End(kind)
	}
	return letter
}

// appendFields stores the values that were gathered and the events, less the text that goes to shared or to the openings.
func (c *Spans) appendFields(event *ledger.Event, events ptrace.SpanEventSlice, shared *sharedtext.Batch) {
	c.fields.Text = appendEvents(c.fields.Text, events)
	c.fields.End(eventsKind)
	owner := sharedtext.Owner{OrganizationID: event.OrganizationID, RetentionDays: event.RetentionDays}
	if !shared.Take(&c.fields, c.attributes.Rows(), owner, ledger.TraceKey(event.TraceID)) {
		c.openings.take(&c.fields)
	}
	c.openings.EndRow()
	values := c.fields.Len() - 1
	for i := range values {
		c.attributes.Values.AppendBytes(c.fields.Rest(i))
	}
	c.attributes.EndRow()
	c.events.AppendBytes(c.fields.Rest(values))
}

// appendBody adds every other column but the position and the shared text's.
func (c *Spans) appendBody(r *record, span ptrace.Span, resource, scope uint32) {
	c.retentionDays.Append(r.RetentionDays)
	c.organization.Append(r.OrganizationID)
	c.project.Append(r.ProjectID)
	c.projectSlug.Append(r.projectSlug)
	c.source.Append(r.SourceID)
	c.sourceType.Append(r.sourceType)
	c.traceID.Append(r.TraceID)
	c.traceState.Append(span.TraceState().AsRaw())
	c.flags.Append(span.Flags())
	c.name.Append(span.Name())
	c.kind.Append(int32(span.Kind()))
	c.start.Append(uint64(span.StartTimestamp()))
	c.endRemainder.Append(uint64(span.EndTimestamp()-span.StartTimestamp()) - r.DurationNs)
	c.statusCode.Append(int32(span.Status().Code()))
	c.statusMessage.Append(span.Status().Message())
	c.droppedAttributes.Append(span.DroppedAttributesCount())
	c.droppedEvents.Append(span.DroppedEventsCount())
	c.droppedLinks.Append(span.DroppedLinksCount())
	c.text = appendLinks(c.text[:0], span.Links())
	c.links.AppendBytes(c.text)
	c.resource.AppendIndex(resource)
	c.scope.AppendIndex(scope)
}
