package totals

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

// How far apart in time two spans of one call may be.
const (
	// rounding is that of an event's time.
	rounding = time.Millisecond
	// sameMoment is between two loggers of one process.
	sameMoment = 50 * time.Millisecond
	clockSkew  = 2 * time.Second
	// logDelay is between a coding agent's span and the record that it writes afterwards.
	logDelay = time.Minute
)

// times is in milliseconds, as numbers that no sender's figure can overflow.
func times(e *ledger.Event) (start, end float64) {
	start = float64(e.Time.UnixMilli())
	return start, start + float64(e.DurationNs)/1e6
}

func overlap(x, y *ledger.Event, slack time.Duration) bool {
	xStart, xEnd := times(x)
	yStart, yEnd := times(y)
	return max(xStart, yStart)-min(xEnd, yEnd) <= float64(slack.Milliseconds())
}

func distance(x, y *ledger.Event) float64 {
	xStart, xEnd := times(x)
	yStart, yEnd := times(y)
	return math.Abs(xStart-yStart) + math.Abs(xEnd-yEnd)
}

// sameInstrumentor is false for an application and a gateway that use one library. Format 1 kept no sender.
func sameInstrumentor(x, y *ledger.Event) bool {
	return x.Sender == "" || y.Sender == "" || x.Sender == y.Sender && (x.SourceID == "") == (y.SourceID == "")
}

// madeTwoCalls reports whether one program shows two spans to be different calls, whatever their ids:
// one came after the other, as a cached reply does, or they ran side by side, as samples do.
func madeTwoCalls(a, b *node) bool {
	x, y := a.event, b.event
	if x.Sender != y.Sender || x.Service != y.Service || compareScopes(x, y) != 0 {
		return false
	}
	xStart, xEnd := times(x)
	yStart, yEnd := times(y)
	if x.TraceID == y.TraceID && x.ParentSpanID == y.ParentSpanID && !x.ParentSpanID.IsEmpty() {
		if distance(x, y) > 2*float64(sameMoment.Milliseconds()) {
			return true
		}
	}
	// A start may lie up to a millisecond before the end that it followed.
	shared := min(xEnd, yEnd) - max(xStart, yStart)
	return shared < 0 || shared < 1 && xStart != yStart
}

// counts is some token counts in each way that senders give them: with the parts, as reported, and without the parts.
type counts struct {
	input, output [3]uint64
}

func countsOf(u ledger.Usage) counts {
	input, output := u.AllInput(), u.AllOutput()
	return counts{
		[3]uint64{input, u.TokensInput, input - min(input, u.TokensCacheRead+u.TokensCacheWrite)},
		[3]uint64{output, u.TokensOutput, output - min(output, u.TokensReasoning)},
	}
}

func (c *counts) add(other counts) {
	for i := range c.input {
		c.input[i] += other.input[i]
		c.output[i] += other.output[i]
	}
}

// agrees allows for a sender that knows nothing of the cached or the reasoning tokens.
func (c counts) agrees(other counts) bool {
	equal := func(a, b [3]uint64) bool {
		return a[0] == b[0] || a[1] == b[1] || a[2] == b[2] && (a[0] == a[2] || b[0] == b[2])
	}
	return equal(c.input, other.input) && equal(c.output, other.output)
}

// nearlyEqual allows for an instrumentor that adds the count at the start of a stream to the one at its end.
func nearlyEqual(a, b uint64) bool { return within(a, b, 8) }

// nearlyAgree is for two libraries' copies of one response.
func nearlyAgree(x, y *ledger.Event) bool {
	a, b := countsOf(x.Usage), countsOf(y.Usage)
	if x.Sender != y.Sender && nearlyEqual(x.AllOutput(), y.AllOutput()) {
		a.output = b.output
	}
	return a.agrees(b)
}

// modelsAgree is true where either call names none.
func modelsAgree(a, b *node) bool {
	x, y := a.event, b.event
	if x.Target == y.Target || x.Target == "" && x.CountsAs == ledger.ModelCall || y.Target == "" && y.CountsAs == ledger.ModelCall {
		return true
	}
	first, second := a.families(), b.families()
	return slices.ContainsFunc(first[:], func(name string) bool { return name != "" && slices.Contains(second[:], name) })
}

// families is those of the models that were asked for and that answered. It is kept, as a span may be compared with many.
func (n *node) families() *[2]string {
	if n.family == nil {
		n.family = &[2]string{family(n.event.Target), family(n.event.ResponseModel)}
	}
	return n.family
}

var (
	hostPrefix    = regexp.MustCompile(`^(.*/)?([a-z][a-z-]*[.:])*`)
	versionSuffix = regexp.MustCompile(`(-latest|-v\d+(:\d+)?|[-@]\d{4}-?\d\d-?\d\d|-\d{3,4})+$`)
)

// family is a model's name without its host and its date.
func family(model string) string {
	name := hostPrefix.ReplaceAllString(strings.ToLower(model), "")
	return strings.ReplaceAll(versionSuffix.ReplaceAllString(name, ""), ".", "-")
}
