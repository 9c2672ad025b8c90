package web

import (
	"errors"
	"slices"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/web/waterfall"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
)

const (
	indentPixels = 14
	// maxIndent leaves room for the name of a span that is nested very deeply.
	maxIndent = 16
	// maxLines is as many as a browser shows with ease.
	maxLines = 20_000
	// blockLines is in trace.css too.
	blockLines = 100
)

type tracePage struct {
	frame
	waterfall.Waterfall
	service.TraceHead
	ID       string
	Standing api.Standing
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
	api.Span
	SourceName func(id string) string
}

func (v *visit) panel(span api.Span) spanPanel {
	return spanPanel{v.frame, span, v.org.SourceName}
}

func showTrace(v *visit) error {
	trace, err := v.org.OpenTrace(v.context(), v.r.PathValue("id"))
	if err != nil {
		return err
	}
	page := tracePage{TraceHead: trace.Head(maxLines), ID: trace.ID, Standing: trace.Standing}
	page.Waterfall = waterfall.New(page.Spans)
	root := page.Rows[0]
	page.frame = v.framed(root.Name, tracesPath)

	selected, err := trace.Span(v.context(), v.query.Get("span"))
	if errors.Is(err, registry.ErrNotFound) {
		if v.query.Has("span") {
			page.Problem = "The span that this link names is not stored. The rest of its trace is shown."
		}
		selected, err = trace.Span(v.context(), root.EventID)
	}
	if err != nil {
		return err
	}
	page.Panel = v.panel(selected)
	page.addLines()
	return v.render("trace", page)
}

func (p *tracePage) addLines() {
	copies := make(map[string]int, len(p.Rows))
	for _, row := range p.Rows {
		copies[row.SpanID]++
	}
	p.Lines = make([]traceLine, len(p.Rows))
	for at, row := range p.Rows {
		// One span id can be stored in several projects, and then only the event id tells them apart.
		key := row.SpanID
		if copies[key] > 1 {
			key = row.EventID
		}
		// The parent may be among the spans that are not shown.
		row.MissingParent = row.MissingParent && !p.Cut
		p.Lines[at] = traceLine{
			Row:      row,
			Link:     p.Link(tracesPath+"/"+p.ID, "span", key),
			Level:    row.Depth + 1,
			Indent:   min(row.Depth, maxIndent) * indentPixels,
			Selected: row.EventID == p.Panel.EventID,
		}
		if row.MissingParent {
			p.Orphans++
		}
		if row.TokensLeftOut || row.CostLeftOut {
			p.LeftOut++
		}
	}
}

// Blocks groups the lines, so that a browser lays out only those near the screen.
func (p tracePage) Blocks() [][]traceLine {
	return slices.Collect(slices.Chunk(p.Lines, blockLines))
}

func (p tracePage) Caveats() caveatNotice {
	return caveatNotice{p.frame, p.Standing, p.ID}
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

// Badges say what is unusual about a span.
func (l traceLine) Badges() (badges []badge) {
	if l.Audit.Denied() {
		badges = append(badges, badge{l.Audit.Label(), "bad"})
	} else if l.Audit != nil {
		badges = append(badges, badge{Text: l.Audit.Label()})
	}
	if l.Failed {
		badges = append(badges, badge{"error", "bad"})
	}
	if l.TokensLeftOut || l.CostLeftOut {
		badges = append(badges, badge{Text: "left out"})
	} else if l.CopyOf != nil {
		badges = append(badges, badge{Text: "copy"})
	}
	if l.Doubt != "" {
		badges = append(badges, badge{"in doubt", "warn"})
	}
	if l.MissingParent {
		badges = append(badges, badge{"parent missing", "warn"})
	}
	if l.InCycle {
		badges = append(badges, badge{"parent loop", "warn"})
	}
	return badges
}

func showSpan(v *visit) error {
	span, err := v.org.Span(v.context(), v.r.PathValue("id"), v.query.Get("span"))
	if err != nil {
		return err
	}
	return v.render("span", v.panel(span))
}

// Offset is how long after the span's start an event happened.
func (p spanPanel) Offset(event api.SpanEvent) uint64 {
	return max(event.TimeUnixNano, p.StartTimeUnixNano) - p.StartTimeUnixNano
}

// FromCopy reports whether totals count a figure for the span that only a copy of its call reported.
func (p spanPanel) FromCopy() bool {
	differs := func(counted, own uint64) bool { return counted != 0 && counted != own }
	return !p.Counted.CostUSD.IsZero() && !p.Counted.CostUSD.Equal(p.CostUSD.Decimal) ||
		differs(p.Counted.TokensInput, p.TokensInputAll) || differs(p.Counted.TokensOutput, p.TokensOutputAll)
}

func (p spanPanel) ContentDropped() bool {
	return p.Attributes[attr.DropContent] == true
}
