package demo

import (
	"encoding/binary"
	"encoding/json"
	"math/rand/v2"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// A story writes the spans of one trace or conversation, on a clock that moves as they take time.
type story struct {
	random *rand.Rand
	spans  ptrace.SpanSlice
	// gateway takes the spans of a proxy that the story's calls pass through.
	gateway ptrace.SpanSlice
	traceID pcommon.TraceID
	clock   time.Time
	parent  pcommon.SpanID
	// feature goes on each root span, from which the others inherit it.
	feature string
}

const featureKey = "feature"

func newStory(random *rand.Rand, spans ptrace.SpanSlice, start time.Time) *story {
	s := &story{random: random, spans: spans, clock: start}
	s.nextTrace()
	return s
}

func (s *story) nextTrace() {
	binary.BigEndian.PutUint64(s.traceID[:8], s.random.Uint64())
	binary.BigEndian.PutUint64(s.traceID[8:], s.random.Uint64())
}

// step is a span that is being written.
type step struct {
	ptrace.Span
}

// span adds a span that lasts as long as body does. The spans that body adds are its children.
func (s *story) span(name string, body func(step)) step {
	var id pcommon.SpanID
	binary.BigEndian.PutUint64(id[:], s.random.Uint64())
	span := s.spans.AppendEmpty()
	span.SetName(name)
	span.SetKind(ptrace.SpanKindInternal)
	span.SetTraceID(s.traceID)
	span.SetSpanID(id)
	span.SetParentSpanID(s.parent)
	span.SetStartTimestamp(pcommon.NewTimestampFromTime(s.clock))
	if s.parent.IsEmpty() && s.feature != "" {
		span.Attributes().PutStr(featureKey, s.feature)
	}

	s.parent = id
	s.wait(1, 12)
	body(step{span})
	s.parent = span.ParentSpanID()
	span.SetEndTimestamp(pcommon.NewTimestampFromTime(s.clock))
	return step{span}
}

// wait lets between least and most milliseconds pass.
func (s *story) wait(least, most int64) {
	s.clock = s.clock.Add(time.Duration(s.between(least*1000, most*1000)) * time.Microsecond)
}

func (s *story) between(least, most int64) int64 {
	return least + s.random.Int64N(most-least+1)
}

func (s *story) chance(probability float64) bool {
	return s.random.Float64() < probability
}

// pick favours the first choices, as real usage favours a few people and models.
func pick[T any](s *story, choices []T) T {
	skewed := s.random.Float64() * (0.4 + 0.6*s.random.Float64())
	return choices[int(skewed*float64(len(choices)))]
}

func (s *story) event(on step, name string) pcommon.Map {
	event := on.Events().AppendEmpty()
	event.SetName(name)
	event.SetTimestamp(pcommon.NewTimestampFromTime(s.clock))
	return event.Attributes()
}

func (s *story) fail(on step, kind, message string) {
	on.Status().SetCode(ptrace.StatusCodeError)
	on.Status().SetMessage(message)
	on.text("error.type", kind)
	exception := s.event(on, "exception")
	exception.PutStr("exception.type", kind)
	exception.PutStr("exception.message", message)
}

func (p step) text(key, value string) {
	p.Attributes().PutStr(key, value)
}

func (p step) count(key string, value int64) {
	p.Attributes().PutInt(key, value)
}

func (p step) number(key string, value float64) {
	p.Attributes().PutDouble(key, value)
}

func (p step) link(to step, reason string) {
	link := p.Links().AppendEmpty()
	link.SetTraceID(to.TraceID())
	link.SetSpanID(to.SpanID())
	link.Attributes().PutStr("link.reason", reason)
}

// jsonText encodes plain structs and string maps, which cannot fail.
func jsonText[T any](value T) string {
	text, _ := json.Marshal(value)
	return string(text)
}
