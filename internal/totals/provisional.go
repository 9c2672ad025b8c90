package totals

import "github.com/spanledger/spanledger/internal/ledger"

// Provisional reports whether more spans could turn the verdict of the last call's
// event i back to an earlier one. Any other verdict only ever moves one way.
func (r *Resolver) Provisional(i int) bool {
	if !r.markedPairable {
		r.markPairable()
		r.markedPairable = true
	}
	return r.nodes[i].provisional
}

// markPairable marks every call of a trace in which one could have been paired: pairs come apart when a better match arrives.
func (r *Resolver) markPairable() {
	type holders struct{ logs, spans int }
	type ownKey struct {
		organizationID string
		key            uint64
	}
	byKey := map[ownKey]holders{}
	var sorted []*node
	for _, key := range r.order {
		n := &r.nodes[key.index]
		if n.event.Repeat {
			continue
		}
		sorted = append(sorted, n)
		for _, key := range [...]uint64{n.event.PairKey, n.event.CallKey} {
			if key == 0 {
				continue
			}
			held := byKey[ownKey{n.event.OrganizationID, key}]
			if n.event.FromLog {
				held.logs++
			} else {
				held.spans++
			}
			byKey[ownKey{n.event.OrganizationID, key}] = held
		}
	}
	shared := func(e *ledger.Event) bool {
		paired, called := byKey[ownKey{e.OrganizationID, e.PairKey}], byKey[ownKey{e.OrganizationID, e.CallKey}]
		return e.CallKey == 0 && paired.logs+paired.spans > 1 || called.logs > 0 && called.spans > 0
	}
	isCall := func(e *ledger.Event) bool { return e.Call != ledger.NoCall || e.HasTokens() }
	runs(sorted, func(a, b *node) bool { return sameTrace(a.event, b.event) }, func(trace []*node) {
		var first *ledger.Event
		pairable := false
		for _, n := range trace {
			if e := n.event; isCall(e) {
				if first == nil || first.Sender == "" {
					first = e
				}
				pairable = pairable || shared(e) || !sameInstrumentor(first, e)
			}
		}
		for _, n := range trace {
			n.provisional = n.provisional || pairable && isCall(n.event)
		}
	})
}
