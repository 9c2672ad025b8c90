package reprice

import (
	"context"
	"math"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/history"
)

// completeFrom is the time from which no span has expired, or zero if none since Since has.
func (s *step) completeFrom(ctx context.Context) (time.Time, error) {
	// How long the history is has no bearing on which spans are gone.
	view, err := history.Look(ctx, s.db, 0)
	if err != nil {
		return time.Time{}, err
	}
	from, err := view.CompleteFrom(ctx, ledger.Filter{OrganizationID: s.OrganizationID},
		history.Question{Since: s.Since.UnixMilli(), Until: math.MaxInt64, NeedsSpans: true})
	if err != nil {
		return time.Time{}, err
	}
	return from[0], nil
}
