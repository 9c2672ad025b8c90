package registry

import (
	"context"

	"github.com/spanledger/spanledger/internal/ledger"
)

// HistoryPolicies is a ledger.HistoryPolicies.
func (r *Registry) HistoryPolicies(ctx context.Context) (map[string]ledger.HistoryPolicy, error) {
	snapshot, err := r.Refresh(ctx)
	if err != nil {
		return nil, err
	}
	policies := map[string]ledger.HistoryPolicy{}
	for _, organization := range snapshot.Organizations() {
		policies[organization.ID] = ledger.HistoryPolicy{Zone: organization.TimeZone, Days: organization.HistoryDays}
	}
	return policies, nil
}
