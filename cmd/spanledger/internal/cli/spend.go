package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

func (a *app) spendCommand() *cobra.Command {
	var query api.SpendQuery
	var csv bool
	command := a.command("spend", "Add up cost and tokens, each call once",
		"spanledger spend --by user --since 7d\nspanledger spend --by team,model --month 2026-11 --csv\nspanledger spend --by thread --customer acme --limit 10",
		func(ctx context.Context, client *api.Client, _ []string) error {
			if csv && a.json {
				return errors.New("give --csv or --json, not both")
			}
			if query.Limit < 0 {
				return errNegativeLimit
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
				return api.WriteSpendCSV(a.Stdout, spend)
			}
			if query.Since.IsZero() && query.Month == "" {
				query.Since = spend.Since.Time
			}
			return a.show(spend, func(p *page) {
				writeSpend(p, spend)
				a.writeDoubts(p, spend.Doubts, query.Filter)
			})
		})
	a.filterFlags(command, &query.Filter, " (default 30d)")
	command.Flags().StringVar(&query.By, "by", "model", "the `dimension`, or two with a comma between them: user, team, customer, model,\n"+
		"provider, tool, service, project, source, thread, trace, day, month or tag:KEY")
	command.Flags().IntVarP(&query.Limit, "limit", "n", 0, "list only this many `rows`, those with most spend (default: 100 threads or traces, else all)")
	command.Flags().BoolVar(&csv, "csv", false, "print CSV with exact amounts")
	completeFlag(command, "by", choices(ledger.Dimensions...))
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
	if left := spend.LeftOut; left != nil {
		rows = append(rows, api.Row{Key: "(" + plural(left.Rows, "more row") + ")", Totals: left.Totals})
	}
	writeTotals(p, spend.By, append(rows, api.Row{Key: "TOTAL", Totals: spend.Total}))
	if spend.TimeZone != "UTC" && slices.ContainsFunc(strings.Split(spend.By, ","), func(by string) bool { return ledger.Dimension(by).IsTime() }) {
		p.blank()
		p.line("Days and months are those of %s.", spend.TimeZone)
	}
	writeParts(p, "The total", spend.Total)
	if len(spend.UnpricedModels) == 0 {
		return
	}
	p.blank()
	p.line("These models have usage with no reported cost and no price, so the amounts above leave it out:")
	for _, model := range spend.UnpricedModels {
		p.line("  %s (%s)", model.Model, plural(model.Events, "event"))
	}
	p.line("An admin can price them with 'spanledger price set MODEL --input X --output Y', and then 'spanledger reprice'.")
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
	if total.TokensCacheUnpriced > 0 {
		p.line("What caching saved is not known for %s.", plural(total.TokensCacheUnpriced, "cached token"))
	}
}

// writeTotals takes the name of the rows' key, or those of their two keys with a comma between them.
func writeTotals(p *page, by string, rows []api.Row) {
	keys := strings.Split(strings.ToUpper(by), ",")
	header := slices.Concat(keys, []string{"EVENTS", "REPORTED", "ESTIMATED", "SPEND", "TOKENS IN", "TOKENS OUT", "CACHE HITS", "CACHE SAVED"})
	listing(p, rows, "", header, func(row api.Row) []string {
		reported, estimated := dollars(row.CostUSD), dollars(row.EstimatedCostUSD)
		if row.UnpricedEvents > 0 && row.Spend().IsZero() {
			reported, estimated = "", "unpriced"
		}
		var hits string
		if row.TokensCacheRead+row.TokensCacheWrite > 0 {
			hits = percent(row.CacheHitRate())
		}
		return append([]string{row.Key, row.SecondKey}[:len(keys)],
			count(row.Events), reported, estimated, spendCell(row.Totals), count(row.TokensInput), count(row.TokensOutput), hits, savedCell(row.Totals))
	})
}

// spendCell never shows usage that has no price as if it were free.
func spendCell(totals api.Totals) string {
	switch {
	case totals.UnpricedEvents == 0:
		return dollars(totals.Spend())
	case totals.Spend().IsZero():
		return "unpriced"
	default:
		return dollars(totals.Spend()) + " + " + count(totals.UnpricedEvents) + " unpriced"
	}
}

func savedCell(totals api.Totals) string {
	saved := dollars(api.USD{Decimal: totals.CacheSavedUSD.Abs()})
	if totals.CacheSavedUSD.IsNegative() {
		saved = "-" + saved
	}
	switch cached := totals.TokensCacheRead + totals.TokensCacheWrite; {
	case cached == 0:
		return ""
	case totals.TokensCacheUnpriced >= cached:
		return "unknown"
	case totals.TokensCacheUnpriced > 0:
		return saved + " + unknown"
	default:
		return saved
	}
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }
