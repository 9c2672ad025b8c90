package ledger

import (
	"maps"
	"slices"
	"strings"
	"time"
)

// Date is a day of the organization's calendar, as 2026-11-03. Dates compare as text.
type Date string

// DateOf is the day of a time, in that time's own zone.
func DateOf(t time.Time) Date { return Date(t.Format(time.DateOnly)) }

// Start is the first instant of the day in a zone.
func (d Date) Start(zone *time.Location) time.Time {
	start, _ := time.ParseInLocation(time.DateOnly, string(d), zone)
	// Where daylight saving skips midnight, Go answers with an hour of the day before.
	if _, next := start.ZoneBounds(); DateOf(start) < d && !next.IsZero() {
		return next
	}
	return start
}

// Profile is one person of an organization's directory. It is stored as this JSON.
type Profile struct {
	// Name and Aliases are as Person gives them.
	Name    string   `json:"name"`
	Aliases []string `json:"aliases,omitempty"`
	// Teams is in order of time.
	Teams []Posting `json:"teams,omitempty"`
}

// Posting puts a person in a team, or with an empty Team in none, until their next posting.
type Posting struct {
	Team string `json:"team"`
	// From is empty for the first, which holds for all the past.
	From Date `json:"from,omitempty"`
}

// TeamOn is the team of a day, or empty.
func (p Profile) TeamOn(day Date) (team string) {
	for _, posting := range p.Teams {
		if posting.From <= day {
			team = posting.Team
		}
	}
	return team
}

// Alias says that events under Name count for Person.
type Alias struct {
	Name, Person string
}

// Membership says that events under Name count for Team on the days from From and before Until. An empty date is no bound.
type Membership struct {
	Name, Team  string
	From, Until Date
}

// IsErased reports whether a stored name is Erased, or a stand-in that keeps an erased person's spend with their teams.
func IsErased(name string) bool {
	return name == Erased || strings.HasPrefix(name, Erased+" ")
}

// People is an organization's directory. It never changes, nor may callers change the slices that it returns. A nil one is empty.
//
// A stand-in is an alias of Erased that has teams of its own. So a team follows from the stored name, and not from PersonOf.
type People struct {
	profiles    []Profile
	byName      map[string]*Profile
	aliases     []Alias
	memberships []Membership
	members     map[string][]Membership
}

// NewPeople takes profiles that share no name.
func NewPeople(profiles []Profile) *People {
	p := &People{profiles: slices.Clone(profiles), byName: map[string]*Profile{}, members: map[string][]Membership{}}
	slices.SortFunc(p.profiles, func(a, b Profile) int { return strings.Compare(a.Name, b.Name) })
	for i := range p.profiles {
		profile := &p.profiles[i]
		for _, name := range append([]string{profile.Name}, profile.Aliases...) {
			p.byName[name] = profile
			if person := p.PersonOf(name); person != name {
				p.aliases = append(p.aliases, Alias{Name: name, Person: person})
			}
			p.addMemberships(name, profile.Teams)
		}
	}
	return p
}

func (p *People) addMemberships(name string, postings []Posting) {
	for i, posting := range postings {
		if posting.Team == "" {
			continue
		}
		membership := Membership{Name: name, Team: posting.Team, From: posting.From}
		if i+1 < len(postings) {
			membership.Until = postings[i+1].From
		}
		p.memberships = append(p.memberships, membership)
		p.members[posting.Team] = append(p.members[posting.Team], membership)
	}
}

func (p *People) orEmpty() *People {
	if p == nil {
		return &People{}
	}
	return p
}

// Profiles lists everybody by name, with the stand-ins.
func (p *People) Profiles() []Profile { return p.orEmpty().profiles }

// Profile finds a person by any of their names.
func (p *People) Profile(name string) (Profile, bool) {
	if profile := p.orEmpty().byName[Person(name)]; profile != nil {
		return *profile, true
	}
	return Profile{}, false
}

// PersonOf is the name under which reports show a stored name.
func (p *People) PersonOf(name string) string {
	profile, known := p.Profile(name)
	switch {
	case !known:
		return Person(name)
	case IsErased(profile.Name):
		return Erased
	}
	return profile.Name
}

// NamesOf lists the stored names of the person who has this name, their own first.
func (p *People) NamesOf(name string) []string {
	person := p.PersonOf(name)
	names := []string{person}
	if person != Erased {
		profile, _ := p.Profile(person)
		return append(names, profile.Aliases...)
	}
	for _, profile := range p.Profiles() {
		if IsErased(profile.Name) {
			names = append(names, profile.Name)
		}
	}
	return names
}

// TeamOf is the team of a stored name on a day, or empty.
func (p *People) TeamOf(name string, day Date) string {
	profile, _ := p.Profile(name)
	return profile.TeamOn(day)
}

// Aliases lists every stored name that PersonOf changes, letter case apart.
func (p *People) Aliases() []Alias { return p.orEmpty().aliases }

// Memberships lists those of every stored name, aliases too. Those of one name are together, in order, and never overlap.
func (p *People) Memberships() []Membership { return p.orEmpty().memberships }

// Members lists the memberships of a team, spelled as in Teams.
func (p *People) Members(team string) []Membership { return p.orEmpty().members[team] }

// Teams lists, in order, every team that has or had a member. No two differ only in letter case.
func (p *People) Teams() []string { return slices.Sorted(maps.Keys(p.orEmpty().members)) }

// Team finds a team in any letter case, and returns its own spelling.
func (p *People) Team(name string) (string, bool) {
	for team := range p.orEmpty().members {
		if strings.EqualFold(team, name) {
			return team, true
		}
	}
	return "", false
}
