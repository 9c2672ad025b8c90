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

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// Unexpired hides rows whose part has not been dropped yet.
// It compares with a constant for each class, which is cheaper than adding days to every row.
var Unexpired = func() string {
	var classes Conditions
	for _, class := range tenancy.RetentionClasses {
		classes = append(classes, fmt.Sprintf("(retention_days > %[1]d OR received_at >= toDateTime64(now('UTC') - toIntervalDay(%[1]d) + 1, 9))", class.Days()))
	}
	return classes.String()
}()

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
func Numbers[N int64 | uint64](values []N) string {
	var list []byte
	for i, value := range values {
		if i > 0 {
			list = append(list, ',')
		}
		list = strconv.AppendUint(list, uint64(value), 10)
	}
	return string(list)
}

// ReceivedAtAny selects the rows of some inserts.
func ReceivedAtAny(inserts map[int64]struct{}) string {
	literals := make([]string, 0, len(inserts))
	for _, nanos := range slices.Sorted(maps.Keys(inserts)) {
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
