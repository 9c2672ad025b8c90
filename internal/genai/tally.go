package genai

// tally is the counts that one place gives: a span's attributes, or one usage object inside them.
type tally struct {
	counts [countFields]Figure
	// These are set where a count's name says that it is not part of the input or output count.
	cacheApart, reasoningApart bool
	// Langfuse takes each detail out of its whole. These are the details that are neither cached nor reasoning tokens.
	otherInput, otherOutput int64
	// LangChain repeats each whole, less its cached or reasoning tokens, under the name of the service tier.
	tierInput, tierOutput int64
	// These are the wholes with all their parts, as a fuller account of the same call gave them.
	knownInput, knownOutput int64

	serviceTier string
	// unpriced is set where there is usage of a kind that an estimate leaves out.
	unpriced bool
}

// habits is what is known of how a sender and a model count.
type habits struct {
	// rawCache is an input count without cached tokens, which the sender's own total leaves out too.
	rawCache bool
	// thinksApart is a model whose total has its thinking on top of its output, and never its cached tokens on top.
	thinksApart bool
}

func (t *tally) count(f field) int64 {
	return t.counts[f].Value
}

func (t *tally) hasWholes() bool {
	return t.counts[inputTokens].Set || t.counts[outputTokens].Set
}

// cacheWrites also knows the senders that give writes only by their lifetime.
func (t *tally) cacheWrites() int64 {
	return max(t.count(cacheWriteTokens), t.count(cacheWrite5mTokens)+t.count(cacheWrite1hTokens))
}

func (t *tally) cached() int64 {
	return t.count(cacheReadTokens) + t.cacheWrites()
}

// wholes gives the input with cached tokens and the output with reasoning.
func (t *tally) wholes(h habits) (input, output int64) {
	input, output = t.withDetails()
	cached, reasoning := t.cached(), t.count(reasoningTokens)
	cacheApart, reasoningApart, decided := t.apartByTotal(t.count(totalTokens)-input-output, h)
	if t.knownInput == 0 {
		cacheApart = cacheApart || cached > input || h.rawCache || !decided && t.cacheApart
	}
	if t.knownOutput == 0 {
		reasoningApart = reasoningApart || reasoning > output || !decided && t.reasoningApart
	}
	if cacheApart {
		input += cached
	}
	if reasoningApart {
		output += reasoning
	}
	return max(input, t.knownInput), max(output, t.knownOutput)
}

// withDetails adds what stands beside the wholes, where the total has room for it.
func (t *tally) withDetails() (input, output int64) {
	input, output = t.count(inputTokens), t.count(outputTokens)
	total := t.count(totalTokens)
	if total > 0 && total == input+output {
		return input, output
	}
	input, output = max(input+t.otherInput, t.tierInput), max(output+t.otherOutput, t.tierOutput)
	// Codex gives its total under the name of Gemini's tool-use prompt.
	if prompt := t.count(toolPromptTokens); input+output+prompt <= total {
		input += prompt
	}
	return input, output
}

// apartByTotal is decided where the total's surplus over both wholes is nothing, or is just the size of their parts.
func (t *tally) apartByTotal(surplus int64, h habits) (cacheApart, reasoningApart, decided bool) {
	cached, reasoning := t.cached(), t.count(reasoningTokens)
	mayBeCache := t.cacheApart || !h.thinksApart
	switch {
	case t.count(totalTokens) == 0:
		return false, false, false
	case surplus == 0:
		return false, false, true
	case surplus == cached+reasoning && mayBeCache:
		return true, true, true
	case surplus == reasoning && (surplus != cached || t.reasoningApart || !mayBeCache):
		return false, true, true
	case surplus == cached && mayBeCache:
		return true, false, true
	default:
		return false, false, false
	}
}

// objectWholes is wholes for a usage object. Details that overlap were each taken out of the input, so only the total still has it.
func (t *tally) objectWholes() (input, output int64) {
	input, output = t.wholes(habits{})
	total := t.count(totalTokens)
	writtenTwice := t.cacheApart && t.count(cacheWriteTokens) > 0 && t.count(cacheWrite5mTokens)+t.count(cacheWrite1hTokens) > 0
	overCounted := t.otherInput > 0 && input+output > total
	if (writtenTwice || overCounted) && total-output >= max(t.cached(), 1) && total != t.count(inputTokens)+t.count(outputTokens) {
		input = total - output
	}
	return input, output
}

// side is one whole with the counts that belong to it.
type side struct {
	whole field
	parts []field
}

var (
	inputSide = side{inputTokens, []field{
		cacheReadTokens, cacheWriteTokens, cacheWrite5mTokens, cacheWrite1hTokens,
		inputTextTokens, inputAudioTokens, inputImageTokens, inputVideoTokens, cacheReadAudioTokens, cacheReadImageTokens,
	}}
	outputSide = side{outputTokens, []field{
		reasoningTokens, citationTokens, outputAudioTokens, outputImageTokens, outputVideoTokens, webSearches, fileSearches,
	}}
)

// merge takes what t lacks from another account of the same call. A side whose whole disagrees is passed over.
// A whole that is closed is never taken.
func (t *tally) merge(other *tally, closed *[fieldCount]bool) {
	input, output := other.objectWholes()
	inputAgrees := t.mergeSide(other, inputSide, input, closed)
	if inputAgrees && other.counts[inputTokens].Set && (other.cached() > 0 || input != other.count(inputTokens)) {
		t.knownInput = max(t.knownInput, input)
	}
	outputAgrees := t.mergeSide(other, outputSide, output, closed)
	if outputAgrees && other.counts[outputTokens].Set && (other.count(reasoningTokens) > 0 || output != other.count(outputTokens)) {
		t.knownOutput = max(t.knownOutput, output)
	}
	if inputAgrees && outputAgrees && t.count(totalTokens) == 0 && other.counts[totalTokens].Set {
		t.counts[totalTokens] = other.counts[totalTokens]
	}
	if t.serviceTier == "" {
		t.serviceTier = other.serviceTier
	}
	t.unpriced = t.unpriced || other.unpriced
}

func (t *tally) mergeSide(other *tally, s side, all int64, closed *[fieldCount]bool) (agrees bool) {
	own, given := t.counts[s.whole], other.counts[s.whole]
	switch {
	case !given.Set:
	case !own.Set && !closed[s.whole]:
		t.counts[s.whole] = given
	case !own.Set || own.Value != given.Value && own.Value != all:
		return false
	}
	for _, part := range s.parts {
		if t.count(part) == 0 && other.counts[part].Set {
			t.counts[part] = other.counts[part]
		}
	}
	return true
}
