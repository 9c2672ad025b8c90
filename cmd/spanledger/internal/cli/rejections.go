package cli

import (
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/tenancy"
)

func countRejected(rejections []api.Rejection) string {
	var total uint64
	for _, rejection := range rejections {
		total += rejection.Count
	}
	return count(total)
}

func writeRejections(p *page, sender string, rejections []api.Rejection) {
	if len(rejections) == 0 {
		return
	}
	p.blank()
	p.line("Rejected from %s in the last 7 days:", sender)
	listing(p, rejections, "", []string{"COUNT", "CAUSE", "DETAIL", "LAST"}, func(r api.Rejection) []string {
		return []string{count(r.Count), r.Cause, r.Detail, r.LastAt.String()}
	})
	explained := map[string]bool{}
	for _, rejection := range rejections {
		if !explained[rejection.Cause] {
			explained[rejection.Cause] = true
			p.line("  %s means %s", rejection.Cause, tenancy.Cause(rejection.Cause).Explain())
		}
	}
}
