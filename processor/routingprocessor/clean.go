package routingprocessor

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/pdata/xpdata"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/keymemo"
)

// cleaner makes a sender's data safe for everything after it: valid UTF-8, finite
// numbers, values of bounded size, each key once, and no forged stamps.
type cleaner struct {
	maxValueBytes int
	cuts          int
	keys          keySet
}

// resource, scope and span each report whether they cut a value.
func (c *cleaner) resource(group ptrace.ResourceSpans) bool {
	c.cuts = 0
	group.SetSchemaUrl(c.text(group.SchemaUrl()))
	c.attributes(group.Resource().Attributes(), true)
	return c.cuts > 0
}

func (c *cleaner) scope(group ptrace.ScopeSpans) bool {
	c.cuts = 0
	scope := group.Scope()
	group.SetSchemaUrl(c.text(group.SchemaUrl()))
	scope.SetName(c.text(scope.Name()))
	scope.SetVersion(c.text(scope.Version()))
	c.attributes(scope.Attributes(), true)
	return c.cuts > 0
}

func (c *cleaner) span(span ptrace.Span) bool {
	c.cuts = 0
	span.SetName(c.text(span.Name()))
	span.TraceState().FromRaw(c.text(span.TraceState().AsRaw()))
	span.Status().SetMessage(c.text(span.Status().Message()))
	c.attributes(span.Attributes(), true)
	for _, event := range span.Events().All() {
		event.SetName(c.text(event.Name()))
		c.attributes(event.Attributes(), false)
	}
	for _, link := range span.Links().All() {
		link.TraceState().FromRaw(c.text(link.TraceState().AsRaw()))
		c.attributes(link.Attributes(), false)
	}
	return c.cuts > 0
}

func (c *cleaner) attributes(attributes pcommon.Map, dropReserved bool) {
	if attributes.Len() == 0 {
		return
	}
	if !c.keysAreClean(attributes, dropReserved) {
		c.rebuild(attributes, dropReserved)
	}
	for _, value := range attributes.All() {
		c.value(value)
	}
}

func (c *cleaner) keysAreClean(attributes pcommon.Map, dropReserved bool) bool {
	if attributes.Len() > keySetCapacity {
		return false
	}
	c.keys.reset()
	for key := range attributes.All() {
		hash, ascii := keymemo.Digest(key)
		clean := len(key) <= c.maxValueBytes && (ascii || utf8.ValidString(key))
		if !clean || (dropReserved && attr.Reserved(key)) || !c.keys.add(key, hash) {
			return false
		}
	}
	return true
}

// rebuild is the slow path. Of a repeated key the last value wins, as it does in an SDK.
func (c *cleaner) rebuild(attributes pcommon.Map, dropReserved bool) {
	var builder xpdata.MapBuilder
	// With its full capacity the builder never moves, so the values in kept stay valid.
	builder.EnsureCapacity(attributes.Len())
	kept := map[string]pcommon.Value{}
	for key, value := range attributes.All() {
		if dropReserved && attr.Reserved(key) {
			continue
		}
		key = c.text(key)
		place, seen := kept[key]
		if !seen {
			place = builder.AppendEmpty(key)
			kept[key] = place
		}
		value.MoveTo(place)
	}
	builder.UnsafeIntoMap(attributes)
}

func (c *cleaner) value(value pcommon.Value) {
	switch value.Type() {
	case pcommon.ValueTypeStr:
		if text := value.Str(); !c.isClean(text) {
			value.SetStr(c.text(text))
		}
	case pcommon.ValueTypeDouble:
		switch number := value.Double(); {
		case math.IsNaN(number):
			value.SetStr("NaN")
		case math.IsInf(number, 1):
			value.SetStr("Infinity")
		case math.IsInf(number, -1):
			value.SetStr("-Infinity")
		}
	case pcommon.ValueTypeBytes:
		if value.Bytes().Len() > c.maxValueBytes {
			head := value.Bytes().AsRaw()[:c.maxValueBytes]
			value.SetEmptyBytes().FromRaw(head)
			c.cuts++
		}
	case pcommon.ValueTypeSlice:
		for _, element := range value.Slice().All() {
			c.value(element)
		}
	case pcommon.ValueTypeMap:
		c.attributes(value.Map(), false)
	case pcommon.ValueTypeEmpty, pcommon.ValueTypeInt, pcommon.ValueTypeBool:
	}
}

func (c *cleaner) isClean(text string) bool {
	// ValidString is quick on long text only.
	const short = 64
	if len(text) < short {
		if _, ascii := keymemo.Digest(text); ascii {
			return true
		}
	}
	return len(text) <= c.maxValueBytes && utf8.ValidString(text)
}

// text repairs UTF-8, and cuts on a character boundary so that the text and its mark fit the limit.
func (c *cleaner) text(text string) string {
	if c.isClean(text) {
		return text
	}
	sent := len(text)
	text = strings.ToValidUTF8(text[:min(sent, c.maxValueBytes)], "\uFFFD")
	if max(sent, len(text)) <= c.maxValueBytes {
		return text
	}
	c.cuts++
	mark := "…[truncated from " + strconv.Itoa(sent) + " bytes]"
	end := min(len(text), c.maxValueBytes-len(mark))
	for end < len(text) && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end] + mark
}
