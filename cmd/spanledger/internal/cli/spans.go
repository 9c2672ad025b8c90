package cli

import (
	"cmp"
	"context"
	"math"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

// spanPageSize is well below the API's limit, as one span can hold megabytes of prompt.
const spanPageSize = 500

func (a *app) spansCommand() *cobra.Command {
	var query api.SpanQuery
	var limit int
	command := a.command("spans", "Search spans, newest first",
		"spanledger spans --user dev@example.com --since 24h\nspanledger spans --meta plan=pro --limit 0 --json",
		func(ctx context.Context, client *api.Client, _ []string) error {
			if limit < 0 {
				return errNegativeLimit
			}
			return a.printSpans(ctx, client, query, cmp.Or(limit, math.MaxInt))
		})
	a.filterFlags(command, &query.Filter, "")
	flags := command.Flags()
	textFlag(command, "trace-group", "only this trace group `id`", &query.TraceGroup)
	textFlag(command, "doubt", "only spans in doubt for this `cause`, as spend lists them", &query.Doubt)
	textFlag(command, "sender", "only spans that this `library` made", &query.Sender)
	completeFlag(command, "doubt", choices(ledger.DoubtCauses...))
	flags.BoolVar(&query.OnlyFailed, "failed", false, "only spans with an error status")
	flags.BoolVar(&query.OnlyDenied, "denied", false, "only permission decisions that refused a coding agent's tool")
	flags.StringArrayVar(&query.Metadata, "meta", nil, "only metadata with `KEY=VALUE`, or with KEY; may be repeated")
	flags.IntVarP(&limit, "limit", "n", api.DefaultSpanLimit, "the most spans to print; 0 prints all")
	return command
}

func (a *app) printSpans(ctx context.Context, client *api.Client, query api.SpanQuery, limit int) error {
	var unsettled spell
	for left := limit; left > 0; {
		query.Limit = min(left, spanPageSize)
		page, err := client.Spans(ctx, query)
		if err != nil {
			return err
		}
		if unsettled.begins(page.Provisional) || query.Page == "" {
			a.warn(page.Standing)
		}
		if err := showLines(a, page.Spans, spanLine); err != nil || page.Next == "" {
			return err
		}
		query.Page, left = page.Next, left-len(page.Spans)
	}
	if !a.json {
		a.note("Stopped at %d spans; raise --limit for more.", limit)
	}
	return nil
}

func spanLine(span api.Span) string {
	line := span.TraceID + "  " + eventLine(span.Event) + "  " + cmp.Or(span.AttributedActor, api.Unattributed)
	if notes := notesOn(span.Event); notes != "" {
		line += "  [" + notes + "]"
	}
	return line
}
