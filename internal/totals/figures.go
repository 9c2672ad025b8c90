package totals

import "github.com/spanledger/spanledger/internal/ledger"

// sum adds up one figure, tokens or cost, over some spans.
type sum struct {
	spans  uint64
	tokens counts
	nanos  uint64
}

func (s *sum) add(other sum) {
	if other.spans != 0 {
		s.spans += other.spans
		s.tokens.add(other.tokens)
		s.nanos += other.nanos
	}
}

// roundingSlack is the nano-dollar that each reported cost may have lost or gained when it was stored.
const roundingSlack = 1

func (s sum) equals(own sum) bool {
	return within(s.nanos, own.nanos, roundingSlack*s.spans) && s.tokens.agrees(own.tokens)
}

func within(a, b, slack uint64) bool { return max(a, b)-min(a, b) <= slack }

// figure is what the spans below a span report of tokens, or of cost.
type figure struct {
	// counted is all that counts, at any depth. nearest stops at the first reporter on each branch.
	counted, nearest sum
}

// reach is how far down a span's figure stands for the figures of other spans.
type reach uint8

const (
	reachNone reach = iota
	reachNearest
	reachAll
)

// repeated says which spans below, if any, a span's own figure repeats.
func (f *figure) repeated(own sum, wrapper bool) reach {
	switch {
	case own.spans == 0 || f.nearest.spans == 0:
		return reachNone
	case wrapper || f.counted.equals(own):
		return reachAll
	case f.nearest.equals(own):
		return reachNearest
	}
	return reachNone
}

// addBranch takes in a child's own figure and what lies below the child.
func (f *figure) addBranch(below *figure, own sum, leftOut bool) {
	f.counted.add(below.counted)
	if own.spans == 0 {
		f.nearest.add(below.nearest)
		return
	}
	f.nearest.add(own)
	if !leftOut {
		f.counted.add(own)
	}
}

// nesting is what the figures above and below a span mean for its own.
type nesting struct {
	tokensBelow, costBelow figure
	// reporterBelow is one of the nearest spans below that have tokens. copyBelow is that one if it is the only one, and equal.
	reporterBelow, copyBelow *node
	// bareCost is a model call below that reports a cost and leaves its tokens to a span above.
	bareCost *node

	// coversBelow is how far down the cost of payer, this span or one above, pays for tokens.
	coversBelow      reach
	payer, coveredBy *node
	// reporterAbove is set below a span with tokens or a cost.
	reporterAbove bool
}

// A zero stands for nothing here: a failed call's zeros must not cancel the only real figure, on its wrapper.
func ownFigures(usage ledger.Usage) (tokens, cost sum) {
	if usage.HasTokens() {
		tokens = sum{spans: 1, tokens: countsOf(usage)}
	}
	if usage.CostNanos != 0 {
		cost = sum{spans: 1, nanos: usage.CostNanos}
	}
	return tokens, cost
}

// judgeFigures runs after it has run on every span below n.
func (n *node) judgeFigures() {
	event := n.event
	tokens, cost := ownFigures(event.Usage)
	tokensRepeated := n.tokensBelow.repeated(tokens, event.Wrapper)
	event.TokensLeftOut = tokensRepeated != reachNone
	event.CostLeftOut = n.costBelow.repeated(cost, event.Wrapper) != reachNone
	if nearest := n.tokensBelow.nearest; event.TokensLeftOut && nearest.spans == 1 && nearest.equals(tokens) {
		n.copyBelow = n.reporterBelow
	}
	if n.bareCost != nil && tokens.spans != 0 && !event.TokensLeftOut {
		event.Covered, n.coveredBy = true, n.bareCost
	}
	if tokens.spans+cost.spans != 0 && n.tokensBelow.nearest.spans+n.costBelow.nearest.spans != 0 {
		n.provisional = true
	}

	// A tool's fee does not pay for a model.
	paysForModel := event.HasCost && event.Type != ledger.ToolInvocation
	switch {
	case cost.spans == 0 || event.CostLeftOut:
	case event.Wrapper:
		n.coversBelow = reachAll
	case tokens.spans != 0:
		n.coversBelow = tokensRepeated
	case paysForModel:
		n.coversBelow = reachNearest
	}
	n.payer = n

	above := n.parent
	if above == nil {
		return
	}
	above.tokensBelow.addBranch(&n.tokensBelow, tokens, event.TokensLeftOut)
	above.costBelow.addBranch(&n.costBelow, cost, event.CostLeftOut)
	switch {
	case tokens.spans != 0:
		above.reporterBelow = n
		return
	case paysForModel && cost.spans != 0 && !event.CostLeftOut:
		above.bareCost = n
	case n.bareCost != nil:
		above.bareCost = n.bareCost
	}
	if n.reporterBelow != nil {
		above.reporterBelow = n.reporterBelow
	}
}

// inheritCover runs after it has run on every span above n.
func (n *node) inheritCover() {
	event, parent := n.event, n.parent
	if parent == nil {
		return
	}
	if parent.coversBelow != reachNone && event.HasTokens() {
		event.Covered, n.coveredBy = true, parent.payer
	}
	// The nearest call's copies are covered with it.
	if (parent.coversBelow == reachAll || !event.HasTokens() || event.TokensLeftOut) && parent.coversBelow > n.coversBelow {
		n.coversBelow, n.payer = parent.coversBelow, parent.payer
	}
	n.reporterAbove = parent.reporterAbove || parent.event.HasCost || parent.event.HasTokens()
	n.provisional = n.provisional || n.reporterAbove && event.HasTokens()
}

// leaveOutSumsOfCopies finds the spans whose figure is the sum of the calls below them, now that copies are known as such.
func leaveOutSumsOfCopies(upward []*node) {
	type seenIn struct{ tokens, cost *node }
	seen := map[*node]seenIn{}
	for _, n := range upward {
		n.tokensBelow, n.costBelow = figure{}, figure{}
	}
	for _, n := range upward {
		event := n.event
		tokens, cost := ownFigures(event.Usage)
		// A call that has copies of its own is judged with those.
		if n.call == nil || n.call.next == nil {
			if !event.TokensLeftOut && n.tokensBelow.repeated(tokens, false) != reachNone {
				event.TokensLeftOut, event.CountsAs, event.OpenDoubt, n.call, n.keyed = true, ledger.NoCall, "", nil, nil
			}
			event.CostLeftOut = event.CostLeftOut || n.costBelow.repeated(cost, false) != reachNone
		} else {
			first := seen[n.call]
			tokens, first.tokens = onlyFirst(tokens, event.TokensLeftOut, first.tokens, n)
			cost, first.cost = onlyFirst(cost, event.CostLeftOut, first.cost, n)
			seen[n.call] = first
		}
		if above := n.parent; above != nil {
			above.tokensBelow.addBranch(&n.tokensBelow, tokens, event.TokensLeftOut)
			above.costBelow.addBranch(&n.costBelow, cost, event.CostLeftOut)
		}
	}
}

// onlyFirst lets the first of a call's copies in each project or source give its figure.
func onlyFirst(own sum, leftOut bool, first, n *node) (sum, *node) {
	if own.spans == 0 || leftOut || first != nil && sameScope(first, n) {
		return sum{}, first
	}
	return own, n
}
