package totals

import (
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
)

func isDenial(e *ledger.Event) bool { return e.Audit != nil && e.Audit.Decision == ledger.Deny }

// leaveOutEchoes counts a failure once where a coding agent tells of it again on the spans around the call.
// With no failed call or denial in the project's or source's part of the trace, the topmost of those spans counts.
func leaveOutEchoes(trace []*node) {
	runs(trace, sameScope, func(scope []*node) {
		if !slices.ContainsFunc(scope, func(n *node) bool { return n.event.RepeatsFailure }) {
			return
		}
		explained := slices.ContainsFunc(scope, func(n *node) bool {
			return isDenial(n.event) || n.event.Failed && n.event.Call != ledger.NoCall
		})
		for _, n := range scope {
			if e := n.event; e.RepeatsFailure && e.Failed {
				e.ErrorLeftOut = explained || n.echoAbove
			}
		}
	})
}
