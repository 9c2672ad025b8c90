package transcript

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/spanledger/spanledger/internal/api"
)

// messages reads "u:hi a:hello".
func messages(text string) (read []api.Message) {
	roles := map[string]string{"s": "system", "u": "user", "a": "assistant", "t": "tool"}
	for word := range strings.FieldsSeq(text) {
		role, content, _ := strings.Cut(word, ":")
		read = append(read, api.Message{Role: roles[role], Content: content})
	}
	return read
}

func step(trace, countsAs, input, output string) api.Step {
	return api.Step{Span: api.Span{Event: api.Event{TraceID: trace, CountsAs: countsAs}, Input: messages(input), Output: messages(output)}}
}

func dialogue(continued bool, steps ...api.Step) string {
	var words []string
	for _, turn := range New(steps, continued) {
		for _, line := range turn.Lines {
			for _, message := range append(line.Input, line.Output...) {
				words = append(words, message.Content)
			}
		}
		words = append(words, "/")
	}
	return strings.Join(words, " ")
}

func TestEachMessageIsShownOnceAndNoneIsLost(t *testing.T) {
	const call = api.ModelCall
	assert.Equal(t, "rules yes ok / yes ok / more done /", dialogue(false,
		step("1", call, "s:rules u:yes", "a:ok"),
		step("2", call, "s:rules u:yes a:ok u:yes", "a:ok"),
		step("3", call, "s:rules u:yes a:ok u:yes a:ok u:more", "a:done")), "the whole history is resent")
	assert.Equal(t, "yes ok / yes ok /", dialogue(false, step("1", call, "u:yes", "a:ok"), step("2", call, "u:yes", "a:ok")), "nothing is resent")
	assert.Equal(t, "why look found because /", dialogue(false,
		step("1", "", "u:why", "a:because"),
		step("1", call, "u:why", ""),
		step("1", call, "u:why", "a:look"),
		step("1", call, "u:why a:look t:found", "a:because")), "a wrapper, a retry and a loop")
	assert.Equal(t, "why draft edited /", dialogue(false, step("1", "", "u:why", "a:edited"), step("1", call, "u:why", "a:draft")), "a wrapper's own answer comes last")
	assert.Equal(t, "more done / last bye /", dialogue(true,
		step("3", call, "s:rules u:yes a:ok u:more", "a:done"),
		step("4", call, "s:rules u:yes a:ok u:more a:done u:last", "a:bye")), "a later page")
}
