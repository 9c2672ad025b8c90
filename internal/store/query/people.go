package query

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// Aliases and teams are sent with each query and never stored beside events, so a change to them holds for the past at once.

const actor = "attributed_actor"

// personOf is ledger.People.PersonOf of the actor.
func personOf(people *ledger.People) string {
	stored := sqltext.Person(actor)
	var names, persons []string
	for _, alias := range people.Aliases() {
		names, persons = append(names, alias.Name), append(persons, alias.Person)
	}
	if len(names) == 0 {
		return stored
	}
	return fmt.Sprintf("transform(%s, [%s], [%s])", stored, textList(names), textList(persons))
}

// storedNames lists a person's names as sqltext.Person gives them.
func storedNames(people *ledger.People, name string) []string {
	names := people.NamesOf(name)
	// Format 1 stored addresses as they came, and SQL folds only ASCII letters.
	folded := strings.Map(func(char rune) rune {
		if 'A' <= char && char <= 'Z' {
			return char + 'a' - 'A'
		}
		return char
	}, name)
	if strings.Contains(name, "@") && !slices.Contains(names, folded) {
		names = append(names, folded)
	}
	return names
}

// isAnyOf is the condition that the actor has one of some names. ClickHouse works each half out once for a distinct actor.
func isAnyOf(names []string) string {
	var addresses, others, either []string
	for _, name := range names {
		if strings.Contains(name, "@") {
			addresses = append(addresses, name)
		} else {
			others = append(others, name)
		}
	}
	if len(addresses) > 0 {
		either = append(either, "lower("+actor+") IN ("+textList(addresses)+")")
	}
	if len(others) > 0 {
		either = append(either, actor+" IN ("+textList(others)+")")
	}
	return anyOf(either)
}

func anyOf(conditions []string) string {
	if len(conditions) == 0 {
		return "false"
	}
	return "(" + strings.Join(conditions, " OR ") + ")"
}

// roster is the memberships that overlap a report's period, and are cut to it. Those of one name are together and in order.
type roster struct {
	asked  period
	stints []stint
}

type stint struct {
	name, team string
	period
}

func rosterOf(filter ledger.Filter) roster {
	r := roster{asked: periodOf(filter)}
	starts := map[ledger.Date]int64{}
	startOf := func(day ledger.Date, ifNone int64) int64 {
		if day == "" {
			return ifNone
		}
		if _, known := starts[day]; !known {
			starts[day] = day.Start(filter.PeopleLocation()).UnixMilli()
		}
		return starts[day]
	}
	for _, m := range filter.People.Memberships() {
		during := period{max(startOf(m.From, 0), r.asked.since), min(startOf(m.Until, endOfTime), r.asked.until)}
		if during.since < during.until {
			r.stints = append(r.stints, stint{m.Name, m.Team, during})
		}
	}
	return r
}

// moves lists, in order, the times within the period at which somebody's team changes.
func (r roster) moves() (times []int64) {
	for _, s := range r.stints {
		if s.since > r.asked.since {
			times = append(times, s.since)
		}
		if s.until < r.asked.until {
			times = append(times, s.until)
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// epoch is the time of the last move, or empty where the period has none.
func (r roster) epoch() string {
	moves := r.moves()
	if len(moves) == 0 {
		return ""
	}
	return roundedDown(slices.Insert(moves, 0, r.asked.since))
}

func (r roster) dimension() dimension {
	d := dimension{of: actor, when: r.epoch(), value: "''", facets: []summary.Facet{summary.User}}
	var names, teams []string
	switch {
	case len(r.stints) == 0:
	case d.when == "":
		for _, s := range r.stints {
			names, teams = append(names, s.name), append(teams, s.team)
		}
		d.value = fmt.Sprintf("transform(%s, [%s], [%s], '')", sqltext.Person(actor), textList(names), textList(teams))
	default:
		// Only those who move need a group for each epoch.
		for _, s := range r.stints {
			if s.period != r.asked {
				names = append(names, s.name)
			}
		}
		d.when = fmt.Sprintf("if(%s, %s, toInt64(%d))", isAnyOf(slices.Compact(names)), d.when, r.asked.since)
		d.value = r.teamAt(d.when)
	}
	return d
}

// teamAt lays all the names' times end to end on one line of numbers, so that one binary search finds the stint.
func (r roster) teamAt(millis string) string {
	const room = 1 << 44 // more than endOfTime
	var names []string
	var origins []int64
	marks, teams := []int64{0}, []string{""}
	mark := func(at int64, team string) {
		if at == marks[len(marks)-1] {
			marks, teams = marks[:len(marks)-1], teams[:len(teams)-1]
		}
		marks, teams = append(marks, at), append(teams, team)
	}
	for i, s := range r.stints {
		if i == 0 || s.name != r.stints[i-1].name {
			names, origins = append(names, s.name), append(origins, int64(len(names)+1)*room)
		}
		origin := origins[len(origins)-1]
		mark(origin+s.since, s.team)
		mark(origin+s.until, "")
	}
	return fmt.Sprintf("transform(roundDown(transform(%s, [%s], %s, 0) + %s, %[5]s), %[5]s, [%s], '')",
		sqltext.Person(actor), textList(names), signed(origins), millis, signed(marks), textList(teams))
}

// inTeam is the condition that an event counts for a team, or with "" for none.
func (r roster) inTeam(team string) string {
	var periods []period
	names := map[period][]string{}
	for _, s := range r.stints {
		if team != "" && s.team != team {
			continue
		}
		if names[s.period] == nil {
			periods = append(periods, s.period)
		}
		names[s.period] = append(names[s.period], s.name)
	}
	either := make([]string, len(periods))
	for i, p := range periods {
		if either[i] = isAnyOf(names[p]); p != r.asked {
			either[i] += " AND " + p.inMillis()
		}
	}
	if team == "" {
		return "NOT " + anyOf(either)
	}
	return anyOf(either)
}
