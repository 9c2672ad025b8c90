package people

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Outcome is what some entries do to a directory. Its figures count people.
type Outcome struct {
	Directory                 *ledger.People
	Added, Changed, Unchanged int
	// BackDated moved to another team before this month. BackDatedFrom is the first day that this changes.
	BackDated     int
	BackDatedFrom ledger.Date
}

// Apply makes all the entries true, or fails with Mistakes. Their order does not matter, and applying them again changes nothing.
func Apply(directory *ledger.People, entries []Entry, today ledger.Date) (Outcome, error) {
	d := newDraft(directory)
	entries = slices.Clone(entries)
	for i := range entries {
		entries[i] = d.tidy(entries[i])
	}
	if len(d.mistakes) > 0 {
		return Outcome{}, d.mistakes.Err()
	}
	for _, entry := range entries {
		d.link(entry)
	}
	statements := map[*ledger.Profile][]Entry{}
	for _, entry := range entries {
		person := d.person(entry.User, entry.Line)
		statements[person] = append(statements[person], entry)
	}
	var outcome Outcome
	for person, own := range statements {
		person.Teams = post(person.Teams, own, today, &d.mistakes)
		slices.Sort(person.Aliases)
		outcome.count(directory, *person, today)
	}
	if len(d.holders) > MaxNames {
		d.mistakes.Add(0, "the directory would hold %d names and aliases, and at most %d fit", len(d.holders), MaxNames)
	}
	outcome.Directory = d.directory()
	return outcome, d.mistakes.Err()
}

func (o *Outcome) count(directory *ledger.People, after ledger.Profile, today ledger.Date) {
	before, known := directory.Profile(after.Name)
	switch {
	case !known:
		o.Added++
	case slices.Equal(before.Aliases, after.Aliases) && slices.Equal(before.Teams, after.Teams):
		o.Unchanged++
	default:
		o.Changed++
	}
	thisMonth := today[:len("2006-01")]
	if day, moved := firstMove(before, after); moved && day < thisMonth {
		o.BackDated++
		o.BackDatedFrom = min(cmp.Or(o.BackDatedFrom, day), day)
	}
}

// draft is a directory that is being changed.
type draft struct {
	holders map[string]holder
	// teams has each team's spelling, by its lower case.
	teams    map[string]string
	mistakes Mistakes
}

// holder is the person who has a name, and the line that gave it to them.
type holder struct {
	*ledger.Profile
	line int
}

func (h holder) where() string {
	if h.line == 0 {
		return "in the directory"
	}
	return fmt.Sprintf("on line %d", h.line)
}

func newDraft(directory *ledger.People) *draft {
	d := &draft{holders: map[string]holder{}, teams: map[string]string{}}
	for _, profile := range directory.Profiles() {
		profile.Aliases = slices.Clone(profile.Aliases)
		for _, name := range append([]string{profile.Name}, profile.Aliases...) {
			d.holders[name] = holder{Profile: &profile}
		}
	}
	for _, team := range append(directory.Teams(), NoTeam) {
		d.teams[strings.ToLower(team)] = team
	}
	return d
}

func (d *draft) directory() *ledger.People {
	var profiles []ledger.Profile
	for name, h := range d.holders {
		if h.Name == name {
			profiles = append(profiles, *h.Profile)
		}
	}
	return ledger.NewPeople(profiles)
}

// tidy checks an entry's names, and spells them as the directory does.
func (d *draft) tidy(entry Entry) Entry {
	entry.User = ledger.Person(strings.TrimSpace(entry.User))
	checkName(entry.Line, "user", entry.User, &d.mistakes)
	tidyAll := func(aliases []string) (tidied []string) {
		for _, alias := range aliases {
			alias = ledger.Person(strings.TrimSpace(alias))
			checkName(entry.Line, "alias", alias, &d.mistakes)
			tidied = append(tidied, alias)
		}
		return tidied
	}
	entry.Aliases, entry.RemovedAliases = tidyAll(entry.Aliases), tidyAll(entry.RemovedAliases)
	if team := strings.Join(strings.Fields(entry.Team), " "); team == "" {
		entry.Team = ""
	} else if entry.Team = d.teams[strings.ToLower(team)]; entry.Team == "" {
		checkName(entry.Line, "team", team, &d.mistakes)
		entry.Team, d.teams[strings.ToLower(team)] = team, team
	}
	return entry
}

// person finds whoever has a name, or adds them.
func (d *draft) person(name string, line int) *ledger.Profile {
	if d.holders[name].Profile == nil {
		d.holders[name] = holder{&ledger.Profile{Name: name}, line}
	}
	return d.holders[name].Profile
}

// link never takes a name from somebody else, as one wrong cell would then merge two people's spend.
func (d *draft) link(entry Entry) {
	if h := d.holders[entry.User]; h.line > 0 && h.Name != entry.User {
		d.mistakes.Add(entry.Line, "user %.80q is an alias of %.80q %s", entry.User, h.Name, h.where())
	}
	person := d.person(entry.User, entry.Line)
	for _, alias := range entry.RemovedAliases {
		if at := slices.Index(person.Aliases, alias); at >= 0 {
			person.Aliases = slices.Delete(person.Aliases, at, at+1)
			delete(d.holders, alias)
		} else {
			d.mistakes.Add(entry.Line, "%.80q is no alias of %.80q", alias, person.Name)
		}
	}
	for _, alias := range entry.Aliases {
		switch h := d.holders[alias]; {
		case h.Profile == nil:
			person.Aliases, d.holders[alias] = append(person.Aliases, alias), holder{person, entry.Line}
		case h.Profile == person:
		case h.Name != alias:
			d.mistakes.Add(entry.Line, "alias %.80q belongs to %.80q %s", alias, h.Name, h.where())
		default:
			d.mistakes.Add(entry.Line, "alias %.80q is a person of their own %s: remove that one first", alias, h.where())
		}
	}
}
