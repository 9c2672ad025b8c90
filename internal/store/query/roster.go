package query

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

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
	d := dimension{of: actor, value: "''", facets: []summary.Facet{summary.User}}
	if len(r.stints) == 0 {
		return d
	}
	d.when = r.movers().epochOfMovers()
	d.value = fmt.Sprintf("concat(toString(%s), ' ', %s)", cmp.Or(d.when, fmt.Sprintf("toInt64(%d)", r.asked.since)), sqltext.Person(actor))
	d.directory = r
	return d
}

// movers keeps the stints that do not last the whole period.
func (r roster) movers() roster {
	movers := roster{asked: r.asked}
	for _, s := range r.stints {
		if s.period != r.asked {
			movers.stints = append(movers.stints, s)
		}
	}
	return movers
}

// epochOfMovers is epoch for the roster's own names, as only those who move need a group for each. It is empty where there are none.
func (r roster) epochOfMovers() string {
	if len(r.stints) == 0 {
		return ""
	}
	names := make([]string, len(r.stints))
	for i, s := range r.stints {
		names[i] = s.name
	}
	return fmt.Sprintf("if(%s, %s, toInt64(%d))", isAnyOf(slices.Compact(names)), r.epoch(), r.asked.since)
}

func (r roster) inSQL() string {
	team := "''"
	if movers := r.movers(); len(movers.stints) > 0 {
		team = movers.teamAt(movers.epochOfMovers())
	}
	var names, teams []string
	for _, s := range r.stints {
		if s.period == r.asked {
			names, teams = append(names, s.name), append(teams, s.team)
		}
	}
	if len(names) == 0 {
		return team
	}
	return fmt.Sprintf("transform(%s, [%s], [%s], %s)", sqltext.Person(actor), textList(names), textList(teams), team)
}

// lookUp gives the team of a time in Unix milliseconds and a name, with a space between.
func (r roster) lookUp() func(string) string {
	stints := map[string][]stint{}
	for _, s := range r.stints {
		stints[s.name] = append(stints[s.name], s)
	}
	return func(stored string) string {
		digits, name, _ := strings.Cut(stored, " ")
		millis, _ := strconv.ParseInt(digits, 10, 64) // ClickHouse wrote it
		for _, s := range stints[name] {
			if s.since <= millis && millis < s.until {
				return s.team
			}
		}
		return ""
	}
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
