// Package transcript reads a conversation's spans as a dialogue. Each call resends what came before, and a transcript has that once.
package transcript

import (
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
)

// Turn is the steps of one trace that follow each other.
type Turn struct {
	First    api.Span
	SpendUSD api.USD
	Lines    []Line
}

// Line is a step, with the messages that it adds.
type Line struct {
	api.Step
	Input, Output []api.Message
	// Resent counts the messages of its input that came before.
	Resent int
}

// Counts reports whether the step is worth a line of its own: a call, a cost, an error or a decision.
func (l Line) Counts() bool {
	return l.Span.CountsAs != "" || !l.SpendUSD.IsZero() || l.Span.Failed || l.Span.Audit.Denied()
}

// IsTool reports whether the messages are a tool's arguments and result, and so no part of the dialogue.
func (l Line) IsTool() bool { return l.Span.CountsAs == api.ToolCall }

// New takes steps in order of their start. Where they continue an earlier page, what the first call resends is taken as read.
func New(steps []api.Step, continued bool) (turns []Turn) {
	r := reader{said: map[api.Message]int{}, continued: continued}
	for len(steps) > 0 {
		end := slices.IndexFunc(steps, func(step api.Step) bool { return step.Span.TraceID != steps[0].Span.TraceID })
		if end < 0 {
			end = len(steps)
		}
		turns, steps = append(turns, r.turn(steps[:end])), steps[end:]
	}
	return turns
}

type reader struct {
	// said counts how often each message has been shown, and inTurn has those of this turn.
	said      map[api.Message]int
	inTurn    map[api.Message]bool
	continued bool
}

func key(message api.Message) api.Message {
	return api.Message{Role: message.Role, Content: strings.TrimSpace(message.Content)}
}

func (r *reader) note(message api.Message) {
	r.said[key(message)]++
	r.inTurn[key(message)] = true
}

func (r *reader) turn(steps []api.Step) Turn {
	turn := Turn{First: steps[0].Span}
	r.inTurn = map[api.Message]bool{}
	// A span around the calls starts before them, and its output is their last word.
	var closing []api.Message
	for _, step := range steps {
		line := Line{Step: step}
		switch {
		case line.IsTool():
			line.Input, line.Output = step.Span.Input, step.Span.Output
		case step.Span.CountsAs == api.ModelCall:
			line.Input, line.Output = r.unread(step.Span.Input), step.Span.Output
			line.Resent = len(step.Span.Input) - len(line.Input)
			for _, message := range line.Output {
				r.note(message)
			}
		default:
			line.Input, closing = r.unread(step.Span.Input), slices.Concat(step.Span.Output, closing)
		}
		turn.SpendUSD = turn.SpendUSD.Plus(step.SpendUSD)
		if line.Counts() || len(line.Input) > 0 {
			turn.Lines = append(turn.Lines, line)
		}
	}
	var last Line
	for _, message := range closing {
		if !r.inTurn[key(message)] {
			r.note(message)
			last.Output = append(last.Output, message)
		}
	}
	if len(last.Output) > 0 {
		turn.Lines = append(turn.Lines, last)
	}
	return turn
}

// unread counts repeats, as somebody may well say "yes" twice.
func (r *reader) unread(input []api.Message) (fresh []api.Message) {
	read := 0
	if r.continued && len(input) > 0 {
		r.continued = false
		for at, message := range input {
			if message.Role == "assistant" {
				read = at + 1
			}
		}
	}
	times := map[api.Message]int{}
	for at, message := range input {
		k := key(message)
		times[k]++
		// Where a sender resends little or nothing, only its place shows that a question or a tool's result is new.
		asked := at == len(input)-1 && message.Role != "assistant" && !r.inTurn[k]
		if times[k] > r.said[k] || asked {
			r.note(message)
			if at >= read {
				fresh = append(fresh, message)
			}
		}
	}
	return fresh
}
