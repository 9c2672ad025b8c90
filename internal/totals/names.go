package totals

import (
	"cmp"

	"github.com/spanledger/spanledger/internal/ledger"
)

// ownNames is the verdict of an event that stands alone. An erased one keeps the names that it was left with.
func ownNames(e *ledger.Event) ledger.Verdict {
	if e.Erased {
		return ledger.Verdict{AttributedActor: e.AttributedActor}
	}
	return ledger.Verdict{
		AttributedActor: ledger.Person(e.Actor), AttributedCustomer: ledger.Person(e.Customer),
		AttributedThread: e.Thread, AttributedTraceGroup: e.TraceGroup, AttributedTags: e.Tags,
	}
}

// takeNames fills the names that an event lacks.
func takeNames(e *ledger.Event, from *ledger.Verdict) {
	if e.Erased {
		return
	}
	e.AttributedActor = cmp.Or(e.AttributedActor, from.AttributedActor)
	e.AttributedThread = cmp.Or(e.AttributedThread, from.AttributedThread)
	e.AttributedCustomer = cmp.Or(e.AttributedCustomer, from.AttributedCustomer)
	e.AttributedTraceGroup = cmp.Or(e.AttributedTraceGroup, from.AttributedTraceGroup)
	if from.AttributedTags != "" {
		e.AttributedTags = e.AttributedTags.Or(from.AttributedTags)
	}
}

// inheritNames runs after it has run on every span above n.
func (n *node) inheritNames() {
	if n.parent != nil {
		takeNames(n.event, &n.parent.event.Verdict)
	}
}

// onlyName finds whether some spans agree on one name.
type onlyName struct {
	name    string
	several bool
}

func (o *onlyName) add(name string) {
	o.several = o.several || name != "" && o.name != "" && name != o.name
	o.name = cmp.Or(o.name, name)
}

// or gives the one name, or that of a wider set of spans where these have none.
func (o onlyName) or(wider onlyName) string {
	if o.name == "" && !o.several {
		o = wider
	}
	if o.several {
		return ""
	}
	return o.name
}

type onlyNames struct{ actor, thread, customer onlyName }

func namesOf(nodes []*node) (names onlyNames) {
	for _, n := range nodes {
		names.actor.add(n.event.AttributedActor)
		names.thread.add(n.event.AttributedThread)
		names.customer.add(n.event.AttributedCustomer)
		if n.event.Erased {
			// It may have named others.
			names.thread.several, names.customer.several = true, true
		}
	}
	return names
}

// nameTheRest gives spans that have none the only user, thread or customer that their trace
// names. Their own project or source comes first, so that no other sender can take a name away.
func nameTheRest(trace []*node) {
	all := namesOf(trace)
	runs(trace, sameScope, func(scope []*node) {
		own := all
		if len(scope) < len(trace) {
			own = namesOf(scope)
		}
		only := ledger.Verdict{
			AttributedActor: own.actor.or(all.actor), AttributedThread: own.thread.or(all.thread), AttributedCustomer: own.customer.or(all.customer),
		}
		for _, n := range scope {
			e := n.event
			takeNames(e, &only)
			n.provisional = n.provisional || all.actor.several && e.Actor == "" || all.thread.several && e.Thread == "" ||
				all.customer.several && e.Customer == ""
		}
	})
}
