package totals

import "github.com/spanledger/spanledger/internal/ledger"

// kinship is what the calls above and below a span mean for whether it is one itself. Models are not looked for beyond a tool.
type kinship struct {
	modelBelow, failedBelow bool
	// deniedBelow is set where a permission was refused below, with no call between. echoAbove is set below a failed span that repeats a failure.
	deniedBelow, echoAbove bool
	// toolBelow is a nearest tool call below, with no model call between.
	toolBelow *node
	// These are set below a model call whose tokens count, a wrapper whose tokens do, and any span whose tokens or cost do.
	callAbove, tokensAbove, usageAbove bool
}

// noteCallsBelow runs after judgeFigures, and after it has run on every span below n.
func (n *node) noteCallsBelow() {
	event, parent := n.event, n.parent
	switch {
	case parent == nil:
	case event.Call == ledger.ToolCall:
		parent.noteTool(n)
	case event.Call == ledger.ModelCall:
		parent.modelBelow, parent.failedBelow = true, parent.failedBelow || event.Failed
	default:
		parent.modelBelow, parent.failedBelow = parent.modelBelow || n.modelBelow || event.HasTokens(), parent.failedBelow || n.failedBelow
		parent.deniedBelow = parent.deniedBelow || n.deniedBelow || isDenial(event)
		if n.toolBelow != nil {
			parent.noteTool(n.toolBelow)
		}
	}
}

// noteTool prefers one of the span's own name, and else keeps the first.
func (n *node) noteTool(tool *node) {
	if n.toolBelow == nil || tool.event.Target == n.event.Target {
		n.toolBelow = tool
	}
}

// judgeCall runs after inheritCover, and after it has run on every span above n.
func (n *node) judgeCall() {
	event := n.event
	if parent := n.parent; parent != nil {
		above := parent.event
		counts := above.HasTokens() && !above.TokensLeftOut
		n.callAbove = above.Call != ledger.ToolCall && (parent.callAbove || counts && above.Call == ledger.ModelCall)
		n.echoAbove = parent.echoAbove || above.RepeatsFailure && above.Failed
		n.tokensAbove = parent.tokensAbove || counts && above.Call != ledger.ModelCall
		n.usageAbove = parent.usageAbove || counts || above.CostNanos != 0 && !above.CostLeftOut && above.Call != ledger.ToolCall
	}
	switch {
	case event.Call == ledger.ToolCall && n.deniedBelow:
		// It never ran.
		event.ErrorLeftOut = event.Failed
	case event.Call == ledger.ToolCall:
		if n.toolBelow == nil || n.toolBelow.event.Target != event.Target {
			event.CountsAs = ledger.ToolCall
		} else {
			n.copyBelow = n.toolBelow
		}
		n.provisional = n.provisional || n.toolBelow != nil
	case event.HasTokens():
		// A wrapper that alone has the usage stands for one call, unless the calls themselves are below it.
		if !event.TokensLeftOut && (event.Call == ledger.ModelCall || !n.modelBelow) {
			event.CountsAs = ledger.ModelCall
		}
	case event.Call == ledger.ModelCall:
		if !n.modelBelow && (!n.callAbove || event.Failed) {
			event.CountsAs = ledger.ModelCall
		}
		event.ErrorLeftOut = event.Failed && n.failedBelow
		n.provisional = n.provisional || n.reporterAbove
	}
	event.OpenDoubt = n.openDoubt()
	n.provisional = n.provisional || event.Doubt != "" && n.reporterAbove
}

// openDoubt drops a doubt about figures that other spans stand for.
func (n *node) openDoubt() ledger.DoubtCause {
	event := n.event
	switch aboutMoney := event.Doubt == ledger.ZeroCost || event.Doubt == ledger.UnpricedUsage; {
	case event.Doubt == "", event.TokensLeftOut, aboutMoney && event.Covered:
		return ""
	case !event.HasTokens() && (n.usageAbove || n.modelBelow):
		return ""
	}
	return event.Doubt
}

// membership places a span among the copies of one call, which form a list.
type membership struct {
	// call is the first of the list, and nil on a span that is no call.
	call, next *node
	// last and keyed are kept on the first. keyed is the copy whose key the call goes by.
	last, keyed *node
	// pairKey is that key within the span's own trace.
	pairKey uint64
	family  *[2]string
	// unmatched marks a call that later ones were not compared with, as too many were under way.
	unmatched bool
}

// appendCalls begins a call for each span that counts as one, and adds the spans above that repeat it.
func appendCalls(calls, upward []*node) []*node {
	for _, n := range upward {
		switch {
		case n.event.CountsAs != ledger.NoCall:
			n.begin()
			calls = append(calls, n)
		case n.copyBelow != nil && n.copyBelow.call != nil:
			n.begin()
			n.copyBelow.call.join(n)
		}
	}
	return calls
}

func (n *node) begin() {
	n.call, n.last = n, n
	if n.event.PairKey|n.event.CallKey != 0 {
		n.keyed = n
	}
}

// join takes in another call's copies.
func (n *node) join(other *node) {
	n.last.next, n.last = other, other.last
	if n.keyed == nil {
		n.keyed = other.keyed
	}
	for member := other; member != nil; member = member.next {
		member.call = n
	}
}
