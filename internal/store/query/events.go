package query

import (
	"context"
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/history"
	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// eventSource is where a query finds each span's event once.
type eventSource struct {
	table string
	where sqltext.Conditions
	// expiry is the condition that leaves out the events which have expired, or in a report with history those which it stands for.
	expiry string
	settle.View

	// The rest is of the history. cuts is what the report divides time by.
	past         history.View
	readsHistory bool
	cuts         []string
}

// from is the FROM and WHERE clauses.
func (s eventSource) from(where sqltext.Conditions) string {
	return " FROM " + s.table + " WHERE " + slices.Concat(s.where, sqltext.Conditions{s.expiry}, where).String()
}

// liveEvents includes all that was acknowledged before the call.
func (r *Reader) liveEvents(ctx context.Context, filter ledger.Filter) (eventSource, error) {
	source, err := r.settledEvents(ctx, filter)
	if err == nil {
		err = r.narrowToFirm(ctx, &source, filter)
	}
	namesOne := func(match ledger.Match) bool { return match.By.IsFine() && match.Value != "" }
	if err != nil || !slices.ContainsFunc(filter.Matches, namesOne) {
		return source, err
	}
	// A thread or trace lies in a short stretch of receipts. Finding that reads few columns, and any version of a row will do.
	filter.Matches = slices.DeleteFunc(slices.Clone(filter.Matches), func(match ledger.Match) bool { return !namesOne(match) })
	var first, last int64
	err = r.db.QueryRow(ctx, "SELECT "+receiptBounds+" FROM "+r.db.Table("event_store")+" WHERE "+filterConditions(filter).String(), nil, &first, &last)
	source.where = append(source.where, sqltext.ReceivedBetween(first-1, last))
	return source, err
}

const receiptBounds = "toUnixTimestamp64Nano(min(received_at)), toUnixTimestamp64Nano(max(received_at))"

func (r *Reader) settledEvents(ctx context.Context, filter ledger.Filter) (eventSource, error) {
	view, err := r.settler.Settle(ctx, filter)
	if view.Behind {
		// Settlement is held up, as on a full disk. The slower view finds repeats itself.
		return eventSource{table: r.db.Table("stored_events"), expiry: sqltext.Unexpired, View: view}, err
	}
	// A later pass may move a figure to a later copy, which it then writes again too.
	settled := "(received_at <= " + sqltext.Instant(view.Horizon) + " OR version > 0)"
	return eventSource{table: r.db.Table("event_store") + " FINAL", where: sqltext.Conditions{settled, "NOT is_repeat"}, expiry: sqltext.Unexpired, View: view}, err
}
