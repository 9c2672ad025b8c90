package query

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// Aliases and teams are sent with each query and never stored beside events, so a change to them holds for the past at once.

const actor = "attributed_actor"

// personDimension is ledger.People.PersonOf of the actor.
func personDimension(people *ledger.People) dimension {
	d := dimension{of: actor, value: sqltext.Person(actor), facets: []summary.Facet{summary.User}}
	if known := people.Aliases(); len(known) > 0 {
		d.directory = aliases(known)
	}
	return d
}

type aliases []ledger.Alias

func (all aliases) inSQL() string {
	names, persons := make([]string, len(all)), make([]string, len(all))
	for i, alias := range all {
		names[i], persons[i] = alias.Name, alias.Person
	}
	return fmt.Sprintf("transform(%s, [%s], [%s])", sqltext.Person(actor), textList(names), textList(persons))
}

func (all aliases) lookUp() func(string) string {
	personOf := make(map[string]string, len(all))
	for _, alias := range all {
		personOf[alias.Name] = alias.Person
	}
	return func(name string) string { return cmp.Or(personOf[name], name) }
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
