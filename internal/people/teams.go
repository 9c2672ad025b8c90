package people

import (
	"cmp"
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
)

// post adds what one person's entries say to their postings.
func post(postings []ledger.Posting, entries []Entry, today ledger.Date, mistakes *Mistakes) []ledger.Posting {
	entries = slices.DeleteFunc(slices.Clone(entries), func(e Entry) bool { return e.Team == "" })
	slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Compare(a.From, b.From) })
	firstDated := slices.IndexFunc(entries, func(e Entry) bool { return e.From != "" })
	postings = slices.Clone(postings)
	if first := slices.IndexFunc(entries, func(e Entry) bool { return e.Team != NoTeam }); len(postings) == 0 && first >= 0 {
		postings = []ledger.Posting{{Team: entries[first].Team}}
	}
	for i, entry := range entries {
		if i > 0 && entry.From == entries[i-1].From {
			if other := entries[i-1]; other.Team != entry.Team {
				mistakes.Add(entry.Line, "%.80q is in team %.80q here and in %.80q on line %d: say in the column from when each applies",
					entry.User, entry.Team, other.Team, other.Line)
			}
			continue
		}
		posting := ledger.Posting{Team: entry.Team, From: cmp.Or(entry.From, today)}
		if entry.Team == NoTeam {
			posting.Team = ""
		}
		switch {
		case len(postings) == 0:
		case entry.From == "" && firstDated >= 0 && entries[firstDated].From <= today:
			// Beside a move that has happened, a row with no date is the team before it. Taken as a move, it would undo the other.
			if move := entries[firstDated]; !slices.Contains([]string{NoTeam, move.Team, teamBefore(postings, move.From)}, entry.Team) {
				mistakes.Add(entry.Line, "%.80q was not in team %.80q before the move on line %d, so this row needs a date too", entry.User, entry.Team, move.Line)
			}
		default:
			postings = append(slices.DeleteFunc(postings, func(p ledger.Posting) bool { return p.From == posting.From }), posting)
			slices.SortFunc(postings, func(a, b ledger.Posting) int { return cmp.Compare(a.From, b.From) })
		}
	}
	return slices.CompactFunc(postings, func(a, b ledger.Posting) bool { return a.Team == b.Team })
}

func teamBefore(postings []ledger.Posting, day ledger.Date) (team string) {
	for _, posting := range postings {
		if posting.From < day {
			team = posting.Team
		}
	}
	return team
}

// firstMove is the first day on which a change puts a person who had a team in another.
func firstMove(before, after ledger.Profile) (first ledger.Date, moved bool) {
	if len(before.Teams) == 0 {
		return "", false
	}
	for _, posting := range slices.Concat(before.Teams, after.Teams) {
		if day := posting.From; before.TeamOn(day) != after.TeamOn(day) && (!moved || day < first) {
			first, moved = day, true
		}
	}
	return first, moved
}
