// Package verify works verdicts and totals out afresh from the stored events, and reports or mends each difference.
package verify

import (
	"context"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/history"
	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/stretch"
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

// Verify implements ledger.Verifier.
func (v *Verifier) Verify(ctx context.Context, query ledger.VerifyQuery) (ledger.Verification, error) {
	s := step{Verifier: v, VerifyQuery: query, own: "organization_id = " + sqltext.Text(query.OrganizationID)}
	var err error
	if s.view, err = v.settler.Settle(ctx, ledger.Filter{OrganizationID: query.OrganizationID}); err != nil {
		return ledger.Verification{}, err
	}
	left, err := stretch.Left(query.Cursor, s.view)
	switch {
	case err != nil:
		return ledger.Verification{}, err
	case query.Cursor != "":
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
	taken, err := stretch.Take(ctx, v.db, left, s.own, eventsPerStep)
	if err != nil {
		return ledger.Verification{}, err
	}
	s.Slice, s.Next, s.Remaining = taken.Slice, taken.Next, taken.Remaining
	if err := s.checkVerdicts(ctx); err != nil {
		return ledger.Verification{}, err
	}
	return s.Verification, s.checkSummaries(ctx)
}
