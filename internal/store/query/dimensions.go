package query

import (
	"fmt"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// Dimensions that only doubts are grouped by.
const (
	byDoubt  ledger.Dimension = "doubt"
	bySender ledger.Dimension = "sender"
)

// withMillis begins a query of events. Every expression of time here is one of millis, which each table defines in its own way.
const withMillis = "WITH " + summary.EventMillis + " AS millis "

// dimension is ledger.Filter.ValueOf in SQL, on the columns of event_store.
type dimension struct {
	// of and when are what rows are grouped by: an expression of columns, and one of time. Either may be empty.
	of, when string
	// value is a function of those two, and is worked out once for each group. Several groups may have one value.
	// With a directory it is the text that directory's look-up takes.
	value string
	// directory is set where the value depends on aliases or teams.
	directory directory
	// facets is what a kind of summary must keep to tell the value.
	facets []summary.Facet
}

// directory finishes a dimension's value, in SQL or afterwards in Go. Either takes long to build, and the SQL to plan, so each is made on demand.
type directory interface {
	inSQL() string
	lookUp() func(value string) string
}

// fullValue is the value that a report shows.
func (d dimension) fullValue() string {
	if d.directory == nil {
		return d.value
	}
	return d.directory.inSQL()
}

// tagReader is the expression of a tag's value in some table.
type tagReader func(key string) string

func plain(expression string, facets ...summary.Facet) dimension {
	return dimension{of: expression, value: expression, facets: facets}
}

// dimensionOf takes a dimension that is known.
func dimensionOf(by ledger.Dimension, filter ledger.Filter, tag tagReader) dimension {
	switch by {
	case ledger.ByUser:
		return personDimension(filter.People)
	case ledger.ByTeam:
		return rosterOf(filter).dimension()
	case ledger.ByCustomer:
		return dimension{of: summary.AttributedCustomer, value: sqltext.Person(summary.AttributedCustomer), facets: []summary.Facet{summary.Customer}}
	case ledger.ByModel:
		return plain("target", summary.Model)
	case ledger.ByProvider:
		return plain("provider", summary.Provider)
	case ledger.ByTool:
		return plain(fmt.Sprintf("if(call_kind = %d, target, '')", ledger.ToolCall), summary.Model, summary.CallKind)
	case ledger.ByService:
		return plain("service", summary.Service)
	case ledger.ByProject:
		return plain("project_id")
	case ledger.BySource:
		return plain("source_id")
	case ledger.ByThread:
		return plain("if(thread = '', inherited_thread, thread)")
	case ledger.ByTrace:
		return dimension{of: "trace_id", value: "lower(hex(trace_id))"}
	case ledger.ByDay:
		date := localDate(filter)
		return dimension{when: date, value: "toString(" + date + ")"}
	case ledger.ByMonth:
		month := "toYYYYMM(" + localDate(filter) + ")"
		return dimension{when: month, value: fmt.Sprintf("concat(toString(intDiv(%[1]s, 100)), '-', substring(toString(%[1]s), 5))", month)}
	case byDoubt:
		return plain("open_doubt", summary.Doubt)
	case bySender:
		return plain("sender", summary.Sender)
	}
	key, _ := by.Tag()
	return plain(tag(key), summary.Tags)
}

// facetsOf is the facets of dimensionOf, at less cost.
func facetsOf(by ledger.Dimension) []summary.Facet {
	return dimensionOf(by, ledger.Filter{}, sqltext.Tag).facets
}
