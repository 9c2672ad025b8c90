package genai

import (
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Usage holds the figures as the span reported them.
type Usage struct {
	CostNanos  Figure
	Input      Figure
	Output     Figure
	CacheRead  Figure
	CacheWrite Figure
	Reasoning  Figure
	Total      Figure
	Billing

	// These are the tokens that the counts as reported leave out.
	moreInput, moreOutput int64
	// unread is set where the total has tokens that are in neither whole.
	unread bool
}

// HasTokens reports whether the span used any tokens.
func (u *Usage) HasTokens() bool {
	return u.AllInput()|u.AllOutput() != 0
}

// AllInput is the input count with cached tokens, whether or not the sender included them.
func (u *Usage) AllInput() int64 {
	return u.Input.Value + u.moreInput
}

// AllOutput is the output count with reasoning tokens, whether or not the sender included them.
func (u *Usage) AllOutput() int64 {
	return u.Output.Value + u.moreOutput
}

// startTally reads the span's counts, from its attributes and then from the usage objects in them.
func (r *Reader) startTally() {
	t := &r.tally
	*t = tally{serviceTier: r.text(serviceTier)}
	for f := range countFields {
		if r.present(f) == 0 {
			continue
		}
		if count, entry := r.tokens(f); count.Set {
			t.put(usageName{f, entry.apart}, count.Value)
		}
	}
	for _, f := range [...]field{bucketObject, usageObject, inputDetailsObject, outputDetailsObject} {
		for ranks := r.present(f); ranks != 0; ranks &= ranks - 1 {
			object := r.object(f, ranks)
			r.other = tally{}
			switch f {
			case inputDetailsObject:
				r.other.readDetails(object, inputDetails, 0)
			case outputDetailsObject:
				r.other.readDetails(object, outputDetails, 0)
			default:
				r.other.readObject(object, f == bucketObject, 0)
			}
			t.merge(&r.other, &r.index.closed)
		}
	}
}

// usage settles the tally.
func (r *Reader) usage(fields *Fields) Usage {
	t := &r.tally
	u := Usage{
		CostNanos: r.cost(), Input: t.counts[inputTokens], Output: t.counts[outputTokens], Total: t.counts[totalTokens],
		CacheRead: t.counts[cacheReadTokens], CacheWrite: t.counts[cacheWriteTokens], Reasoning: t.counts[reasoningTokens],
	}
	if writes := t.cacheWrites(); writes > 0 {
		u.CacheWrite = Figure{Value: min(writes, ledger.MaxTokens), Set: true}
	}
	h := r.habits(fields)
	input, output := t.wholes(h)
	if rest := u.Total.Value - input - output; rest > 0 {
		switch {
		case h.thinksApart && input > 0 && u.Reasoning.Value == 0:
			u.Reasoning = Figure{Value: rest, Set: true}
			output += rest
		case h.thinksApart && input > 0 && u.Output.Value == 0:
			// Langfuse took the thinking out of an output count that never had it, and stopped at zero.
			output += rest
		case output == 0 && strings.Contains(fields.Model, "embed"):
			input += rest
		case u.Input.Set && !u.Output.Set && !countsCacheApart(fields.Model):
			output += rest
		default:
			u.unread = true
		}
	}
	u.moreInput, u.moreOutput = min(input, ledger.MaxTokens)-u.Input.Value, min(output, ledger.MaxTokens)-u.Output.Value
	if u.HasTokens() && (!u.CostNanos.Set || u.CacheRead.Value|u.CacheWrite.Value != 0) {
		u.Billing = r.billing(&u, fields.Model)
	}
	return u
}

func (r *Reader) cost() Figure {
	if total := r.nanos(cost); total.Set {
		return total
	}
	input, output := r.nanos(inputCost), r.nanos(outputCost)
	if sum := input.Value + output.Value; sum <= ledger.MaxCostNanos {
		return Figure{Value: sum, Set: input.Set || output.Set}
	}
	return Figure{}
}
