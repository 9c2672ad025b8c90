package summary

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Format changes whenever summaries that were written before can no longer be read.
const Format = 3

// Kind is one way in which a summary divides the events of a project or source.
type Kind struct {
	ID string
	// Grain is the length of time that totals are kept by. It divides an hour.
	Grain time.Duration
	// Terms is what each event adds to Arrays.
	Terms  []string
	facets []Facet
	// only, if set, selects the events that the kind is kept for.
	only string
	// shelved spreads the names over shelves, by their user.
	shelved bool
}

// The more names a kind has, the coarser its grain must be to save anything.
var (
	ByModel = Kind{ID: "model", Grain: 5 * time.Minute, Terms: countedTerms, facets: []Facet{Model}}
	// ByUser has customers at little cost, as a user seldom has more than one.
	ByUser   = Kind{ID: "user", Grain: time.Hour, Terms: countedTerms, facets: []Facet{User, Customer}, shelved: true}
	ByDetail = Kind{ID: "detail", Grain: time.Hour, Terms: countedTerms, facets: []Facet{Model, CallKind, Provider, Service, Doubt, Sender, InThread, Tags}}
	// Doubts has only the events that are in doubt or unpriced.
	Doubts = Kind{ID: "doubt", Grain: 5 * time.Minute, Terms: countedTerms, facets: []Facet{Doubt, Sender, Model, User, Customer}, only: InQuestion(countedTerms)}
	// Sent is all that a source sent, wherever its calls are booked.
	Sent = Kind{ID: "sent", Grain: time.Minute, Terms: sentTerms, only: fromSource}

	// counted has the kinds whose totals are the organization's. One scan makes them all.
	counted = []Kind{ByModel, ByUser, ByDetail, Doubts}
	Kinds   = append(slices.Clone(counted), Sent)
)

const fromSource = "source_id != ''"

// InQuestion is the condition on rows with these terms that they are in doubt or unpriced.
func InQuestion(terms []string) string {
	return "(open_doubt != '' OR (" + terms[slices.Index(Arrays, "unpriced_events")] + ") > 0)"
}

// Keeps reports whether the kind tells events apart by all of some facets.
func (k Kind) Keeps(facets []Facet) bool {
	return !slices.ContainsFunc(facets, func(facet Facet) bool { return !slices.Contains(k.facets, facet) })
}

// Columns defines, for a WITH clause, the columns of event_store that the kind's names hold.
func (k Kind) Columns() (definitions []string) {
	for i, facet := range k.facets {
		definitions = append(definitions, fmt.Sprintf(facet.columns, k.textOf("names", i)))
	}
	return definitions
}

// keys is what the kind groups events by, besides their scope and time. The events that it is not kept for have few distinct keys.
func (k Kind) keys() (keys []string) {
	for _, facet := range k.facets {
		keys = append(keys, k.keyOf(facet))
	}
	if k.only != "" {
		keys = append(keys, "toBool("+k.only+")")
	}
	return keys
}

func (k Kind) keyOf(facet Facet) string {
	if k.only != "" && (facet == User || facet == Customer) {
		return fmt.Sprintf("if(%s, %s, '')", k.only, facet.of)
	}
	return facet.of
}

// name and kept are functions of keys.
func (k Kind) name() string {
	texts := []string{"''"}
	for i, facet := range k.facets {
		if i > 0 {
			texts = append(texts, sqltext.Text(separator))
		}
		texts = append(texts, fmt.Sprintf(facet.text, k.keyOf(facet)))
	}
	return "CAST(concat(" + strings.Join(texts, ", ") + ") AS String)"
}

func (k Kind) kept() string {
	if k.only == "" {
		return "true"
	}
	return "toBool(" + k.only + ")"
}

// minute is the start of an event's grain, in minutes since the epoch.
func (k Kind) minute() string {
	return fmt.Sprintf("toUInt32(intDiv(%s, %d) * %d)", EventMillis, k.Grain.Milliseconds(), k.Grain/time.Minute)
}

func (k Kind) sums() []string {
	sums := make([]string, len(k.Terms))
	for i, term := range k.Terms {
		sums[i] = "sumIf(" + term + ", NOT is_repeat)"
	}
	return sums
}

func (k Kind) tuple() string { return "(" + strings.Join(k.sums(), ", ") + ") AS totals" }

// Cells is the query of the kind's totals by scope, name and minute since the epoch, as total0, total1 and so on.
func (k Kind) Cells(table string, where sqltext.Conditions) string {
	sums := k.sums()
	for i := range sums {
		sums[i] += fmt.Sprint(" AS total", i)
	}
	return "SELECT " + ScopeColumns + ", " + k.cells(table, where, strings.Join(sums, ", "))
}

// cells is such a query from its name on.
func (k Kind) cells(table string, where sqltext.Conditions, totals string) string {
	return fmt.Sprintf("%s AS name, %s AS minute, %s FROM %s FINAL WHERE %s AND %s GROUP BY %s, %s",
		k.name(), k.minute(), totals, table, where, k.kept(), ScopeColumns, strings.Join(append(k.keys(), "minute"), ", "))
}
