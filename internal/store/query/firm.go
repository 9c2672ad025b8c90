package query

import (
	"context"
	"fmt"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// narrowToFirm applies Filter.Firm. A summary cannot be divided, so those that hold other events too are passed over.
func (r *Reader) narrowToFirm(ctx context.Context, events *eventSource, filter ledger.Filter) error {
	if except := filter.Firm.Except; len(except) > 0 {
		ids := make([]string, len(except))
		for i, id := range except {
			ids[i] = sqltext.Text(string(id[:]))
		}
		events.where, events.SlicedTo = append(events.where, "trace_id NOT IN ("+strings.Join(ids, ", ")+")"), 0
	}
	if filter.Firm.ReceivedBy.IsZero() {
		return nil
	}
	by := filter.Firm.ReceivedBy.UnixNano()
	received := "received_at <= " + sqltext.Instant(by)
	if events.where = append(events.where, received); events.SlicedTo <= by {
		return nil
	}
	// A summary's time of receipt is the end of its slice.
	return r.db.QueryRow(ctx, fmt.Sprintf("SELECT toUnixTimestamp64Nano(max(received_at)) FROM %s WHERE organization_id = %s AND kind = '%s' AND %s AND %s",
		r.db.Table("summaries"), sqltext.Text(filter.OrganizationID), summary.ByModel.ID, events.Owned(), received), nil, &events.SlicedTo)
}
