package query

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// lastStretch is how far back a busy source has its latest events.
const lastStretch = 30 * time.Second

// Latest implements ledger.Reader.
func (r *Reader) Latest(ctx context.Context, filter ledger.Filter, limit int) (ledger.TrailPage, error) {
	page, err := r.trailEnd(ctx, filter)
	// A walk opens every part in its range, so the last stretch is tried by itself.
	lately := ledger.Position{ReceivedAt: max(page.Next.ReceivedAt-int64(lastStretch), 0)}
	if err == nil {
		page.Events, err = r.walkTrail(ctx, filter, lately, page.Next, backward, limit)
	}
	if err == nil && len(page.Events) < limit {
		var earlier []ledger.Event
		earlier, err = r.walkTrail(ctx, filter, ledger.Position{}, lately, backward, limit-len(page.Events))
		page.Events = append(page.Events, earlier...)
	}
	slices.Reverse(page.Events)
	return page, err
}

// After implements ledger.Reader.
func (r *Reader) After(ctx context.Context, filter ledger.Filter, after ledger.Position, limit int) (ledger.TrailPage, error) {
	page, err := r.trailEnd(ctx, filter)
	if err != nil || page.Next.Compare(after) <= 0 {
		page.Next = after
		return page, err
	}
	page.Events, err = r.walkTrail(ctx, filter, after, page.Next, forward, limit)
	if len(page.Events) == limit && limit > 0 {
		page.Next = page.Events[limit-1].Position
	}
	return page, err
}

// trailEnd is an empty page at the last position whose repeats are known.
func (r *Reader) trailEnd(ctx context.Context, filter ledger.Filter) (ledger.TrailPage, error) {
	view, err := r.settler.CatchUp(ctx, filter.OrganizationID)
	return ledger.TrailPage{Next: ledger.Position{ReceivedAt: view.Horizon, Entry: math.MaxUint64}, Standing: view.Standing}, err
}

// expectedPage bounds the room that is made for rows before they are known to exist.
const expectedPage = 32768

type direction string

const (
	forward  direction = "ASC"
	backward direction = "DESC"
)

// walkTrail returns up to limit first deliveries in (after, end], from one end.
// It picks each row's latest version itself, because FINAL would keep ClickHouse from stopping at the limit.
func (r *Reader) walkTrail(ctx context.Context, filter ledger.Filter, after, end ledger.Position, towards direction, limit int) ([]ledger.Event, error) {
	var events []ledger.Event
	// The spare rows make up for repeats and for old versions.
	for spare := 16 + limit/8; len(events) < limit; spare = min(spare*4, 65536) {
		ask := limit - len(events) + spare
		where := append(filterConditions(filter), sqltext.Unexpired, positionsBetween(after, end))
		query := withMillis + fmt.Sprintf("SELECT %s FROM %s WHERE %s ORDER BY received_at %[4]s, entry %[4]s LIMIT %d",
			rows.EventColumns, r.db.Table("event_store"), where, towards, ask)
		// The page is read into the room after the events.
		events = slices.Grow(events, min(ask, expectedPage))
		page := events[len(events):]
		var version uint64
		read := 0
		err := related.EachEvent(ctx, r.db, query, func(row *rows.StoredEvent) error {
			read++
			switch last := len(page) - 1; {
			case last < 0 || page[last].Position != row.Position:
				page, version = append(page, row.Event), row.Version
			case row.Version > version:
				page[last], version = row.Event, row.Version
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		more := read == ask
		if more {
			// The limit may have cut off a version of the last row, so the next round starts with it.
			cut := page[len(page)-1].Position
			page = page[:len(page)-1]
			if towards == backward {
				end = cut
			} else if len(page) > 0 {
				after = page[len(page)-1].Position
			}
		}
		if len(filter.Matches) > 0 {
			if page, err = r.stillAdmitted(ctx, filter, page); err != nil {
				return nil, err
			}
		}
		events = append(events, slices.DeleteFunc(page, func(event ledger.Event) bool { return event.Repeat })...)
		if !more {
			break
		}
	}
	return events[:min(len(events), max(limit, 0))], nil
}

// stillAdmitted reads events again. A verdict decides whose an event is, so the version that matched may not be its latest.
func (r *Reader) stillAdmitted(ctx context.Context, filter ledger.Filter, events []ledger.Event) ([]ledger.Event, error) {
	positions := make([]ledger.Position, len(events))
	for i := range events {
		positions[i] = events[i].Position
	}
	latest, err := r.eventsAt(ctx, positions)
	return slices.DeleteFunc(latest, func(event ledger.Event) bool { return !filter.Admits(&event) }), err
}

// positionsBetween selects (after, end], in a form that the primary key serves.
func positionsBetween(after, end ledger.Position) string {
	return fmt.Sprintf("(received_at > %[1]s OR received_at = %[1]s AND entry > %[2]d) AND (received_at < %[3]s OR received_at = %[3]s AND entry <= %[4]d)",
		sqltext.Instant(after.ReceivedAt), after.Entry, sqltext.Instant(end.ReceivedAt), end.Entry)
}
