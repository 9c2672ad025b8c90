package cli

import "github.com/spanledger/spanledger/internal/api"

// warn says on stderr why a report is provisional or incomplete, if it is.
func (a *app) warn(standing api.Standing) {
	for _, caveat := range standing.Caveats {
		a.note("spanledger: provisional: %s", caveat.Message)
	}
	if standing.MoreCaveats > 0 {
		a.note("spanledger: provisional: and %d more like these", standing.MoreCaveats)
	}
	if standing.Incomplete != "" {
		a.note("spanledger: incomplete: %s", standing.Incomplete)
	}
	for _, note := range standing.Notes {
		a.note("spanledger: %s", note)
	}
}

// A spell is a run of provisional replies to one command.
type spell struct {
	on bool
}

// begins reports whether a reply is the first of a spell.
func (s *spell) begins(provisional bool) bool {
	first := provisional && !s.on
	s.on = provisional
	return first
}
