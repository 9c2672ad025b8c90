// Package totals decides which figures count and whose they are, so that each call enters the totals once.
//
// A trace is judged by itself first. Calls are then paired across traces, which changes the verdicts of
// those calls alone. So a verdict depends on its own trace and on those of its call's copies, and on no other.
package totals

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/pricing"
)

// Resolver sets verdicts. It keeps its scratch space between calls, and is not safe for concurrent use.
type Resolver struct {
	nodes []node
	order []sortKey
	tree  tree
	// calls has the first node of each call, trace by trace.
	calls []*node
	// markedPairable is set once Provisional has done its work, which a write has no use for.
	markedPairable bool
	// model is that of the last card that was read.
	card  string
	model *pricing.Model
}

// node is an event's working state.
type node struct {
	event *ledger.Event
	// provisional marks a verdict that a later span could turn back.
	provisional bool

	parent   *node
	children int
	walk     int

	// modelAbove is the nearest span above that names a model and is no call.
	modelAbove *ledger.Event

	nesting
	kinship
	membership
}

// Resolve sets the verdict of every event. They may come in any order. A verdict
// is right if the events have its whole trace, and those of all copies of its call.
func (r *Resolver) Resolve(events []ledger.Event) {
	r.nodes, r.order, r.calls = slices.Grow(r.nodes[:0], len(events)), slices.Grow(r.order[:0], len(events)), r.calls[:0]
	r.markedPairable = false
	for i := range events {
		event := &events[i]
		forgetModel(event)
		event.Verdict, event.CopyOf = ownNames(event), nil
		r.nodes = append(r.nodes, node{event: event})
		r.order = append(r.order, sortKey{binary.BigEndian.Uint64(event.TraceID[8:]), i})
	}
	slices.SortFunc(r.order, r.compare)
	r.markRepeats()

	trace := r.tree.nodes[:0]
	for _, key := range r.order {
		n := &r.nodes[key.index]
		if n.event.Repeat {
			continue
		}
		if len(trace) > 0 && !sameTrace(trace[0].event, n.event) {
			r.judgeTrace(trace)
			trace = trace[:0]
		}
		trace = append(trace, n)
	}
	r.judgeTrace(trace)

	pairByKey(r.calls, func(n *node) uint64 { return n.event.PairKey })
	for _, first := range r.calls {
		switch {
		case first.call != first:
		case first.next != nil:
			mergeCopies(first)
		case first.unmatched:
			first.event.OpenDoubt = cmp.Or(first.event.OpenDoubt, ledger.CostTwice)
		}
	}
}

// judgeTrace takes the spans of one trace in one organization.
func (r *Resolver) judgeTrace(nodes []*node) {
	upward := r.tree.arrange(nodes)
	for _, n := range upward {
		n.judgeFigures()
		n.noteCallsBelow()
	}
	for _, n := range slices.Backward(upward) {
		n.inheritCover()
		r.inheritModel(n)
		n.judgeCall()
		n.inheritNames()
	}
	nameTheRest(nodes)
	tagTheRest(nodes)
	leaveOutEchoes(nodes)

	before := len(r.calls)
	r.calls = appendCalls(r.calls, upward)
	if pairInTrace(r.calls[before:]) {
		leaveOutSumsOfCopies(upward)
	}
}

// PairKey is the key by which the call of the last Resolve's event i meets its copies in other traces, or 0.
func (r *Resolver) PairKey(i int) uint64 {
	return r.nodes[i].pairKey
}

// sortKey spares most comparisons a look at the events.
type sortKey struct {
	traceSuffix uint64
	index       int
}

func (r *Resolver) compare(a, b sortKey) int {
	if a.traceSuffix != b.traceSuffix {
		return cmp.Compare(a.traceSuffix, b.traceSuffix)
	}
	x, y := r.nodes[a.index].event, r.nodes[b.index].event
	if order := compareSpans(x, y); order != 0 {
		return order
	}
	return cmp.Or(x.Position.Compare(y.Position), cmp.Compare(a.index, b.index))
}

func compareScopes(x, y *ledger.Event) int {
	if x.ProjectID == y.ProjectID && x.SourceID == y.SourceID && x.OrganizationID == y.OrganizationID {
		return 0
	}
	return cmp.Or(strings.Compare(x.OrganizationID, y.OrganizationID),
		strings.Compare(x.ProjectID, y.ProjectID), strings.Compare(x.SourceID, y.SourceID))
}

func compareSpans(x, y *ledger.Event) int {
	if x.TraceID != y.TraceID {
		return bytes.Compare(x.TraceID[:], y.TraceID[:])
	}
	if order := compareScopes(x, y); order != 0 {
		return order
	}
	return bytes.Compare(x.SpanID[:], y.SpanID[:])
}

// markRepeats keeps the first delivery of each span, so that a sender cannot rewrite the audit trail.
func (r *Resolver) markRepeats() {
	for i := 1; i < len(r.order); i++ {
		earlier, event := r.nodes[r.order[i-1].index].event, r.nodes[r.order[i].index].event
		event.Repeat = earlier.SpanID == event.SpanID && compareSpans(earlier, event) == 0
	}
}

// runs calls visit with each stretch of nodes that are alike.
func runs(nodes []*node, alike func(a, b *node) bool, visit func([]*node)) {
	for len(nodes) > 0 {
		end := 1
		for end < len(nodes) && alike(nodes[0], nodes[end]) {
			end++
		}
		visit(nodes[:end])
		nodes = nodes[end:]
	}
}

func sameScope(a, b *node) bool { return compareScopes(a.event, b.event) == 0 }

func sameTrace(x, y *ledger.Event) bool {
	return x.TraceID == y.TraceID && x.OrganizationID == y.OrganizationID
}
