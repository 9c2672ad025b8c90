package summary

import (
	"encoding/hex"
	"fmt"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Kind is one way in which a summary divides the events of a project or source.
type Kind struct {
	ID string
	// Name is the expression on event_store that the totals are kept by. It is a function of Columns.
	Name, Columns string
	// Grain is the length of time that they are kept by. It divides an hour.
	Grain time.Duration
	// Terms is what each event adds to Arrays.
	Terms []string
	// Only selects the events that the kind is kept for. No verdict may change it.
	Only string
}

// The more names a kind has, the coarser its grain must be to save anything.
var (
	Whole   = Kind{"whole", "''", "", time.Minute, countedTerms, "true"}
	ByModel = Kind{"model", "target", "target", 5 * time.Minute, countedTerms, "true"}
	ByUser  = Kind{"user", sqltext.Person("attributed_actor"), "attributed_actor", time.Hour, countedTerms, "true"}
	// Sent is all that a source sent, wherever its calls are booked.
	Sent = Kind{"sent", "''", "", time.Minute, sentTerms, "source_id != ''"}
	// Doubts counts the events that have one. ParseDoubt reads its names.
	Doubts = Kind{"doubt", "concat(open_doubt, ' ', hex(sender), ' ', target)", "open_doubt, sender, target", 5 * time.Minute, OnlyCount(HasDoubt), "true"}

	Kinds = []Kind{Whole, ByModel, ByUser, Sent, Doubts}
)

// HasDoubt is the condition on the events that Doubts counts.
const HasDoubt = "open_doubt != ''"

// ParseDoubt reads a name of the kind Doubts.
func ParseDoubt(name string, events uint64) ledger.Doubt {
	cause, rest, _ := strings.Cut(name, " ")
	encoded, model, _ := strings.Cut(rest, " ")
	sender, _ := hex.DecodeString(encoded) // ClickHouse encoded it
	return ledger.Doubt{Cause: ledger.DoubtCause(cause), Sender: string(sender), Model: model, Events: events}
}

// Cells is the query of the kind's totals by scope, name and minute since the epoch, as total0, total1 and so on.
func (k Kind) Cells(table string, where sqltext.Conditions) string {
	sums := make([]string, len(k.Terms))
	for i, term := range k.Terms {
		sums[i] = fmt.Sprintf("sumIf(%s, NOT is_repeat) AS total%d", term, i)
	}
	return fmt.Sprintf("SELECT %[1]s, toString(%[2]s) AS name, toUInt32(intDiv(%[3]s, %[4]d) * %[5]d) AS minute, %[6]s FROM %[7]s FINAL WHERE %[8]s AND %[9]s GROUP BY %[1]s, %[10]s",
		ScopeColumns, k.Name, EventMillis, k.Grain.Milliseconds(), k.Grain/time.Minute, strings.Join(sums, ", "),
		table, where, k.Only, strings.TrimSuffix("minute, "+k.Columns, ", "))
}
