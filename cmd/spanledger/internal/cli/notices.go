package cli

import "github.com/spanledger/spanledger/internal/api"

// lastEvent tells a source that nothing has reached from one that sent nothing to store.
func lastEvent(source api.Source) string {
	if at := source.OnlyNoticesAt(); at != nil {
		return "none stored; last request " + at.String()
	}
	return timeOrNever(source.LastEventAt)
}

func writeNotices(p *page, sender string, notices []api.Notice) {
	if len(notices) == 0 {
		return
	}
	p.blank()
	p.line("Accepted from %s in the last 7 days, but not stored:", sender)
	listing(p, notices, "", []string{"COUNT", "NOTICE", "DETAIL", "LAST"}, func(n api.Notice) []string {
		return []string{plural(n.Count, n.Unit), n.Cause, n.Detail, n.LastAt.String()}
	})
	explained := map[string]bool{}
	for _, notice := range notices {
		if !explained[notice.Cause] {
			explained[notice.Cause] = true
			p.line("  %s: %s", notice.Cause, notice.Hint)
		}
	}
}
