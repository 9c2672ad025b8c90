package totals

import (
	"cmp"
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
)

// part is what one project or source reports of a call.
type part struct {
	copies []*node
	// tokens is the copy that counts as the call. cost has the highest reported cost, and may be nil.
	tokens, cost *node
	// cover is a span that is no copy, and whose cost pays for the call.
	cover *node
}

// mergeCopies has a call count once, with the best of what its copies say.
func mergeCopies(first *node) {
	var copies []*node
	for n := first; n != nil; n = n.next {
		n.provisional = true
		copies = append(copies, n)
	}
	slices.SortFunc(copies, func(a, b *node) int { return cmp.Or(compareScopes(a.event, b.event), byStart(a, b)) })
	var parts []part
	runs(copies, sameScope, func(scope []*node) { parts = append(parts, mergeInScope(scope)) })

	home := slices.MinFunc(parts, compareClaims)
	counter := home.tokens.event
	if len(parts) > 1 {
		book(parts, home)
	}
	for _, p := range append([]part{home}, parts...) {
		for _, n := range p.copies {
			takeNames(counter, &n.event.Verdict)
		}
	}
	for _, n := range copies {
		if n.event != counter {
			takeNames(n.event, &counter.Verdict)
			n.event.CopyOf = counter
		}
	}
}

func mergeInScope(copies []*node) part {
	p := part{copies: copies}
	kind := ledger.NoCall
	for _, n := range copies {
		kind = max(kind, n.event.CountsAs)
		if n.reportsCost() && (p.cost == nil || compareCosts(n, p.cost) < 0) {
			p.cost = n
		}
		if n.coveredBy != nil && n.coveredBy.call != n.call {
			p.cover = n.coveredBy
		}
	}
	paid := p.cost != nil || p.cover != nil
	p.tokens = slices.MinFunc(copies, func(a, b *node) int { return compareFullness(a, b, paid) })
	failure := slices.IndexFunc(copies, func(n *node) bool { return n == p.tokens && n.event.Failed })
	if failure < 0 {
		failure = slices.IndexFunc(copies, func(n *node) bool { return n.event.Failed })
	}
	doubt := doubtOf(p.tokens, p.cost, p.cover, copies)
	for i, n := range copies {
		e := n.event
		e.TokensLeftOut = n != p.tokens && e.HasTokens()
		e.CostLeftOut = e.CostLeftOut || e.CostNanos != 0 && (n != p.cost || paysTwice(p.cost, p.cover))
		e.ErrorLeftOut = e.Failed && i != failure
		e.CountsAs, e.OpenDoubt = ledger.NoCall, ""
	}
	counter := p.tokens.event
	counter.Covered = counter.HasTokens() && (counter.Covered || p.cover != nil || p.cost != nil && p.cost != p.tokens)
	counter.CountsAs, counter.OpenDoubt = kind, doubt
	return p
}

// book moves a call that several projects or sources report into the totals of one.
func book(parts []part, home part) {
	var all []*node
	var cost, cover *node
	for _, p := range parts {
		all, cover = append(all, p.copies...), cmp.Or(cover, p.cover)
		if p.cost != nil && !p.cost.event.CostLeftOut && (cost == nil || compareCosts(p.cost, cost) < 0) {
			cost = p.cost
		}
	}
	paid := cost != nil || cover != nil
	best := slices.MinFunc(parts, func(a, b part) int { return compareFullness(a.tokens, b.tokens, paid) }).tokens
	booked := best.event.Sent()
	if booked.CostNanos = 0; paid {
		booked.EstimateNanos, booked.Unpriced = 0, false
	}
	if cost != nil && !paysTwice(cost, cover) {
		booked.CostNanos = cost.event.CostNanos
	}
	doubt := doubtOf(best, cost, cover, all)
	counter := home.tokens.event
	reported := counter.Failed
	for _, n := range all {
		e := n.event
		e.Booking, e.OpenDoubt = ledger.BookedElsewhere, ""
		if e != counter && e.Failed && !e.ErrorLeftOut {
			e.ErrorLeftOut, reported = reported, true
		}
	}
	counter.Booking, counter.Booked, counter.OpenDoubt = ledger.BookedHere, booked, doubt
}

// reportsCost passes over a $0 above the copy that counts: that is a library with no price, around one that needs none.
func (n *node) reportsCost() bool {
	e := n.event
	return e.HasCost && !e.CostLeftOut && (e.CostNanos != 0 || !e.TokensLeftOut)
}

// paysTwice reports whether a span above one copy is known to have paid what another copy reports.
func paysTwice(cost, cover *node) bool {
	if cost == nil || cover == nil || cost.coveredBy == cover || cover.call != nil || cost.costBelow.nearest.spans != 0 {
		return false
	}
	return cost.event.FromLog && sameScope(cost, cover) || within(cost.event.CostNanos, cover.event.CostNanos, roundingSlack)
}

func doubtOf(tokens, cost, cover *node, copies []*node) ledger.DoubtCause {
	own := tokens.event.Doubt
	switch {
	case cost != nil && cost.event.CostNanos != 0 && cover != nil && cost.coveredBy != cover && !paysTwice(cost, cover):
		return ledger.CostTwice
	case !tokens.event.HasTokens():
		if cost != nil || slices.ContainsFunc(copies, func(n *node) bool { return n.usageAbove }) {
			return ""
		}
	case slices.ContainsFunc(copies, func(n *node) bool { return n.tokensAbove && !n.event.HasTokens() }):
		return ledger.CostTwice
	case cost != nil && cover == nil && cost.event.Doubt == ledger.ZeroCost:
		return ledger.ZeroCost
	case own == ledger.ZeroCost || own == ledger.UnpricedUsage:
		if cost != nil || cover != nil {
			return ""
		}
	}
	return own
}

// The orders below put the better first.

func compareCosts(a, b *node) int {
	return cmp.Or(cmp.Compare(b.event.CostNanos, a.event.CostNanos), prefer(a.event.Doubt != ledger.ZeroCost, b.event.Doubt != ledger.ZeroCost),
		compareFullness(a, b, true))
}

// compareFullness prefers a copy that can be priced, where nothing has paid for the call.
func compareFullness(a, b *node, paid bool) int {
	x, y := a.event, b.event
	size := cmp.Compare(y.AllInput()+y.AllOutput(), x.AllInput()+x.AllOutput())
	if x.AllInput() == y.AllInput() && nearlyEqual(x.AllOutput(), y.AllOutput()) {
		size = 0
	}
	return cmp.Or(
		prefer(paid || x.HasEstimate, paid || y.HasEstimate),
		size,
		cmp.Compare(details(y), details(x)),
		prefer(x.FromLog, y.FromLog),
		prefer(x.CountsAs != ledger.NoCall, y.CountsAs != ledger.NoCall),
		// The shorter span is nearer to the provider.
		cmp.Compare(x.DurationNs, y.DurationNs),
		cmp.Compare(y.CostNanos, x.CostNanos),
		compareSpans(x, y))
}

// details counts what a span tells beyond its input and output.
func details(e *ledger.Event) uint64 {
	return min(e.TokensCacheRead, 1) + min(e.TokensCacheWrite, 1) + min(e.TokensReasoning, 1) + uint64(e.PriceDetails)
}

// compareClaims books a call to an application before a source, and then to the one that reports most, so that a copy takes none away.
func compareClaims(a, b part) int {
	cost := func(p part) uint64 {
		if p.cost == nil {
			return 0
		}
		return p.cost.event.CostNanos
	}
	return cmp.Or(prefer(a.tokens.event.SourceID == "", b.tokens.event.SourceID == ""),
		cmp.Compare(cost(b), cost(a)), byStart(a.copies[0], b.copies[0]))
}

func prefer(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}
