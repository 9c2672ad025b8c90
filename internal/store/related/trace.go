package related

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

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
	request := Request{Horizon: math.MaxInt64, Index: Index{}, Force: true}
	key := ledger.TraceKey(id)
	if err := request.Index.LookUp(ctx, db, []uint64{key}, request.Horizon); err != nil {
		return Trace{}, err
	}
	// Any scope of the organization stands for all of them, where the trace is small enough to be read whole.
	seed := Strand{key, ledger.NewScope(organizationID, "")}
	var n Neighbourhood
	if Sum(request.Index.Beside(seed)).Events <= ledger.MaxJudged {
		request.Seeds, request.Allowance = []Strand{seed}, Allowance{seed.Scope: 2 * ledger.MaxJudged}
		if err := n.Load(ctx, db, request); err != nil {
			return Trace{}, err
		}
	}
	if len(n.Seeds) == 0 || n.Seeds[0].Outcome == TooLarge {
		return Trace{TooLarge: true, Caveats: []ledger.Caveat{{Cause: ledger.TraceTooLarge, TraceID: id}}}, nil
	}

	new(totals.Resolver).Resolve(n.Events)
	var trace Trace
	if n.Seeds[0].Outcome == Unpaired {
		trace.Caveats = []ledger.Caveat{{Cause: ledger.CopiesUnpaired, TraceID: id}}
	}
	// The copies that count are kept apart, as the events are about to move.
	for i := range n.Events {
		if event := &n.Events[i]; event.CopyOf != nil && event.TraceID == id {
			event.CopyOf = new(*event.CopyOf)
		}
	}
	// Expired events are judged with the others, but not shown. ClickHouse's clock says which they are.
	var now time.Time
	if n.Seeds[0].Expired {
		if err := db.QueryRow(ctx, "SELECT now64(9, 'UTC')", nil, &now); err != nil {
			return Trace{}, err
		}
	}
	trace.Events = slices.DeleteFunc(n.Events, func(event ledger.Event) bool {
		expiry := event.Position.Time().UTC().Truncate(time.Second).AddDate(0, 0, int(event.RetentionDays))
		return event.Repeat || event.TraceID != id || event.OrganizationID != organizationID || !expiry.After(now)
	})
	return trace, nil
}

// InTrace selects a trace's rows, repeats too, in event_store or span_store.
func InTrace(db *conn.Conn, organizationID string, id pcommon.TraceID) string {
	return fmt.Sprintf("received_at GLOBAL IN (SELECT received_at FROM %s WHERE key = %d) AND trace_id = %s AND organization_id = %s AND %s",
		db.Table("trace_index"), ledger.TraceKey(id), sqltext.Text(string(id[:])), sqltext.Text(organizationID), sqltext.Unexpired)
}
