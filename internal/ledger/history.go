package ledger

import (
	"context"
	"time"
)

// HistoryPolicy is how an organization's totals outlive its spans.
type HistoryPolicy struct {
	// Zone cuts the days that the totals are kept by.
	Zone *time.Location
	// Days counts from the day of receipt. 0 keeps nothing.
	Days int
}

// HistoryPolicies returns the policy of each organization, by its id, with every change that was stored before the call.
type HistoryPolicies func(context.Context) (map[string]HistoryPolicy, error)

// HistoryKeeper moves the totals of expired events into the history, and drops the events.
type HistoryKeeper interface {
	// KeepHistory lets that begin. Until it is called, no event is dropped.
	KeepHistory(policies HistoryPolicies)
}
