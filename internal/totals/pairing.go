package totals

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

// maxOpen bounds the calls under way at once, with one key or one count, that a span is compared with. So no request can make pairing slow.
const maxOpen = 128

// pairInTrace joins the calls of one trace that are copies of each other, and reports whether any were.
func pairInTrace(calls []*node) (paired bool) {
	if len(calls) > 1 {
		paired = pairByKey(calls, func(n *node) uint64 { return cmp.Or(n.event.CallKey, n.event.PairKey) })
		if slices.ContainsFunc(calls, func(n *node) bool { return differs(n, calls[0]) }) {
			// One count may differ, where only one sender has the cached or the reasoning tokens.
			paired = pairByCount(calls, ledger.Usage.AllInput) || paired
			paired = pairByCount(calls, ledger.Usage.AllOutput) || paired
		}
	}
	for _, first := range calls {
		for n := first; n != nil && first.call == first; n = n.next {
			if first.keyed != nil {
				n.pairKey = first.keyed.event.PairKey
			}
		}
	}
	return paired
}

// pairByKey joins the calls that share a key and agree.
func pairByKey(calls []*node, keyOf func(*node) uint64) (paired bool) {
	var room [8]*node
	keyed := room[:0]
	for _, n := range calls {
		if n.call == n && n.keyed != nil && keyOf(n.keyed) != 0 {
			keyed = append(keyed, n.keyed)
		}
	}
	slices.SortFunc(keyed, func(a, b *node) int {
		if order := cmp.Compare(keyOf(a), keyOf(b)); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(a.event.OrganizationID, b.event.OrganizationID), byStart(a, b))
	})
	alike := func(a, b *node) bool { return keyOf(a) == keyOf(b) && a.event.OrganizationID == b.event.OrganizationID }
	runs(keyed, alike, func(group []*node) {
		first := group[0].event
		switch {
		case len(group) == 1:
		case first.CallKey == 0:
			paired = pairOpen(group, clockSkew, sameResponse) || paired
		case slices.ContainsFunc(group, func(n *node) bool { return n.event.FromLog != first.FromLog }) || hasTwinRecords(group):
			paired = pairOpen(group, logDelay, logAndSpan) || paired
		}
	})
	return paired
}

// pairByCount joins calls that different instrumentors saw, where at most one has an id.
func pairByCount(calls []*node, count func(ledger.Usage) uint64) (paired bool) {
	calls = slices.DeleteFunc(slices.Clone(calls), func(n *node) bool { return n.call != n })
	slices.SortFunc(calls, func(a, b *node) int {
		return cmp.Or(cmp.Compare(count(a.event.Usage), count(b.event.Usage)), byStart(a, b))
	})
	runs(calls, func(a, b *node) bool { return count(a.event.Usage) == count(b.event.Usage) }, func(group []*node) {
		if slices.ContainsFunc(group, func(n *node) bool { return differs(n, group[0]) }) {
			paired = pairOpen(group, rounding, seenTwice) || paired
		}
	})
	return paired
}

// pairOpen goes through calls by their start, and joins each to the nearest in time of the earlier ones that fit it.
func pairOpen(group []*node, slack time.Duration, fits func(earlier, later *node) bool) (paired bool) {
	var open []*node
	for _, n := range group {
		open = slices.DeleteFunc(open, func(earlier *node) bool { return !overlap(earlier.event, n.event, slack) })
		var best *node
		nearest := math.Inf(1)
		for _, earlier := range open {
			if apart := distance(earlier.event, n.event); apart < nearest && fits(earlier, n) {
				best, nearest = earlier, apart
			}
		}
		switch {
		case best != nil:
			best.call.join(n.call)
			paired = true
		case len(open) < maxOpen:
			open = append(open, n)
		default:
			n.unmatched = true
		}
	}
	return paired
}

// differs is false where two calls cannot be from different instrumentors.
func differs(a, b *node) bool {
	return a.event.Sender != b.event.Sender || a.event.SourceID != b.event.SourceID
}

func byStart(a, b *node) int {
	if order := cmp.Compare(a.event.Time.UnixMilli(), b.event.Time.UnixMilli()); order != 0 {
		return order
	}
	return compareSpans(a.event, b.event)
}

// maxCompared bounds the copies of each of two calls that are held against each other.
const maxCompared = 8

// anyPair reports whether a copy of one call and a copy of another meet a condition.
func anyPair(a, b *node, meet func(x, y *node) bool) bool {
	for x, i := a.call, 0; x != nil && i < maxCompared; x, i = x.next, i+1 {
		for y, j := b.call, 0; y != nil && j < maxCompared; y, j = y.next, j+1 {
			if meet(x, y) {
				return true
			}
		}
	}
	return false
}

// isSameRecord knows a record that was sent both before and after the upgrade from format 1, which gave it another trace.
func isSameRecord(x, y *ledger.Event) bool { return x.FromLog && y.FromLog && x.SpanID == y.SpanID }

func hasTwinRecords(group []*node) bool {
	for i := 1; i < len(group); i++ {
		if isSameRecord(group[i-1].event, group[i].event) {
			return true
		}
	}
	return false
}

// logAndSpan pairs a coding agent's records with its spans, one to one.
func logAndSpan(a, b *node) bool {
	if isSameRecord(a.event, b.event) {
		return sameScope(a, b)
	}
	twoOfAKind := func(x, y *node) bool { return x.event.FromLog == y.event.FromLog && x.event.CallKey == y.event.CallKey }
	return sameScope(a, b) && !anyPair(a, b, twoOfAKind)
}

// sameResponse takes two calls with one response id.
func sameResponse(a, b *node) bool {
	x, y := a.event, b.event
	return (!x.HasTokens() || !y.HasTokens() || nearlyAgree(x, y)) && anyPair(a, b, modelsAgree) && !anyPair(a, b, madeTwoCalls)
}

func seenTwice(a, b *node) bool {
	x, y := a.event, b.event
	switch {
	case x.CountsAs != y.CountsAs || x.Failed != y.Failed && !x.HasTokens():
		return false
	case a.keyed != nil && b.keyed != nil && (a.keyed.event.CallKey == 0) == (b.keyed.event.CallKey == 0):
		// Their keys would have paired them.
		return false
	case x.CountsAs == ledger.ToolCall:
		return x.Target == y.Target && !anyPair(a, b, byOneInstrumentor)
	}
	return (x.HasTokens() || x.Failed) && countsOf(x.Usage).agrees(countsOf(y.Usage)) && !anyPair(a, b, byOneInstrumentor) && anyPair(a, b, modelsAgree)
}

func byOneInstrumentor(a, b *node) bool { return sameInstrumentor(a.event, b.event) }
