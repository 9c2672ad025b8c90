package query

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/summary"
)

const day = 24 * time.Hour

// dimension is how totals are grouped for a ledger.Dimension, and where a cell then has its value.
type dimension struct {
	grouping
	keyOf func(cell) string
}

var dimensions = map[ledger.Dimension]dimension{
	ledger.ByUser:    {grouping{kind: summary.ByUser, key: "name"}, cell.itsKey},
	ledger.ByModel:   {grouping{kind: summary.ByModel, key: "name"}, cell.itsKey},
	ledger.ByProject: {grouping{kind: summary.Whole, byOrigin: true}, cell.itsProject},
	ledger.BySource:  {grouping{kind: summary.Whole, byOrigin: true}, cell.itsSource},
	ledger.ByDay:     {grouping{kind: summary.Whole}.inSteps(day), cell.itsDay},
}

func (d dimension) of(filter ledger.Filter) grouping {
	d.filter = filter
	return d.grouping
}

// Spend implements ledger.Reader.
func (r *Reader) Spend(ctx context.Context, filter ledger.Filter, by ledger.Dimension) (ledger.Breakdown, error) {
	dimension, ok := dimensions[by]
	if !ok {
		return ledger.Breakdown{}, fmt.Errorf("totals cannot be grouped by %q", by)
	}
	cells, err := r.readCells(ctx, r.liveEvents(ctx), dimension.of(filter))
	if err != nil {
		return ledger.Breakdown{}, err
	}
	rows := sumCells(cells[0], dimension.keyOf)
	if by == ledger.ByDay {
		slices.SortFunc(rows, func(a, b ledger.Row) int { return strings.Compare(a.Key, b.Key) })
	}
	return ledger.Breakdown{Total: sumRows(rows), Rows: rows}, nil
}

// Windows implements ledger.Reader. The windows have no end, so a sender whose clock runs ahead is not missed.
func (r *Reader) Windows(ctx context.Context, organizationID, sourceID string) (ledger.Windows, error) {
	const inWeek, inDay = 1, 2
	now := time.Now().Truncate(time.Minute)
	cells, err := r.readCells(ctx, r.liveEvents(ctx), grouping{
		filter: ledger.Filter{OrganizationID: organizationID, SourceID: sourceID, Since: now.Add(-30 * day)},
		kind:   summary.Whole,
		bucket: fmt.Sprintf("(millis >= %d) + (millis >= %d)", now.Add(-7*day).UnixMilli(), now.Add(-day).UnixMilli()),
		step:   time.Minute,
	})
	if err != nil {
		return ledger.Windows{}, err
	}
	var windows ledger.Windows
	for _, c := range cells[0] {
		windows.Month.Add(c.Totals)
		if c.bucket >= inWeek {
			windows.Week.Add(c.Totals)
		}
		if c.bucket == inDay {
			windows.Day.Add(c.Totals)
		}
	}
	return windows, nil
}
