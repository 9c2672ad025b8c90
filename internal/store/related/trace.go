package related

import (
	"context"
	"fmt"
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/totals"
)

// Trace is the first delivery of each span of a trace in one organization, judged just now.
type Trace struct {
	// Events is empty where the trace is too large to be judged. InTrace then selects its rows.
	Events   []ledger.Event
	TooLarge bool
	Caveats  []ledger.Caveat
}

// JudgeTrace need not wait for settlement.
func JudgeTrace(ctx context.Context, db *conn.Conn, organizationID string, id pcommon.TraceID) (Trace, error) {
	events, err := Events(ctx, db, []uint64{ledger.TraceKey(id)})
	new(totals.Resolver).Resolve(events)
	return Trace{Events: slices.DeleteFunc(slices.Clone(events), func(event ledger.Event) bool {
		return event.Repeat || event.TraceID != id || event.OrganizationID != organizationID
	})}, err
}

// InTrace selects a trace's rows, repeats too, in event_store or span_store.
func InTrace(db *conn.Conn, organizationID string, id pcommon.TraceID) string {
	return fmt.Sprintf("received_at GLOBAL IN (SELECT received_at FROM %s WHERE key = %d) AND trace_id = %s AND organization_id = %s AND %s",
		db.Table("trace_index"), ledger.TraceKey(id), sqltext.Text(string(id[:])), sqltext.Text(organizationID), sqltext.Unexpired)
}
