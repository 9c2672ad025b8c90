// Package waterfall arranges the spans of a trace as a tree on a time line.
package waterfall

import (
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/api"
)

// minWidth keeps an instant visible.
const minWidth = 0.4

// Waterfall holds every span of a trace once, each after its parent.
type Waterfall struct {
	Rows       []Row
	Start      time.Time
	DurationNs uint64
}

// Row is one span. X and Width are percentages of the trace's duration.
type Row struct {
	*api.Outline
	Depth       int
	HasChildren bool
	// MissingParent marks a span whose parent is not stored.
	MissingParent bool
	// InCycle marks the span at which a loop of parent links was cut.
	InCycle  bool
	X, Width float64
}

const noParent = -1

// New lays out spans, which are in order of start time.
func New(spans []api.Outline) Waterfall {
	if len(spans) == 0 {
		return Waterfall{}
	}
	parents := findParents(spans)
	cut := cutCycles(parents)
	children := make([][]int, len(spans))
	var pending []int
	for at, parent := range slices.Backward(parents) {
		if parent == noParent {
			pending = append(pending, at)
		} else {
			children[parent] = append(children[parent], at)
		}
	}

	w := Waterfall{Rows: make([]Row, 0, len(spans))}
	depths := make([]int, len(spans))
	for len(pending) > 0 {
		at := pending[len(pending)-1]
		pending = append(pending[:len(pending)-1], children[at]...)
		if parents[at] != noParent {
			depths[at] = depths[parents[at]] + 1
		}
		w.Rows = append(w.Rows, Row{
			Outline:       &spans[at],
			Depth:         depths[at],
			HasChildren:   len(children[at]) > 0,
			MissingParent: parents[at] == noParent && !cut[at] && spans[at].ParentSpanID != "",
			InCycle:       cut[at],
		})
	}
	w.placeBars()
	return w
}

// findParents prefers a parent in the span's own project or source, as one id may be stored in several.
func findParents(spans []api.Outline) []int {
	type scopedID struct {
		project, source, id string
	}
	inScope := make(map[scopedID]int, len(spans))
	anywhere := make(map[string]int, len(spans))
	for at := range spans {
		span := &spans[at]
		inScope[scopedID{span.Project, span.SourceID, span.SpanID}] = at
		anywhere[span.SpanID] = at
	}
	parents := make([]int, len(spans))
	for at := range spans {
		span := &spans[at]
		parent, found := inScope[scopedID{span.Project, span.SourceID, span.ParentSpanID}]
		if !found {
			parent, found = anywhere[span.ParentSpanID]
		}
		if !found || span.ParentSpanID == "" {
			parent = noParent
		}
		parents[at] = parent
	}
	return parents
}

// cutCycles makes a root of one span in each loop, and reports which.
func cutCycles(parents []int) []bool {
	cut := make([]bool, len(parents))
	walkOf := make([]int, len(parents))
	for start := range parents {
		walk, at := start+1, start
		for at != noParent && walkOf[at] == 0 {
			walkOf[at], at = walk, parents[at]
		}
		if at != noParent && walkOf[at] == walk {
			parents[at], cut[at] = noParent, true
		}
	}
	return cut
}

// start is exact where the span has a start time, as an event's time may be rounded.
func (r Row) start() time.Time {
	if nanos := int64(r.StartTimeUnixNano); nanos > 0 {
		return time.Unix(0, nanos)
	}
	return r.EventTime.Time
}

func (w *Waterfall) placeBars() {
	w.Start = slices.MinFunc(w.Rows, func(a, b Row) int { return a.start().Compare(b.start()) }).start()
	for _, row := range w.Rows {
		offset := uint64(row.start().Sub(w.Start))
		// A duration that overflows the sum still spans the whole line.
		w.DurationNs = max(w.DurationNs, offset+row.DurationNs, offset, row.DurationNs)
	}
	scale := 100 / float64(max(w.DurationNs, 1))
	for at := range w.Rows {
		row := &w.Rows[at]
		row.X = min(float64(row.start().Sub(w.Start))*scale, 100-minWidth)
		row.Width = min(max(float64(row.DurationNs)*scale, minWidth), 100-row.X)
	}
}
