package store

import (
	"cmp"
	"context"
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

// unexpired hides rows whose part has not been dropped yet.
// It compares with a constant for each class, which is cheaper than adding days to every row.
var unexpired = func() string {
	var classes conditions
	for _, class := range tenancy.RetentionClasses {
		classes = append(classes, fmt.Sprintf("(retention_days > %[1]d OR received_at >= toDateTime64(now('UTC') - toIntervalDay(%[1]d) + 1, 9))", class.Days()))
	}
	return classes.String()
}()

func (db *DB) exec(ctx context.Context, query string, args ...any) error {
	if err := db.ready(); err != nil {
		return err
	}
	return unavailable(db.execInsert(ctx, query, args...))
}

func (db *DB) queryRow(ctx context.Context, query string, args []any, targets ...any) error {
	return db.each(ctx, query, args, targets, func() error { return nil })
}

// each scans every row into targets, of which it uses as many as there are columns, and then calls visit.
func (db *DB) each(ctx context.Context, query string, args, targets []any, visit func() error) error {
	if err := db.ready(); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return unavailable(err)
	}
	queryCtx, finish := db.killable(ctx)
	defer finish()
	result, err := db.conn.Query(queryCtx, query, args...)
	if err != nil {
		return unavailable(cmp.Or(ctx.Err(), err))
	}
	defer result.Close()
	targets = targets[:min(len(targets), len(result.Columns()))]
	for ctx.Err() == nil && result.Next() {
		if err := result.Scan(targets...); err != nil {
			return err
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return unavailable(cmp.Or(ctx.Err(), result.Err()))
}

// text is a string literal. In hex, no byte of a user's text can be read as SQL or as a placeholder.
func text(value string) string {
	if value == "" {
		return "''"
	}
	return "x'" + hex.EncodeToString([]byte(value)) + "'"
}

// instant is a literal of received_at's type.
func instant(unixNanos int64) string {
	return fmt.Sprintf("fromUnixTimestamp64Nano(%d, 'UTC')", unixNanos)
}

// numbers is the inside of an IN list.
func numbers[N int64 | uint64](values []N) string {
	var list []byte
	for i, value := range values {
		if i > 0 {
			list = append(list, ',')
		}
		list = strconv.AppendUint(list, uint64(value), 10)
	}
	return string(list)
}

// receivedAtAny selects the rows of some inserts.
func receivedAtAny(inserts map[int64]struct{}) string {
	literals := make([]string, 0, len(inserts))
	for _, nanos := range slices.Sorted(maps.Keys(inserts)) {
		literals = append(literals, time.Unix(0, nanos).UTC().Format("'2006-01-02 15:04:05.000000000'"))
	}
	return "received_at IN (" + strings.Join(literals, ",") + ")"
}

// atAny selects the rows at some positions and, where two inserts drew the same entries, a few more.
func atAny(positions []ledger.Position) string {
	inserts := map[int64]struct{}{}
	entries := make([]uint64, len(positions))
	for i, position := range positions {
		inserts[position.ReceivedAt] = struct{}{}
		entries[i] = position.Entry
	}
	return receivedAtAny(inserts) + " AND entry IN (" + numbers(entries) + ")"
}

// positionColumns scans into the fields of a ledger.Position.
const positionColumns = "toUnixTimestamp64Nano(received_at), entry"

// atExactly selects the rows at some positions and no others.
func atExactly(positions []ledger.Position) string {
	pairs := make([]string, len(positions))
	for i, position := range positions {
		pairs[i] = fmt.Sprintf("(%d,%d)", position.ReceivedAt, position.Entry)
	}
	return "(" + positionColumns + ") IN (" + strings.Join(pairs, ",") + ")"
}

// conditions are joined by AND.
type conditions []string

func (c conditions) String() string {
	return strings.Join(c, " AND ")
}

// equal adds a condition unless value is empty.
func (c conditions) equal(column, value string) conditions {
	if value == "" {
		return c
	}
	return append(c, column+" = "+text(value))
}
