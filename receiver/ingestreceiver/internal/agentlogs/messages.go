package agentlogs

import (
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
)

const (
	inputKey        = "gen_ai.input.messages"
	outputKey       = "gen_ai.output.messages"
	instructionsKey = "gen_ai.system_instructions"
)

const toolMessage = "gen_ai.tool.message"

// messageEvent is a kind of log record in which an instrumentation reports the messages of one of its spans.
type messageEvent struct {
	spanName string
	// role is that of a record that is one message and names none.
	role string
}

var (
	systemMessage = &messageEvent{spanName: "gen_ai.system.message", role: "system"}
	choice        = &messageEvent{spanName: "gen_ai.choice", role: "assistant"}
	details       = &messageEvent{spanName: "gen_ai.client.inference.operation.details"}
)

var messageEvents = map[string]*messageEvent{
	systemMessage.spanName:     systemMessage,
	"gen_ai.user.message":      {spanName: "gen_ai.user.message", role: "user"},
	"gen_ai.assistant.message": {spanName: "gen_ai.assistant.message", role: "assistant"},
	toolMessage:                {spanName: toolMessage, role: "tool"},
	choice.spanName:            choice,
	details.spanName:           details,

	// The Python instrumentation makes the name from whatever role OpenAI was sent.
	"gen_ai.developer.message": {spanName: systemMessage.spanName, role: "developer"},
	"gen_ai.function.message":  {spanName: toolMessage, role: "tool"},
}

// keptKeys say where a record belongs and whose it is. Its other attributes would count its call a second time.
var keptKeys = []string{attr.ProjectSlug, "user.id", "user.email", "enduser.id", "session.id", "gen_ai.conversation.id"}

// messageEventOf gives nil for a record that holds no messages, or names no span to show them on.
func messageEventOf(scope pcommon.InstrumentationScope, record plog.LogRecord) *messageEvent {
	found := messageEvents[record.EventName()]
	if found == nil {
		found = messageEvents[text(record.Attributes(), "event.name")]
	}
	if record.TraceID().IsEmpty() || record.SpanID().IsEmpty() {
		return nil
	}
	// Gemini CLI's details repeat its api_response.
	if found == details && (scope.Name() == "gemini-cli" || len(detailsOf(record)) == 0) {
		return nil
	}
	return found
}

// detailsOf gives the messages of an operation.details record, by key. Some senders put them in the body.
func detailsOf(record plog.LogRecord) map[string]pcommon.Value {
	found := map[string]pcommon.Value{}
	for _, key := range []string{instructionsKey, inputKey, outputKey} {
		value, ok := record.Attributes().Get(key)
		if !ok && record.Body().Type() == pcommon.ValueTypeMap {
			value, ok = record.Body().Map().Get(key)
		}
		if ok && value.Type() != pcommon.ValueTypeEmpty {
			found[key] = value
		}
	}
	return found
}

// messageWriter makes the spans of the message records of one request.
type messageWriter struct {
	// offsets has, for each instant, how far after it the next message starts.
	offsets map[instant]time.Duration
	// repeats counts the records that are alike in everything, such as two replies of "yes".
	repeats map[[16]byte]int
}

// instant is a time in one span. The messages of a call often share one.
type instant struct {
	trace pcommon.TraceID
	span  pcommon.SpanID
	time  pcommon.Timestamp
}

func newMessageWriter() *messageWriter {
	return &messageWriter{offsets: map[instant]time.Duration{}, repeats: map[[16]byte]int{}}
}

func (w *messageWriter) fill(span ptrace.Span, kind *messageEvent, record plog.LogRecord) {
	span.SetName(kind.spanName)
	span.SetKind(ptrace.SpanKindInternal)
	attributes := span.Attributes()
	switch kind {
	case details:
		for key, value := range detailsOf(record) {
			attributes.PutStr(key, documentOf(value.AsRaw()))
		}
	case choice:
		attributes.PutStr(outputKey, documentOf([]message{kind.read(record)}))
	default:
		attributes.PutStr(inputKey, documentOf([]message{kind.read(record)}))
	}
	for _, key := range keptKeys {
		if value, ok := record.Attributes().Get(key); ok {
			value.CopyTo(attributes.PutEmpty(key))
		}
	}

	at := instant{record.TraceID(), record.SpanID(), timeOf(record)}
	w.setIDs(span, at)
	if at.time != 0 {
		span.SetStartTimestamp(at.time + pcommon.Timestamp(w.offset(kind, at)))
		span.SetEndTimestamp(span.StartTimestamp())
	}
}

// offset keeps the messages of an instant in the order that they came in, a nanosecond apart.
func (w *messageWriter) offset(kind *messageEvent, at instant) time.Duration {
	offset := w.offsets[at]
	// A request may begin with the rest of a conversation that the last one cut off. Where
	// the clock has only milliseconds, as in JavaScript, there is room to put that rest later.
	if len(w.offsets) == 0 && kind != systemMessage && at.time%pcommon.Timestamp(time.Millisecond) == 0 {
		offset = time.Millisecond / 2
	}
	w.offsets[at] = offset + 1
	return offset
}
