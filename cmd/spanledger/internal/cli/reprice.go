package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

func (a *app) repriceCommand() *cobra.Command {
	var step api.RepriceStep
	command := a.command("reprice", "Work out the estimates of stored spans again at today's prices; reported cost never changes",
		"spanledger reprice --since 30d --dry-run\nspanledger reprice --since 2026-11-01",
		func(ctx context.Context, client *api.Client, _ []string) error {
			if step.Since == "" {
				return errors.New("--since is required: the time from which to reprice, such as 2026-11-01 or 30d")
			}
			result, err := a.reprice(ctx, client, step)
			if err != nil {
				return err
			}
			return a.show(result, func(p *page) { writeRepricing(p, result) })
		})
	textFlag(command, "since", "only the spans that began from this `time` on", &step.Since)
	textFlag(command, "cursor", "go on from this `cursor`, which a run that stopped has printed", &step.Cursor)
	command.Flags().BoolVar(&step.DryRun, "dry-run", false, "show the difference, and change nothing")
	return command
}

// reprice takes every step.
func (a *app) reprice(ctx context.Context, client *api.Client, step api.RepriceStep) (result api.Repricing, err error) {
	bar := newProgress(a.Stderr, "Repricing", "events")
	defer bar.clear()
	for {
		done, err := client.Reprice(ctx, step)
		if err != nil {
			if result.Next != "" && !step.DryRun {
				bar.clear()
				a.note("Stopped after %s, with a difference of %s so far. To go on: spanledger reprice --org %s --since %s --cursor %s",
					plural(result.Checked, "event"), signedDollars(result.Total.DifferenceUSD), a.org, step.Since, step.Cursor)
			}
			return result, err
		}
		if result.Add(done); done.Next == "" {
			return result, nil
		}
		step = result.NextStep()
		bar.show(result.Checked, result.Checked+result.Remaining, time.Now())
	}
}

func writeRepricing(p *page, result api.Repricing) {
	if len(result.Models) > 0 {
		row := func(name string, c api.PriceChange) []string {
			return []string{
				name, count(c.Events), dollars(c.BeforeUSD), dollars(c.AfterUSD), signedDollars(c.DifferenceUSD),
				fmt.Sprintf("%d -> %d", c.UnpricedBefore, c.UnpricedAfter), signedDollars(c.CacheSavedDifferenceUSD),
			}
		}
		rows := [][]string{{"MODEL", "EVENTS", "BEFORE", "AFTER", "DIFFERENCE", "UNPRICED", "CACHE SAVED"}}
		for _, model := range result.Models {
			rows = append(rows, row(model.Model, model.PriceChange))
		}
		p.table(append(rows, row("TOTAL", result.Total)))
		p.blank()
	}
	outcome := "changed"
	if result.DryRun {
		outcome = "would change. This was a dry run, so nothing was stored"
	}
	p.line("Checked %s since %s: %d %s.", plural(result.Checked, "event"), result.Since, result.Total.Events, outcome)
	for _, sentence := range result.Shortfalls() {
		p.line("%s", sentence)
	}
	writeAuditIDs(p, result.AuditIDs)
}

func writeAuditIDs(p *page, ids []string) {
	if records := len(ids); records == 1 {
		p.line("The audit record is %s.", ids[0])
	} else if records > 1 {
		p.line("It left %d audit records, from %s to %s.", records, ids[0], ids[records-1])
	}
}

func signedDollars(amount api.USD) string {
	return [...]string{"-", "", "+"}[amount.Sign()+1] + dollars(api.USD{Decimal: amount.Abs()})
}
