// Package sqltext writes the pieces of SQL that the store's queries share. Users' text enters a query only through Text.
package sqltext

import (
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// Unexpired hides rows whose part has not been dropped yet.
// It compares with a constant for each class, which is cheaper than adding days to every row.
var Unexpired = func() string {
	var classes Conditions
	for _, class := range tenancy.RetentionClasses {
		classes = append(classes, fmt.Sprintf("(retention_days > %d OR %s)", class.Days(), UnexpiredIn(class)))
	}
	return classes.String()
}()

// UnexpiredIn is Unexpired for the rows of one class.
func UnexpiredIn(class tenancy.RetentionClass) string {
	return fmt.Sprintf("(received_at >= toDateTime64(now('UTC') - toIntervalDay(%d) + 1, 9))", class.Days())
}

// Text is a string literal. In hex, no byte of a user's text can be read as SQL or as a placeholder.
func Text(value string) string {
	if value == "" {
		return "''"
	}
	return "x'" + hex.EncodeToString([]byte(value)) + "'"
}

// Instant is a literal of received_at's type.
func Instant(unixNanos int64) string {
	return fmt.Sprintf("fromUnixTimestamp64Nano(%d, 'UTC')", unixNanos)
}

// Numbers is the inside of an IN list.
func Numbers[N ~int64 | ~uint64](values []N) string {
	var list []byte
	for i, value := range values {
		if i > 0 {
			list = append(list, ',')
		}
		list = strconv.AppendUint(list, uint64(value), 10)
	}
	return string(list)
}

// maxListedInserts keeps a query far below ClickHouse's limit on its size.
const maxListedInserts = 20_000

// ReceivedAtAny selects the rows of some inserts and, where they are very many, all between them.
func ReceivedAtAny(inserts map[int64]struct{}) string {
	sorted := slices.Sorted(maps.Keys(inserts))
	switch {
	case len(sorted) == 0:
		return "false"
	case len(sorted) > maxListedInserts:
		return ReceivedBetween(sorted[0]-1, sorted[len(sorted)-1])
	}
	literals := make([]string, 0, len(inserts))
	for _, nanos := range sorted {
		literals = append(literals, time.Unix(0, nanos).UTC().Format("'2006-01-02 15:04:05.000000000'"))
	}
	return "received_at IN (" + strings.Join(literals, ",") + ")"
}

// AtAny selects the rows at some positions and, where two inserts drew the same entries, a few more.
func AtAny(positions []ledger.Position) string {
	inserts := map[int64]struct{}{}
	entries := make([]uint64, len(positions))
	for i, position := range positions {
		inserts[position.ReceivedAt] = struct{}{}
		entries[i] = position.Entry
	}
	return ReceivedAtAny(inserts) + " AND entry IN (" + Numbers(entries) + ")"
}

// PositionColumns scans into the fields of a ledger.Position.
const PositionColumns = "toUnixTimestamp64Nano(received_at), entry"

// AtExactly selects the rows at some positions and no others.
func AtExactly(positions []ledger.Position) string {
	pairs := make([]string, len(positions))
	for i, position := range positions {
		pairs[i] = fmt.Sprintf("(%d,%d)", position.ReceivedAt, position.Entry)
	}
	return "(" + PositionColumns + ") IN (" + strings.Join(pairs, ",") + ")"
}

// Conditions are joined by AND.
type Conditions []string

func (c Conditions) String() string {
	return strings.Join(c, " AND ")
}

// Equal adds a condition unless value is empty.
func (c Conditions) Equal(column, value string) Conditions {
	if value == "" {
		return c
	}
	return append(c, column+" = "+Text(value))
}

// EventInstant is a literal of event_time's type.
func EventInstant(unixMillis int64) string {
	return fmt.Sprintf("fromUnixTimestamp64Milli(%d, 'UTC')", unixMillis)
}

// ReceivedBetween selects the times of receipt in (after, upTo].
func ReceivedBetween(after, upTo int64) string {
	return "received_at > " + Instant(after) + " AND received_at <= " + Instant(upTo)
}

// Expressions on event_store, as package ledger computes them.
const (
	TraceKey = "xxHash64(trace_id)"
	Scope    = "bitOr(bitAnd(xxHash64(organization_id), 0xFFFFFFFF00000000), bitAnd(xxHash64(if(source_id = '', project_id, source_id)), 0xFFFFFFFF))"
)

// Person is ledger.Person of a column. Only rows of format 1 need it, and only their ASCII letters are folded.
func Person(column string) string {
	return fmt.Sprintf("if(position(%[1]s, '@') > 0, lower(%[1]s), %[1]s)", column)
}

// IsPerson is the condition that a column names somebody.
func IsPerson(column, name string) string {
	if !strings.Contains(name, "@") {
		return column + " = " + Text(name)
	}
	return fmt.Sprintf("lower(%s) IN (lower(%s), %s)", column, Text(name), Text(ledger.Person(name)))
}

// InScope is all of a filter but its period.
func InScope(filter ledger.Filter) Conditions {
	where := Conditions{"organization_id = " + Text(filter.OrganizationID)}.
		Equal("project_id", filter.ProjectID).
		Equal("source_id", filter.SourceID)
	switch filter.Origin {
	case attr.OriginApp:
		where = append(where, "source_id = ''")
	case attr.OriginSource:
		where = append(where, "source_id != ''")
	}
	return where
}
