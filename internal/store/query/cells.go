package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// grouping asks for the totals of some events, in cells.
type grouping struct {
	filter ledger.Filter
	kind   summary.Kind
	// bucket, if set, is an expression of millis that changes only at multiples of step.
	bucket string
	step   time.Duration
	// key, if set, is an expression of the kind's name.
	key string
	// only spares the reading of events that add nothing.
	only sqltext.Conditions
	// byOrigin keeps projects and sources apart.
	byOrigin bool
	// onlySpend leaves the counts of the totals meaningless, and their columns unread.
	onlySpend bool
}

// inSteps makes each bucket the start of a step, in Unix milliseconds.
func (g grouping) inSteps(step time.Duration) grouping {
	g.bucket, g.step = fmt.Sprintf("intDiv(millis, %[1]d) * %[1]d", step.Milliseconds()), step
	return g
}

// cell holds totals. Its other fields are zero unless they were grouped by. Several cells may be alike in all of those.
type cell struct {
	bucket               int64
	key, project, source string
	ledger.Totals
}

// readCells asks each table once for all the groupings, so that they agree with each other.
// It asks both at the same time, as planning takes half of a short query's time and only one core.
func (r *Reader) readCells(ctx context.Context, events eventSource, groupings ...grouping) ([][]cell, error) {
	var selects [2][]string
	for i, g := range groupings {
		origin := "'' AS project, '' AS source"
		if g.byOrigin {
			origin = "project_id AS project, source_id AS source"
		}
		for _, p := range r.plan(events, g) {
			if g.onlySpend {
				spend := p.terms[2:4]
				p.terms = summary.OnlyCount("1")
				copy(p.terms[2:], spend)
			}
			selects[p.table] = append(selects[p.table], fmt.Sprintf(`WITH %s AS millis, %s AS name
				SELECT toUInt8(%d), toInt64(%s) AS bucket, %s AS key, %s, sum(%s)%s GROUP BY bucket, key, project, source`,
				p.millis, p.name, i, cmp.Or(g.bucket, "0"), cmp.Or(g.key, "''"), origin, strings.Join(p.terms, "), sum("), p.from))
		}
	}
	var found [len(selects)][][]cell
	var queries errgroup.Group
	for table := range selects {
		found[table] = make([][]cell, len(groupings))
		if len(selects[table]) > 0 {
			queries.Go(func() error { return r.scanCells(ctx, selects[table], found[table]) })
		}
	}
	err := queries.Wait()
	cells := found[inEvents]
	for i := range cells {
		cells[i] = append(cells[i], found[inSummaries][i]...)
	}
	return cells, err
}

func (r *Reader) scanCells(ctx context.Context, selects []string, cells [][]cell) error {
	var i uint8
	var c cell
	return r.db.Each(ctx, "("+strings.Join(selects, ") UNION ALL (")+")", nil, append([]any{&i, &c.bucket, &c.key, &c.project, &c.source}, summary.Targets(&c.Totals)...), func() error {
		if c.Events > 0 {
			cells[i] = append(cells[i], c)
		}
		return nil
	})
}

// The tables that portions come from.
const (
	inEvents = iota
	inSummaries
)

// portion is rows that hold a share of a grouping's totals, with the expressions that read them.
type portion struct {
	table        int
	millis, name string
	terms        []string
	from         string
}

// plan divides a grouping's events among summaries, events that have none, and the ends of the period that are finer than a summary.
func (r *Reader) plan(events eventSource, g grouping) []portion {
	ofEvents := func(where ...string) portion {
		return portion{inEvents, summary.EventMillis, g.kind.Name, g.kind.Terms, events.from(slices.Concat(filterConditions(g.filter), g.only, where))}
	}
	asked := periodOf(g.filter)
	whole := asked.inWhole(g.kind.Grain)
	if events.SlicedTo == 0 || whole.since >= whole.until || g.step%g.kind.Grain != 0 {
		return []portion{ofEvents()}
	}
	unsummarized := events.Unsummarized(events.Now)
	const hour = int64(time.Hour / time.Millisecond)
	where := append(sqltext.InScope(g.filter), "kind = '"+g.kind.ID+"'", events.Owned(), "NOT "+unsummarized, sqltext.Unexpired,
		fmt.Sprintf("hour BETWEEN %d AND %d AND millis >= %d AND millis < %d", whole.since/hour, (whole.until-1)/hour, whole.since, whole.until))
	portions := []portion{
		{inSummaries, "(toInt64(hour) * 60 + minutes) * 60000", "names", summary.Arrays, fmt.Sprintf(" FROM %s FINAL ARRAY JOIN names, minutes, %s WHERE %s",
			r.db.Table("summaries"), strings.Join(summary.Arrays, ", "), where)},
		ofEvents(unsummarized),
	}
	if whole != asked {
		portions = append(portions, ofEvents("NOT "+unsummarized,
			"("+period{asked.since, whole.since}.condition()+" OR "+period{whole.until, asked.until}.condition()+")"))
	}
	return portions
}

// sumCells lists the totals of each key, by falling spend.
func sumCells(cells []cell, keyOf func(cell) string) []ledger.Row {
	var rows []ledger.Row
	indexOf := map[string]int{}
	for _, c := range cells {
		key := keyOf(c)
		if i, known := indexOf[key]; known {
			rows[i].Add(c.Totals)
		} else {
			indexOf[key], rows = len(rows), append(rows, ledger.Row{Key: key, Totals: c.Totals})
		}
	}
	slices.SortFunc(rows, func(a, b ledger.Row) int {
		return cmp.Or(b.Spend().Cmp(a.Spend().Decimal), cmp.Compare(b.Events, a.Events), strings.Compare(a.Key, b.Key))
	})
	return rows
}

func sumRows(rows []ledger.Row) (total ledger.Totals) {
	for _, row := range rows {
		total.Add(row.Totals)
	}
	return total
}

func (c cell) itsKey() string     { return c.key }
func (c cell) itsProject() string { return c.project }
func (c cell) itsSource() string  { return c.source }
func (c cell) itsDay() string     { return time.UnixMilli(c.bucket).UTC().Format(time.DateOnly) }
