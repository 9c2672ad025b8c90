package query

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
	"github.com/spanledger/spanledger/internal/store/summary"
)

// grouping asks for the totals of some events, in cells.
type grouping struct {
	filter ledger.Filter
	by     []ledger.Dimension
	// buckets, if set, has ascending times in Unix milliseconds. A cell's bucket is the last that its events have reached.
	buckets []int64
	// among, if set, takes the place of by. A cell's key is then the number of the first match that holds, from 1, or else 0.
	among []ledger.Match

	// asSent counts what was sent, wherever it is booked.
	asSent bool
	// inQuestion keeps to the events that are in doubt or unpriced.
	inQuestion bool
	// sums, if set, names those of summary.Arrays that are wanted, besides the events. The others stay zero, and their columns unread.
	sums []string
	// besideSpans marks a total that must agree with a grouping by thread or trace.
	besideSpans bool
	// only is more conditions on the events of a grouping that needs spans.
	only sqltext.Conditions
	// storedKeys leaves the look-up of keys to the reader of the cells.
	storedKeys bool
}

var onlySpend = []string{"cost_usd", "estimated_cost_usd"}

// dimensions lists all that the grouping tells events apart by, or selects them by.
func (g grouping) dimensions() []ledger.Dimension {
	all := slices.Clone(g.by)
	for _, match := range slices.Concat(g.filter.Matches, g.among) {
		all = append(all, match.By)
	}
	return all
}

// needsSpans reports whether nothing that is kept in the place of events can answer.
func (g grouping) needsSpans() bool {
	return g.besideSpans || slices.ContainsFunc(g.dimensions(), ledger.Dimension.IsFine)
}

// kind is the smallest kind of summary that can answer, if any can.
func (g grouping) kind() (summary.Kind, bool) {
	kinds := []summary.Kind{summary.ByModel, summary.ByUser, summary.ByDetail}
	if g.asSent {
		kinds = []summary.Kind{summary.Sent}
	} else if g.inQuestion {
		kinds = []summary.Kind{summary.Doubts, summary.ByDetail}
	}
	var facets []summary.Facet
	for _, by := range g.dimensions() {
		if by.IsFine() {
			if by != ledger.ByThread || !g.outsideThreads() {
				return summary.Kind{}, false
			}
			facets = append(facets, summary.InThread)
		}
		facets = append(facets, facetsOf(by)...)
	}
	i := slices.IndexFunc(kinds, func(kind summary.Kind) bool { return kind.Keeps(facets) })
	return kinds[max(i, 0)], i >= 0
}

// noThread selects the events that are in no thread, which summaries can tell from the others.
var noThread = ledger.Match{By: ledger.ByThread}

func (g grouping) outsideThreads() bool {
	return slices.Contains(g.filter.Matches, noThread) &&
		!slices.ContainsFunc(g.filter.Matches, func(match ledger.Match) bool { return match.By == ledger.ByThread && match != noThread })
}

// cuts lists the expressions of millis that the grouping depends on. Totals of a stretch of time serve only if each is the same throughout.
func (g grouping) cuts() (cuts []string) {
	if g.buckets != nil {
		cuts = append(cuts, roundedDown(g.buckets))
	}
	for _, by := range g.dimensions() {
		var cut string
		if by == ledger.ByTeam {
			cut = rosterOf(g.filter).epoch()
		} else if by.IsTime() {
			cut = dimensionOf(by, g.filter, sqltext.Tag).when
		}
		if cut != "" && !slices.Contains(cuts, cut) {
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// query is the grouping's cells in one portion: label, bucket, key0, key1 and so on, then total0, total1 and so on.
func (g grouping) query(p portion, label string) string {
	bucket, keys := "toInt64(0)", slices.Repeat([]string{"''"}, ledger.MaxDimensions)
	groups := []string{"bucket"}
	if g.buckets != nil {
		bucket = roundedDown(g.buckets)
	}
	for i, by := range g.by {
		d := dimensionOf(by, g.filter, p.tag)
		if p.names != "" && len(d.facets) > 0 {
			d.of = p.names
		}
		if !g.storedKeys {
			d.value = d.fullValue()
		}
		keys[i], groups = d.value, append(groups, d.of, d.when)
	}
	if g.among != nil {
		rank := "multiIf(false, 0, "
		for i, match := range g.among {
			rank += fmt.Sprintf("%s, %d, ", matchCondition(match, g.filter, p.tag), i+1)
		}
		rank += "0)"
		keys[0], groups = "toString("+rank+")", append(groups, rank)
	}
	selected := []string{label + " AS label", bucket + " AS bucket"}
	for i, key := range keys {
		selected = append(selected, fmt.Sprintf("CAST(%s AS String) AS key%d", key, i))
	}
	for i, term := range p.terms {
		if i > 0 && g.sums != nil && !slices.Contains(g.sums, summary.Arrays[i]) {
			selected = append(selected, fmt.Sprintf("%s AS total%d", zeroOf(summary.Arrays[i]), i))
		} else {
			selected = append(selected, fmt.Sprintf("sum(%s) AS total%d", term, i))
		}
	}
	where := matchConditions(g.filter, p.tag)
	if g.inQuestion {
		where = append(where, summary.InQuestion(p.terms))
	}
	return fmt.Sprintf("WITH %s SELECT %s%s GROUP BY %s", strings.Join(append([]string{p.millis + " AS millis"}, p.columns...), ", "),
		strings.Join(selected, ", "), strings.Join(append([]string{p.from}, where...), " AND "),
		strings.Join(slices.DeleteFunc(groups, func(group string) bool { return group == "" }), ", "))
}

// lookUpKeys finishes the cells of a query with storedKeys.
func (g grouping) lookUpKeys(cells []cell) {
	for key, by := range g.by {
		if directory := dimensionOf(by, g.filter, sqltext.Tag).directory; directory != nil {
			lookUp := directory.lookUp()
			for i := range cells {
				cells[i].keys[key] = lookUp(cells[i].keys[key])
			}
		}
	}
}

// zeroOf has the type of the sum of one of summary.Arrays.
func zeroOf(array string) string {
	if strings.HasSuffix(array, "_usd") {
		return "toDecimal128(0, 9)"
	}
	return "toUInt64(0)"
}
