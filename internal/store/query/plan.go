package query

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// The tables that portions come from.
const (
	inEvents = iota
	inSummaries
	inHistory
	tables
)

// portion is rows that hold a share of a grouping's totals, with the expressions that read them.
type portion struct {
	table int
	// from is the FROM and WHERE clauses, but for the grouping's matches.
	from   string
	millis string
	terms  []string
	tag    tagReader
	// columns defines those of event_store that the table lacks, as functions of its column names.
	columns []string
	names   string
}

// plan divides a grouping's events among the tables that stand for them. No event is in two portions.
func (r *Reader) plan(events eventSource, g grouping) []portion {
	return append(r.planStored(events, g), planHistory(events, g)...)
}

// planStored divides the stored events among summaries, events that have none, and the stretches of time that are finer than a summary.
func (r *Reader) planStored(events eventSource, g grouping) []portion {
	terms := summary.Terms()
	if g.asSent {
		terms = summary.Sent.Terms
	}
	ofEvents := func(where ...string) portion {
		from := events.from(slices.Concat(scopeAndPeriod(g.filter), g.only, where))
		return portion{table: inEvents, from: from, millis: summary.EventMillis, terms: terms, tag: sqltext.Tag}
	}
	kind, summarized := g.kind()
	if !summarized || events.SlicedTo == 0 {
		return []portion{ofEvents()}
	}
	asked := periodOf(g.filter)
	whole, divided := g.wholeGrains(kind.Grain, time.Unix(0, events.Now))
	if grains := (whole.until - whole.since) / kind.Grain.Milliseconds(); grains <= int64(len(divided)) {
		return []portion{ofEvents()}
	}
	unsummarized := events.Unsummarized(events.Now)
	// The versions of a row agree in its key, so that may be tested before FINAL. The arrays of a granule's other rows then stay unread.
	key := append(sqltext.InScope(g.filter), kind.Rows(whole.since, whole.until, onlyUsers(g.filter)))
	where := sqltext.Conditions{events.Owned(), "NOT " + unsummarized, whole.inMillis()}
	var finer []string
	if whole != asked {
		finer = append(finer, period{asked.since, whole.since}.condition(), period{whole.until, asked.until}.condition())
	}
	if len(divided) > 0 {
		where = append(where, "intDiv(millis, 1000) NOT IN ("+sqltext.Numbers(divided)+")")
		finer = append(finer, fmt.Sprintf("%s AND toStartOfInterval(event_time, INTERVAL %d MINUTE) IN (%s)",
			whole.condition(), kind.Grain/time.Minute, sqltext.Numbers(divided)))
	}
	portions := []portion{ofEvents(unsummarized), {
		table: inSummaries, millis: summary.Millis, terms: summary.Arrays, tag: summary.Tag, columns: kind.Columns(), names: "names",
		from: fmt.Sprintf(" FROM %s FINAL ARRAY JOIN names, minutes, %s PREWHERE %s WHERE %s",
			r.db.Table("summaries"), strings.Join(summary.Arrays, ", "), key, where),
	}}
	if len(finer) > 0 {
		portions = append(portions, ofEvents("NOT "+unsummarized, anyOf(finer)))
	}
	return portions
}

// listedDays bounds the days whose starts a query lists. Earlier ones are read from events.
const listedDays = 3_000

// wholeGrains finds the stretch that summaries of a grain can serve, and the starts, in Unix seconds, of
// the grains in it that they cannot: those in which a bucket, a day or somebody's time in a team begins.
func (g grouping) wholeGrains(grain time.Duration, now time.Time) (whole period, divided []int64) {
	whole = periodOf(g.filter).inWhole(grain)
	edges, dimensions := slices.Clone(g.buckets), g.dimensions()
	if slices.Contains(dimensions, ledger.ByTeam) {
		edges = append(edges, rosterOf(g.filter).moves()...)
	}
	if zone := g.filter.Location(); slices.ContainsFunc(dimensions, ledger.Dimension.IsTime) && !daysFit(zone, whole, grain) {
		whole = period{max(whole.since, now.Add(-listedDays*day).UnixMilli()), min(whole.until, now.Add(day).UnixMilli())}.inWhole(grain)
		edges = append(edges, stepStarts(zone, whole, day)...)
	}
	millis := grain.Milliseconds()
	for _, edge := range edges {
		if edge%millis != 0 && whole.since < edge && edge < whole.until {
			divided = append(divided, edge/millis*millis/1000)
		}
	}
	slices.Sort(divided)
	return whole, slices.Compact(divided)
}
