package store_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/ledger"
)

func TestFirmReads(t *testing.T) {
	t.Parallel()
	onChosenLayout(t, map[string]func(*testing.T, *site){"stop at any receipt, also within a summary": firmReadsStopAtAReceipt})
}

func firmReadsStopAtAReceipt(t *testing.T, s *site) {
	s.cutSlicesAt(5)
	var receipts []time.Time
	for range 5 {
		s.write(t, s.events(3)...)
		s.summarize(t)
		page, err := s.db.Latest(t.Context(), s.filter(), 1)
		require.NoError(t, err)
		receipts = append(receipts, page.Events[0].Position.Time())
	}
	require.Positive(t, s.count(t, "summaries", "true"))
	for i, by := range receipts {
		filter := s.filter()
		filter.Firm.ReceivedBy = by
		for _, dimension := range []ledger.Dimension{ledger.ByProject, ledger.ByUser, ledger.ByCustomer} {
			spend, err := s.db.Spend(t.Context(), filter, dimension)
			require.NoError(t, err)
			assert.EqualValues(t, 3*(i+1), spend.Total.Events, dimension)
		}
	}

	arrivals, err := s.db.Arrivals(t.Context(), []string{s.org}, receipts[0], 0)
	require.NoError(t, err)
	assert.Contains(t, arrivals.Growth, s.org)
	_, _, err = s.db.Runaways(t.Context(), ledger.RunawayQuery{Filter: s.filter(), Spend: ledger.Dollars(1), Calls: 1})
	assert.NoError(t, err)
}
