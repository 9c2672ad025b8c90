package query

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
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
	events, err := r.liveEvents(ctx, filter)
	if err != nil {
		return ledger.Breakdown{}, err
	}
	cells, err := r.readCells(ctx, events, dimension.of(filter), doubtsOf(filter))
	if err != nil {
		return ledger.Breakdown{}, err
	}
	rows := sumCells(cells[0], dimension.keyOf)
	if by == ledger.ByDay {
		slices.SortFunc(rows, func(a, b ledger.Row) int { return strings.Compare(a.Key, b.Key) })
	}
	return ledger.Breakdown{Total: sumRows(rows), Rows: rows, Doubts: listDoubts(cells[1]), Standing: events.Standing}, nil
}

func doubtsOf(filter ledger.Filter) grouping {
	return grouping{filter: filter, kind: summary.Doubts, key: "name", only: sqltext.Conditions{summary.HasDoubt}}
}

func listDoubts(cells []cell) (doubts []ledger.Doubt) {
	for _, row := range sumCells(cells, cell.itsKey) {
		doubts = append(doubts, summary.ParseDoubt(row.Key, row.Events))
	}
	return doubts
}

// Windows implements ledger.Reader. The windows have no end, so a sender whose clock runs ahead is not missed.
func (r *Reader) Windows(ctx context.Context, organizationID, sourceID string) (ledger.Windows, error) {
	const inWeek, inDay = 1, 2
	now := time.Now().Truncate(time.Minute)
	filter := ledger.Filter{OrganizationID: organizationID, SourceID: sourceID, Since: now.Add(-30 * day)}
	events, err := r.liveEvents(ctx, filter)
	if err != nil {
		return ledger.Windows{}, err
	}
	cells, err := r.readCells(ctx, events, grouping{
		filter: filter,
		kind:   summary.Sent,
		bucket: fmt.Sprintf("(millis >= %d) + (millis >= %d)", now.Add(-7*day).UnixMilli(), now.Add(-day).UnixMilli()),
		step:   time.Minute,
	})
	if err != nil {
		return ledger.Windows{}, err
	}
	windows := ledger.Windows{Standing: events.Standing}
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
