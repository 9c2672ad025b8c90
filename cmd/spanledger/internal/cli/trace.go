package cli

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

// maxIndent keeps a very deep trace on the screen.
const maxIndent = 20

func (a *app) traceCommand() *cobra.Command {
	return a.command("trace TRACE_ID", "Show a trace as a tree, or with --json all of each span",
		"spanledger trace 0af7651916cd43dd8448eb211c80319c --json",
		func(ctx context.Context, client *api.Client, args []string) error {
			trace, err := client.Trace(ctx, args[0])
			if err != nil {
				return err
			}
			return a.show(trace, func(p *page) { writeTrace(p, trace.Spans) })
		})
}

func writeTrace(p *page, spans []api.Span) {
	rows := [][]string{{"SPAN", "ID", "IN", "DURATION", "TARGET", "USER", "TOKENS", "COST", "NOTES"}}
	walkTree(spans, func(span *api.Span, depth int) {
		rows = append(rows, []string{
			strings.Repeat("  ", min(depth, maxIndent)) + cmp.Or(span.Name, "(unnamed)"),
			span.SpanID,
			cmp.Or(span.Project, span.SourceID),
			time.Duration(span.DurationNs).Round(time.Microsecond).String(),
			span.Target,
			cmp.Or(span.AttributedActor, api.Unattributed),
			tokensOf(span.Event),
			costOf(span.Event),
			notesOn(span),
		})
	})
	p.table(rows)
	if slices.ContainsFunc(spans, func(span api.Span) bool { return span.TokensLeftOut || span.CostLeftOut }) {
		p.blank()
		p.line("A figure is left out of totals where other spans of the trace report the same call.")
	}
}

// walkTree visits each span once, parents first. A span whose parent is missing, or is in a cycle, is a root.
func walkTree(spans []api.Span, visit func(span *api.Span, depth int)) {
	// One trace id in two projects is two trees.
	type key struct{ project, source, id string }
	present, children := map[key]bool{}, map[key][]int{}
	parentOf := func(span api.Span) key { return key{span.Project, span.SourceID, span.ParentSpanID} }
	for i, span := range spans {
		present[key{span.Project, span.SourceID, span.SpanID}] = true
		children[parentOf(span)] = append(children[parentOf(span)], i)
	}
	visited := make([]bool, len(spans))
	var walk func(i, depth int)
	walk = func(i, depth int) {
		if visited[i] {
			return
		}
		visited[i] = true
		span := &spans[i]
		visit(span, depth)
		for _, child := range children[key{span.Project, span.SourceID, span.SpanID}] {
			walk(child, depth+1)
		}
	}
	for i, span := range spans {
		if !present[parentOf(span)] {
			walk(i, 0)
		}
	}
	for i := range spans {
		walk(i, 0)
	}
}

func costOf(event api.Event) string {
	switch {
	case !event.CostUSD.IsZero():
		return dollars(event.CostUSD)
	case !event.EstimatedCostUSD.IsZero():
		return dollars(event.EstimatedCostUSD) + " estimated"
	case event.Unpriced:
		return "unpriced"
	}
	return ""
}

func notesOn(span *api.Span) string {
	var notes []string
	if span.Failed {
		notes = append(notes, "failed")
	}
	switch {
	case span.TokensLeftOut && span.CostLeftOut:
		notes = append(notes, "tokens and cost left out of totals")
	case span.TokensLeftOut:
		notes = append(notes, "tokens left out of totals")
	case span.CostLeftOut:
		notes = append(notes, "cost left out of totals")
	}
	return strings.Join(notes, "; ")
}
