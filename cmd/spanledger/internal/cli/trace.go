package cli

import (
	"bufio"
	"cmp"
	"context"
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
			if a.json {
				return a.copyTrace(ctx, client, args[0])
			}
			var lines []treeLine
			leftOut := false
			summary, err := client.EachOutline(ctx, args[0], func(span api.Outline) error {
				lines, leftOut = append(lines, newTreeLine(span)), leftOut || span.TokensLeftOut || span.CostLeftOut
				return nil
			})
			if err != nil {
				return err
			}
			defer a.warn(summary.Standing)
			return a.show(nil, func(p *page) {
				writeTree(p, lines)
				if leftOut {
					p.blank()
					p.line("A figure is left out of totals where another span reports the same call.")
				}
			})
		})
}

// copyTrace prints each span as it arrives, as a whole trace may not fit in memory.
func (a *app) copyTrace(ctx context.Context, client *api.Client, id string) error {
	buffered := bufio.NewWriter(a.Stdout)
	out := api.TraceWriter{Encode: encodeJSON, To: buffered}
	summary, err := client.EachSpan(ctx, id, func(span api.Span) error { return out.Add(span) })
	if err != nil {
		return err
	}
	defer a.warn(summary.Standing)
	return cmp.Or(out.Finish(summary), buffered.Flush())
}

// treeKey has the project or source, as one trace id in two of them is two trees.
type treeKey struct{ in, spanID string }

// treeLine is all that is kept of a span.
type treeLine struct {
	key, parent treeKey
	cells       []string
}

func newTreeLine(span api.Outline) treeLine {
	in := cmp.Or(span.Project, span.SourceID)
	return treeLine{treeKey{in, span.SpanID}, treeKey{in, span.ParentSpanID}, []string{
		cmp.Or(span.Name, "(unnamed)"),
		span.SpanID,
		in,
		time.Duration(span.DurationNs).Round(time.Microsecond).String(),
		span.Target,
		cmp.Or(span.AttributedActor, api.Unattributed),
		tokenPair(span.TokensInputAll, span.TokensOutputAll),
		costOf(span.Event),
		notesOn(span.Event),
	}}
}

func writeTree(p *page, lines []treeLine) {
	rows := [][]string{{"SPAN", "ID", "IN", "DURATION", "TARGET", "USER", "TOKENS", "COST", "NOTES"}}
	walkTree(lines, func(line treeLine, depth int) {
		line.cells[0] = strings.Repeat("  ", min(depth, maxIndent)) + line.cells[0]
		rows = append(rows, line.cells)
	})
	p.table(rows)
}

// walkTree visits each span once, parents first. A span whose parent is missing, or is in a cycle, is a root.
func walkTree(lines []treeLine, visit func(line treeLine, depth int)) {
	present, children := map[treeKey]bool{}, map[treeKey][]int{}
	for i, line := range lines {
		present[line.key] = true
		children[line.parent] = append(children[line.parent], i)
	}
	visited := make([]bool, len(lines))
	var walk func(i, depth int)
	walk = func(i, depth int) {
		if visited[i] {
			return
		}
		visited[i] = true
		visit(lines[i], depth)
		for _, child := range children[lines[i].key] {
			walk(child, depth+1)
		}
	}
	for i, line := range lines {
		if !present[line.parent] {
			walk(i, 0)
		}
	}
	for i := range lines {
		walk(i, 0)
	}
}

func costOf(event api.Event) string {
	switch counted := event.Counted.CostUSD; {
	case !counted.IsZero() && !counted.Equal(event.CostUSD.Decimal):
		return dollars(counted) + " from a copy"
	case !event.CostUSD.IsZero():
		return dollars(event.CostUSD)
	case !event.EstimatedCostUSD.IsZero():
		return dollars(event.EstimatedCostUSD) + " estimated"
	case event.Unpriced:
		return "unpriced"
	}
	return ""
}

func notesOn(event api.Event) string {
	var notes []string
	if event.Audit != nil {
		notes = append(notes, event.Audit.Summary())
	}
	if event.Failed {
		notes = append(notes, "failed")
	}
	if other := event.CopyOf; other != nil {
		note := "copy of span " + other.SpanID
		if other.TraceID != event.TraceID {
			note += " of trace " + other.TraceID
		}
		if other.Project != event.Project || other.SourceID != event.SourceID {
			note += " in " + cmp.Or(other.Project, other.SourceID)
		}
		notes = append(notes, note)
	}
	switch {
	case event.TokensLeftOut && event.CostLeftOut:
		notes = append(notes, "tokens and cost left out of totals")
	case event.TokensLeftOut:
		notes = append(notes, "tokens left out of totals")
	case event.CostLeftOut:
		notes = append(notes, "cost left out of totals")
	}
	if event.Doubt != "" {
		notes = append(notes, "doubt: "+event.Doubt)
	}
	return strings.Join(notes, "; ")
}
