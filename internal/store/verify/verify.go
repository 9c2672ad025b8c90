// Package verify works verdicts and totals out afresh from the stored events, and reports or mends each difference.
package verify

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/history"
	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// eventsPerStep is exceeded only to finish an insert.
const eventsPerStep = 50_000

// Verifier implements ledger.Verifier.
type Verifier struct {
	db      *conn.Conn
	settler *settle.Settler
}

// New returns a Verifier, which has settler catch up before each step.
func New(db *conn.Conn, settler *settle.Settler) *Verifier { return &Verifier{db, settler} }

// step checks the events of one organization in a stretch of receipts.
type step struct {
	*Verifier
	ledger.VerifyQuery
	summary.Slice
	own  string
	view settle.View

	ledger.Verification
}

// Verify implements ledger.Verifier. The first step fixes the end, so that a busy store has one.
func (v *Verifier) Verify(ctx context.Context, query ledger.VerifyQuery) (ledger.Verification, error) {
	s := step{Verifier: v, VerifyQuery: query, own: "organization_id = " + sqltext.Text(query.OrganizationID)}
	var err error
	if s.view, err = v.settler.Settle(ctx, ledger.Filter{OrganizationID: query.OrganizationID}); err != nil {
		return ledger.Verification{}, err
	}
	left := summary.Slice{UpTo: s.view.Horizon}
	switch {
	case query.Cursor != "":
		if left, err = parseCursor(query.Cursor); err != nil {
			return ledger.Verification{}, err
		}
		left.UpTo = min(left.UpTo, s.view.Horizon)
	case s.view.Behind:
		return ledger.Verification{}, conn.Unavailable(fmt.Errorf("settlement has only come as far as %s", s.view.SettledThrough))
	case query.Since.Year() > 2261:
		left.After = left.UpTo
	case query.Since.Unix() > 0:
		left.After = query.Since.UnixNano() - 1
	}
	if query.Cursor == "" {
		if s.Differences, err = history.Check(ctx, v.db, query.OrganizationID, left.After, query.Repair); err != nil {
			return ledger.Verification{}, err
		}
	}
	if err := s.measure(ctx, left); err != nil {
		return ledger.Verification{}, err
	}
	if err := s.checkVerdicts(ctx); err != nil {
		return ledger.Verification{}, err
	}
	return s.Verification, s.checkSummaries(ctx)
}

// measure takes the step's share of what is left.
func (s *step) measure(ctx context.Context, left summary.Slice) error {
	var taken uint64
	s.Slice = left
	err := s.db.QueryRow(ctx, fmt.Sprintf(`SELECT count(), toUnixTimestamp64Nano(max(received_at))
		FROM (SELECT received_at FROM %s WHERE %s AND %s AND %s ORDER BY received_at LIMIT %d)`,
		s.db.Table("event_store"), s.own, left.Condition(), sqltext.Unexpired, eventsPerStep), nil, &taken, &s.UpTo)
	if err != nil || taken < eventsPerStep || s.UpTo == left.UpTo {
		s.UpTo = left.UpTo
		return err
	}
	left.After = s.UpTo
	s.Next = fmt.Sprintf("%x-%x", left.After, left.UpTo)
	// Old versions of rows are counted too, which is good enough for a progress bar.
	return s.db.QueryRow(ctx, fmt.Sprintf("SELECT count() FROM %s WHERE %s AND %s", s.db.Table("event_store"), s.own, left.Condition()), nil, &s.Remaining)
}

func parseCursor(cursor string) (summary.Slice, error) {
	first, second, _ := strings.Cut(cursor, "-")
	after, afterErr := strconv.ParseUint(first, 16, 63)
	upTo, upToErr := strconv.ParseUint(second, 16, 63)
	if afterErr != nil || upToErr != nil {
		return summary.Slice{}, ledger.ErrBadPage
	}
	return summary.Slice{After: int64(after), UpTo: int64(upTo)}, nil
}
