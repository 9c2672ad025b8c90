package web

import (
	"cmp"
	"slices"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/web/waterfall"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

const (
	indentPixels = 14
	// maxIndent leaves room for the name of a span that is nested very deeply.
	maxIndent = 16
)

type tracePage struct {
	frame
	waterfall.Waterfall
	ID    string
	Total api.Totals
	// LeftOut counts the spans that have a figure which totals take from other spans.
	LeftOut, Orphans uint64
	Lines            []traceLine
	Panel            spanPanel
}

// traceLine is a row of the waterfall, with the parts worked out that are slow in a template.
type traceLine struct {
	waterfall.Row
	Link          string
	Level, Indent int
	Selected      bool
}

type spanPanel struct {
	frame
	*api.Span
	SourceName string
}

func (v *visit) panel(span *api.Span) spanPanel {
	return spanPanel{v.frame, span, v.org.SourceName(span.SourceID)}
}

func showTrace(v *visit) error {
	trace, err := v.org.Trace(v.context(), v.r.PathValue("id"))
	if err != nil {
		return err
	}
	page := tracePage{Waterfall: waterfall.New(trace.Spans), ID: trace.Spans[0].TraceID}
	root := page.Rows[0].Span
	page.frame = v.framed(root.Name, tracesPath)
	selected := v.selectedSpan(trace)
	if selected == nil && v.query.Has("span") {
		page.Problem = "The span that this link names is not stored. The rest of its trace is shown."
	}
	page.Panel = v.panel(cmp.Or(selected, root))

	copies := make(map[string]int, len(trace.Spans))
	for _, span := range trace.Spans {
		page.add(span.Event)
		copies[span.SpanID]++
	}
	for _, row := range page.Rows {
		// One span id can be stored in several projects, and then only the event id tells them apart.
		key := row.SpanID
		if copies[key] > 1 {
			key = row.EventID
		}
		page.Lines = append(page.Lines, traceLine{
			Row:      row,
			Link:     page.Link(tracesPath+"/"+page.ID, "span", key),
			Level:    row.Depth + 1,
			Indent:   min(row.Depth, maxIndent) * indentPixels,
			Selected: row.Span == page.Panel.Span,
		})
		if row.MissingParent {
			page.Orphans++
		}
	}
	return v.render("trace", page)
}

// add counts an event as the dashboard does.
func (p *tracePage) add(event api.Event) {
	counted := api.Totals{Events: 1, EstimatedCostUSD: event.EstimatedCostUSD}
	if !event.CostLeftOut {
		counted.CostUSD = event.CostUSD
	}
	if !event.TokensLeftOut {
		counted.TokensInput, counted.TokensOutput = event.TokensInput, event.TokensOutput
	}
	if event.Failed {
		counted.Errors = 1
	}
	if event.Unpriced {
		counted.UnpricedEvents = 1
	}
	if event.CostLeftOut || event.TokensLeftOut {
		p.LeftOut++
	}
	p.Total.Add(counted)
}

// Colour is the class of a bar.
func (l traceLine) Colour() string {
	switch {
	case l.Failed:
		return "failed"
	case l.EventType == ledger.APICall:
		return "c1"
	case l.EventType == ledger.ToolInvocation:
		return "c2"
	}
	return "c0"
}

func (v *visit) selectedSpan(trace api.Trace) *api.Span {
	key := v.query.Get("span")
	at := slices.IndexFunc(trace.Spans, func(span api.Span) bool { return span.SpanID == key || span.EventID == key })
	if at < 0 {
		return nil
	}
	return &trace.Spans[at]
}

func showSpan(v *visit) error {
	trace, err := v.org.Trace(v.context(), v.r.PathValue("id"))
	if err != nil {
		return err
	}
	span := v.selectedSpan(trace)
	if span == nil {
		return registry.Errorf(registry.ErrNotFound, "the trace has no span %.80q", v.query.Get("span"))
	}
	return v.render("span", v.panel(span))
}

// Offset is how long after the span's start an event happened.
func (p spanPanel) Offset(event api.SpanEvent) uint64 {
	return max(event.TimeUnixNano, p.StartTimeUnixNano) - p.StartTimeUnixNano
}

// Badges say what is unusual about a span.
func (l traceLine) Badges() (badges []badge) {
	if l.Failed {
		badges = append(badges, badge{"error", "bad"})
	}
	if l.TokensLeftOut || l.CostLeftOut {
		badges = append(badges, badge{Text: "left out"})
	}
	if l.MissingParent {
		badges = append(badges, badge{"parent missing", "warn"})
	}
	if l.InCycle {
		badges = append(badges, badge{"parent loop", "warn"})
	}
	return badges
}

func (p spanPanel) ContentDropped() bool {
	return p.Attributes[attr.DropContent] == true
}
