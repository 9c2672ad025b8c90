package cli

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

func (a *app) spendCommand() *cobra.Command {
	var query api.SpendQuery
	var csv bool
	command := a.command("spend", "Add up cost and tokens, each call once",
		"spanledger spend --by user --since 7d\nspanledger spend --by project --since 2026-04-01 --until 2026-05-01 --csv",
		func(ctx context.Context, client *api.Client, _ []string) error {
			if csv && a.json {
				return errors.New("give --csv or --json, not both")
			}
			spend, err := client.Spend(ctx, query)
			if err != nil {
				return err
			}
			defer a.warn(spend.Standing)
			if csv {
				if len(spend.Doubts) > 0 {
					a.note("spanledger: some events may not match the bill; run this without --csv to see which")
				}
				return api.WriteCSV(a.Stdout, api.SpendRecords(spend.By, spend.Rows), spend.Standing)
			}
			query.Since = spend.Since.Time
			return a.show(spend, func(p *page) {
				writeSpend(p, spend)
				a.writeDoubts(p, spend.Doubts, query.Filter)
			})
		})
	a.filterFlags(command, &query.Filter, " (default 30d)")
	command.Flags().StringVar(&query.By, "by", "model", "the `dimension`: user, model, project, source or day")
	command.Flags().BoolVar(&csv, "csv", false, "print CSV with exact amounts")
	completeFlag(command, "by", choices("user", "model", "project", "source", "day"))
	return command
}

func writeSpend(p *page, spend api.Spend) {
	rows := spend.Rows
	if spend.By == "model" {
		var rest api.Totals
		if rows, rest = api.CalledModels(rows); rest.Events > 0 {
			rows = append(rows, api.Row{Key: api.NotModels, Totals: rest})
		}
	}
	writeTotals(p, strings.ToUpper(spend.By), append(rows, api.Row{Key: "TOTAL", Totals: spend.Total}))
	writeParts(p, "The total", spend.Total)
	if len(spend.UnpricedModels) == 0 {
		return
	}
	p.blank()
	p.line("These models have usage with no reported cost and no price, so the amounts above leave it out:")
	for _, model := range spend.UnpricedModels {
		p.line("  %s (%s)", model.Model, plural(model.Events, "event"))
	}
}

// writeParts adds what the table's columns hold, where there is more to say than that each event is a plain model call.
func writeParts(p *page, subject string, total api.Totals) {
	var tokens []string
	for _, part := range []struct {
		count uint64
		words string
	}{{total.TokensCacheRead, "read from a cache"}, {total.TokensCacheWrite, "written to a cache"}, {total.TokensReasoning, "of reasoning"}} {
		if part.count > 0 {
			tokens = append(tokens, count(part.count)+" "+part.words)
		}
	}
	if len(tokens) == 0 && (total.ModelCalls == total.Events || total.ModelCalls+total.ToolCalls == 0) {
		return
	}
	p.blank()
	p.line("%s has %s and %s.", subject, plural(total.ModelCalls, "model call"), plural(total.ToolCalls, "tool call"))
	if len(tokens) > 0 {
		p.line("Its tokens include %s.", strings.Join(tokens, ", "))
	}
}

func writeTotals(p *page, heading string, rows []api.Row) {
	listing(p, rows, "", []string{heading, "EVENTS", "REPORTED", "ESTIMATED", "TOKENS IN", "TOKENS OUT"}, func(row api.Row) []string {
		reported, estimated := dollars(row.CostUSD), dollars(row.EstimatedCostUSD)
		switch {
		case row.UnpricedEvents == 0:
		case row.Spend().IsZero():
			reported, estimated = "", "unpriced"
		default:
			estimated += " + " + count(row.UnpricedEvents) + " unpriced"
		}
		return []string{row.Key, count(row.Events), reported, estimated, count(row.TokensInput), count(row.TokensOutput)}
	})
}
