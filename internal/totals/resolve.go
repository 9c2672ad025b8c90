// Package totals decides which figures count, so that each model call enters the totals once.
package totals

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Resolver sets verdicts. It keeps its scratch space between calls, and is not safe for concurrent use.
type Resolver struct {
	nodes []node
	order []sortKey
	tree  tree
}

// node is an event's working state.
type node struct {
	event *ledger.Event
	// twin is the log record of the call that this span describes.
	twin *ledger.Event
	// provisional marks a verdict that a later span could turn back.
	provisional bool

	parent      *node
	children    int
	walk        int
	below       reports
	coversBelow reach
	costAbove   bool
}

// Resolve sets the verdict of every event. The events must be whole traces,
// with all other copies of their calls, and may come in any order.
func (r *Resolver) Resolve(events []ledger.Event) {
	r.nodes, r.order = slices.Grow(r.nodes[:0], len(events)), slices.Grow(r.order[:0], len(events))
	for i := range events {
		event := &events[i]
		event.Verdict = ledger.Verdict{AttributedActor: event.Actor, AttributedThread: event.Thread}
		r.nodes = append(r.nodes, node{event: event})
		r.order = append(r.order, sortKey{binary.BigEndian.Uint64(event.TraceID[8:]), i})
	}
	slices.SortFunc(r.order, r.compare)
	r.markRepeats()
	r.pairTwins()

	trace := r.tree.nodes[:0]
	for _, key := range r.order {
		n := &r.nodes[key.index]
		if n.event.Repeat {
			continue
		}
		if len(trace) > 0 && compareTraces(trace[0].event, n.event) != 0 {
			r.tree.judge(trace)
			trace = trace[:0]
		}
		trace = append(trace, n)
	}
	r.tree.judge(trace)
}

// Provisional reports whether more spans could turn the verdict of the last call's
// event i back to an earlier one. Any other verdict only ever moves one way.
func (r *Resolver) Provisional(i int) bool {
	return r.nodes[i].provisional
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

func compareTraces(x, y *ledger.Event) int {
	if x.TraceID != y.TraceID {
		return bytes.Compare(x.TraceID[:], y.TraceID[:])
	}
	return compareScopes(x, y)
}

func compareScopes(x, y *ledger.Event) int {
	if x.ProjectID == y.ProjectID && x.SourceID == y.SourceID && x.OrganizationID == y.OrganizationID {
		return 0
	}
	return cmp.Or(strings.Compare(x.OrganizationID, y.OrganizationID),
		strings.Compare(x.ProjectID, y.ProjectID), strings.Compare(x.SourceID, y.SourceID))
}

func compareSpans(x, y *ledger.Event) int {
	if order := compareTraces(x, y); order != 0 {
		return order
	}
	return bytes.Compare(x.SpanID[:], y.SpanID[:])
}

// markRepeats keeps the first delivery of each span, so that a sender cannot rewrite the audit trail.
func (r *Resolver) markRepeats() {
	for i := 1; i < len(r.order); i++ {
		earlier, event := r.nodes[r.order[i-1].index].event, r.nodes[r.order[i].index].event
		event.Repeat = earlier.SpanID == event.SpanID && compareTraces(earlier, event) == 0
	}
}
