package store

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/tenancy"
)

// eventSource is where a query finds each span's event once.
type eventSource struct {
	table string
	where conditions
	// slicing is zero where no summary may stand for events.
	slicing
	now int64
}

// from is the FROM and WHERE clauses.
func (s eventSource) from(where conditions) string {
	return " FROM " + s.table + " WHERE " + slices.Concat(s.where, where).String()
}

// liveEvents includes all that was acknowledged before the call.
func (db *DB) liveEvents(ctx context.Context) eventSource {
	caught, complete, _ := db.catchUp(ctx)
	if !complete {
		// Settlement is held up, as on a full disk. The slower view finds repeats itself.
		return eventSource{table: db.target.Table("live_events")}
	}
	return eventSource{
		table:   db.target.Table("event_store") + " FINAL",
		where:   conditions{"received_at <= " + instant(caught.horizon), "NOT is_repeat", unexpired},
		slicing: caught.slicing,
		now:     caught.horizon,
	}
}

// unsummarized is the condition on the events that no summary stands for, and on the summaries that stand for none.
func (s eventSource) unsummarized() string {
	ranges := []string{"received_at > " + instant(s.slicedTo)}
	for _, p := range s.pending {
		ranges = append(ranges, p.condition())
	}
	for _, class := range tenancy.RetentionClasses {
		expiring := hourOfReceipt(s.now - int64(class.Days())*int64(24*time.Hour))
		ranges = append(ranges, fmt.Sprintf("retention_days = %d AND %s", class.Days(), expiring.condition()))
	}
	return "(" + strings.Join(ranges, " OR ") + ")"
}
