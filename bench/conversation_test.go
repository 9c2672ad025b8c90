package bench

import (
	"encoding/binary"
	"fmt"
	"strings"
	"time"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
)

const (
	systemPromptBytes = 7000
	newBytesPerCall   = 2000
)

// talk is a workload of agents that send the whole conversation again with every call.
type talk struct {
	conversations, calls, spansPerRequest int
	// indexed gives each message attributes of its own, where the default is one JSON attribute for all.
	indexed      bool
	tracePerCall bool
}

type message struct{ role, content string }

type conversation struct {
	run
	messages []message
}

// load interleaves the conversations: each makes its first call, then each its second, and so on.
func (t talk) load() load {
	w := newWorkload(shape{}, 1, spansPerTrace, time.Hour)
	system := w.prose.text(systemPromptBytes)
	conversations := make([]conversation, t.conversations)
	for i := range conversations {
		model := models[i%len(models)]
		conversations[i] = conversation{messages: []message{{"system", system}}, run: run{
			rootID: w.spanID(), user: fmt.Sprintf("user-%04d@example.com", i), session: fmt.Sprint("session-", i),
			provider: model.provider, name: model.name, at: w.clock,
		}}
	}
	l := load{spans: t.conversations * t.calls, stockBatch: senders * t.spansPerRequest / 2}
	for first := 0; first < l.spans; first += t.spansPerRequest {
		traces, spans := w.emptyRequest()
		for i := first; i < min(first+t.spansPerRequest, l.spans); i++ {
			t.addCall(w, spans, &conversations[i%t.conversations])
		}
		l.bodies = append(l.bodies, w.encode(traces))
	}
	for _, c := range conversations {
		l.tokensInput += uint64(c.input)
	}
	return l
}

// addCall adds a question and its reply, which together are the call's new text.
func (t talk) addCall(w *workload, spans ptrace.SpanSlice, c *conversation) {
	if t.tracePerCall || c.traceID.IsEmpty() {
		binary.BigEndian.PutUint64(c.traceID[:8], w.random.Uint64())
		binary.BigEndian.PutUint64(c.traceID[8:], w.random.Uint64())
	}
	replyBytes := 200 + w.random.IntN(800)
	c.messages = append(c.messages, message{"user", w.prose.text(newBytesPerCall - replyBytes)})
	reply := message{"assistant", w.prose.text(replyBytes)}
	attributes := w.addCall(spans, &c.run, nil, "")
	attributes.PutStr("user.email", c.user)
	if t.indexed {
		putIndexed(attributes, "gen_ai.prompt", c.messages...)
		putIndexed(attributes, "gen_ai.completion", reply)
	} else {
		attributes.PutStr("gen_ai.input.messages", asJSON(c.messages...))
		attributes.PutStr("gen_ai.output.messages", asJSON(reply))
	}
	c.messages = append(c.messages, reply)
}

func putIndexed(attributes pcommon.Map, prefix string, messages ...message) {
	for i, m := range messages {
		attributes.PutStr(fmt.Sprintf("%s.%d.role", prefix, i), m.role)
		attributes.PutStr(fmt.Sprintf("%s.%d.content", prefix, i), m.content)
	}
}

// asJSON needs no escapes, as prose has only letters and spaces.
func asJSON(messages ...message) string {
	encoded := make([]string, len(messages))
	for i, m := range messages {
		encoded[i] = `{"role":"` + m.role + `","parts":[{"type":"text","content":"` + m.content + `"}]}`
	}
	return "[" + strings.Join(encoded, ",") + "]"
}
