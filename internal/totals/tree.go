package totals

import (
	"bytes"
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// tree arranges one trace at a time. It never recurses, so no depth can exhaust the stack.
type tree struct {
	// nodes is sorted by project or source, and then by span id.
	nodes  []*node
	upward []*node
}

// arrange links spans to their parents, and lists children before their parents. The list lasts until the next call.
func (t *tree) arrange(nodes []*node) []*node {
	t.nodes = nodes
	runs(nodes, sameScope, link)
	t.breakCycles()
	t.sortUpward()
	return t.upward
}

func link(nodes []*node) {
	for _, n := range nodes {
		if n.event.ParentSpanID.IsEmpty() {
			continue
		}
		at, found := slices.BinarySearchFunc(nodes, n.event.ParentSpanID, func(candidate *node, id pcommon.SpanID) int {
			return bytes.Compare(candidate.event.SpanID[:], id[:])
		})
		if found {
			n.parent = nodes[at]
		}
	}
}

// breakCycles makes a root of each cycle's lowest span id, a choice that no order of arrival changes.
func (t *tree) breakCycles() {
	for i, start := range t.nodes {
		n := start
		for n != nil && n.walk == 0 {
			n.walk = i + 1
			n = n.parent
		}
		if n == nil || n.walk != i+1 {
			continue
		}
		lowest := n
		n.provisional = true
		for member := n.parent; member != n; member = member.parent {
			member.provisional = true
			if bytes.Compare(member.event.SpanID[:], lowest.event.SpanID[:]) < 0 {
				lowest = member
			}
		}
		lowest.parent = nil
	}
}

func (t *tree) sortUpward() {
	for _, n := range t.nodes {
		if n.parent != nil {
			n.parent.children++
		}
	}
	t.upward = t.upward[:0]
	for _, n := range t.nodes {
		if n.children == 0 {
			t.upward = append(t.upward, n)
		}
	}
	for i := 0; i < len(t.upward); i++ {
		if parent := t.upward[i].parent; parent != nil {
			if parent.children--; parent.children == 0 {
				t.upward = append(t.upward, parent)
			}
		}
	}
}
