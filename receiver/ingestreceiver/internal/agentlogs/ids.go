package agentlogs

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strconv"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// codexPeriod is how much of a Codex conversation one trace holds.
const codexPeriod = time.Hour

// sender is what a record's ids take from its resource.
type sender struct {
	hash    [16]byte
	process string
}

func senderOf(resource pcommon.Resource) sender {
	return sender{hash: digest(resource.Attributes()), process: text(resource.Attributes(), "process.pid")}
}

// setIDs hashes the record itself, so its ids do not depend on the request that it came in.
// The span must have its name and times.
func (e *event) setIDs(span ptrace.Span, record plog.LogRecord, from sender) {
	hash := digest(record.Attributes(),
		string(from.hash[:]), span.Name(), span.EndTimestamp().String(), record.SpanID().String())
	span.SetSpanID(pcommon.SpanID(hash[8:]))
	if !record.TraceID().IsEmpty() {
		span.SetTraceID(record.TraceID())
		span.SetParentSpanID(record.SpanID())
		return
	}
	attributes := record.Attributes()
	if turn := turnOf(attributes, from); !turn.IsEmpty() {
		span.SetTraceID(turn)
		if root := pcommon.SpanID(turn[8:]); e.opensTurn {
			span.SetSpanID(root)
		} else {
			span.SetParentSpanID(root)
		}
		return
	}
	if conversation := text(attributes, "conversation.id"); conversation != "" {
		// Codex names no turn, so a record cannot know its prompt. They stand side by side, in the order of their times.
		period := span.EndTimestamp() / pcommon.Timestamp(codexPeriod)
		hash = digest(pcommon.NewMap(), "conversation", conversation, strconv.FormatUint(uint64(period), 10))
	}
	span.SetTraceID(hash)
}

// turnOf is empty for a record that names no turn.
func turnOf(attributes pcommon.Map, from sender) pcommon.TraceID {
	session := text(attributes, "session.id")
	if prompt := text(attributes, "prompt.id"); prompt != "" {
		return digest(pcommon.NewMap(), "turn", session, prompt)
	}
	if prompt := text(attributes, "prompt_id"); prompt != "" {
		// Gemini CLI and Qwen Code make this from the session's id, so a resumed session can repeat it.
		return digest(pcommon.NewMap(), "turn", session, prompt, from.process)
	}
	return pcommon.TraceID{}
}

// digest is the same for any order of the attributes.
func digest(attributes pcommon.Map, parts ...string) [16]byte {
	pairs := make([]string, 0, attributes.Len())
	for key, value := range attributes.All() {
		pairs = append(pairs, key+"\x00"+value.AsString())
	}
	slices.Sort(pairs)
	var framed []byte
	for _, part := range slices.Concat(parts, pairs) {
		framed = append(binary.AppendUvarint(framed, uint64(len(part))), part...)
	}
	sum := sha256.Sum256(framed)
	return [16]byte(sum[:16])
}

// setIDs makes a message a child of the span that it names. The span must have its name and attributes.
func (w *messageWriter) setIDs(span ptrace.Span, at instant) {
	alike := digest(span.Attributes(), span.Name(), at.trace.String(), at.span.String(), at.time.String())
	hash := sha256.Sum256(binary.AppendUvarint(alike[:], uint64(w.repeats[alike])))
	w.repeats[alike]++
	span.SetTraceID(at.trace)
	span.SetParentSpanID(at.span)
	span.SetSpanID(pcommon.SpanID(hash[:8]))
}
