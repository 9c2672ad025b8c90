package query

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// eventSource is where a query finds each span's event once.
type eventSource struct {
	table string
	where sqltext.Conditions
	// Slicing is zero where no summary may stand for events.
	settle.Slicing
	now int64
}

// from is the FROM and WHERE clauses.
func (s eventSource) from(where sqltext.Conditions) string {
	return " FROM " + s.table + " WHERE " + slices.Concat(s.where, where).String()
}

// liveEvents includes all that was acknowledged before the call.
func (r *Reader) liveEvents(ctx context.Context) eventSource {
	caught, complete, _ := r.settler.CatchUp(ctx)
	if !complete {
		// Settlement is held up, as on a full disk. The slower view finds repeats itself.
		return eventSource{table: r.db.Table("live_events")}
	}
	return eventSource{
		table:   r.db.Table("event_store") + " FINAL",
		where:   sqltext.Conditions{"received_at <= " + sqltext.Instant(caught.Horizon), "NOT is_repeat", sqltext.Unexpired},
		Slicing: caught.Slicing,
		now:     caught.Horizon,
	}
}

// unsummarized is the condition on the events that no summary stands for, and on the summaries that stand for none.
func (s eventSource) unsummarized() string {
	ranges := []string{"received_at > " + sqltext.Instant(s.SlicedTo)}
	for _, p := range s.Pending {
		ranges = append(ranges, p.Condition())
	}
	for _, class := range tenancy.RetentionClasses {
		expiring := summary.HourOfReceipt(s.now - int64(class.Days())*int64(24*time.Hour))
		ranges = append(ranges, fmt.Sprintf("retention_days = %d AND %s", class.Days(), expiring.Condition()))
	}
	return "(" + strings.Join(ranges, " OR ") + ")"
}
