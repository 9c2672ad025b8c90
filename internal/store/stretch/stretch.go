// Package stretch cuts a long task on stored events into steps, each a stretch of receipts that a cursor can resume at.
package stretch

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// Step is one step's share of a task.
type Step struct {
	summary.Slice
	// Next is the cursor of the step after, or empty.
	Next string
	// Remaining counts the rows left after this step. Their old versions are among them, which is good enough for a progress bar.
	Remaining uint64
}

// Left is the receipts that a task has still to do. The first step fixes the end, so that a busy store has one.
func Left(cursor string, view settle.View) (summary.Slice, error) {
	if cursor == "" {
		if view.Behind {
			return summary.Slice{}, conn.Unavailable(fmt.Errorf("settlement has only come as far as %s", view.SettledThrough))
		}
		return summary.Slice{UpTo: view.Horizon}, nil
	}
	first, second, _ := strings.Cut(cursor, "-")
	after, afterErr := strconv.ParseUint(first, 16, 63)
	upTo, upToErr := strconv.ParseUint(second, 16, 63)
	if afterErr != nil || upToErr != nil {
		return summary.Slice{}, ledger.ErrBadPage
	}
	return summary.Slice{After: int64(after), UpTo: min(int64(upTo), view.Horizon)}, nil
}

// Take gives a step so many of the unexpired events that meet a condition, and more only to finish an insert.
func Take(ctx context.Context, db *conn.Conn, left summary.Slice, condition string, events uint64) (Step, error) {
	var taken uint64
	step := Step{Slice: left}
	from := fmt.Sprintf("FROM %s WHERE %s AND %s", db.Table("event_store"), condition, sqltext.Unexpired)
	err := db.QueryRow(ctx, fmt.Sprintf(`SELECT count(), toUnixTimestamp64Nano(max(received_at))
		FROM (SELECT received_at %s AND %s ORDER BY received_at LIMIT %d)`, from, left.Condition(), events), nil, &taken, &step.UpTo)
	if err != nil || taken < events || step.UpTo == left.UpTo {
		return Step{Slice: left}, err
	}
	left.After = step.UpTo
	step.Next = fmt.Sprintf("%x-%x", left.After, left.UpTo)
	err = db.QueryRow(ctx, fmt.Sprintf("SELECT count() %s AND %s", from, left.Condition()), nil, &step.Remaining)
	return step, err
}
