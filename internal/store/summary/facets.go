package summary

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Facet is something about an event that a kind keeps totals by. A name in a summary is the texts of its kind's facets.
type Facet struct {
	// of is the expression on event_store that events are grouped by, and text what a name then holds, with %s for of.
	of, text string
	// columns gives event_store's columns back, with %s for the text, so that one expression reads both tables.
	columns string
}

func column(name string) Facet { return Facet{name, "%s", "%s AS " + name} }

// AttributedCustomer is an event's own or inherited customer, in any letter case.
const AttributedCustomer = "if(inherited_customer = '', customer, inherited_customer)"

// HasThread is the condition that an event has its own or an inherited thread.
const HasThread = "(thread != '' OR inherited_thread != '')"

// The facets.
var (
	User     = Facet{"attributed_actor", sqltext.Person("%[1]s"), "%s AS attributed_actor"}
	Customer = Facet{AttributedCustomer, sqltext.Person("%[1]s"), "%s AS customer, '' AS inherited_customer"}
	Model    = column("target")
	Provider = column("provider")
	Service  = column("service")
	Doubt    = column("open_doubt")
	Sender   = column("sender")
	CallKind = Facet{"call_kind", "toString(%s)", "toUInt8OrZero(%s) AS call_kind"}
	// InThread tells only whether an event has a thread.
	InThread = Facet{"toBool(" + HasThread + ")", "if(%s, '+', '')", "%s AS thread, '' AS inherited_thread"}
	Tags     = Facet{"tags", strings.ReplaceAll(sqltext.TagsAsText, "tags", "%[1]s"), "%s AS tags_text"}
)

// Tag is sqltext.Tag for a summary.
func Tag(key string) string {
	pattern := ledger.TagEndMark + regexp.QuoteMeta(key) + ledger.TagValueMark + "([^" + ledger.TagEndMark + "]*)"
	return fmt.Sprintf("extract(concat(%s, tags_text), %s)", sqltext.Text(ledger.TagEndMark), sqltext.Text(pattern))
}

// separator stands between the facets of a name. No text has it, as stored text is valid UTF-8.
const separator = "\xff"

// Readable is a name as a person may read it.
func Readable(name string) string {
	return strings.Join(slices.DeleteFunc(strings.Split(name, separator), func(text string) bool { return text == "" }), ", ")
}

// NamesPerson is the condition on summaries that a name in them has a user or customer.
func NamesPerson(name string) string {
	return fmt.Sprintf("kind = '%s' AND arrayExists(name -> %s OR %s, names)", ByUser.ID,
		sqltext.IsPerson(ByUser.textOf("name", 0), name), sqltext.IsPerson(ByUser.textOf("name", 1), name))
}

// textOf picks the text of a facet from a name. Each function in it has one column, so ClickHouse works it out once for each distinct name.
func (k Kind) textOf(name string, facet int) string {
	if facet < len(k.facets)-1 {
		name = fmt.Sprintf("substringIndex(%s, %s, %d)", name, sqltext.Text(separator), facet+1)
	}
	if facet > 0 {
		name = fmt.Sprintf("substringIndex(%s, %s, -1)", name, sqltext.Text(separator))
	}
	return name
}
