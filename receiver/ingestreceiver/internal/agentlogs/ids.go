package agentlogs

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

// setIDs hashes the record itself, so its ids do not depend on the request that it came in.
// The span must have its name and times.
func setIDs(span ptrace.Span, record plog.LogRecord, resourceHash [16]byte) {
	hash := digest(record.Attributes(),
		string(resourceHash[:]), span.Name(), span.EndTimestamp().String(), record.SpanID().String())
	span.SetSpanID(pcommon.SpanID(hash[8:]))
	if record.TraceID().IsEmpty() {
		span.SetTraceID(hash)
		return
	}
	span.SetTraceID(record.TraceID())
	span.SetParentSpanID(record.SpanID())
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
