package cli

import (
	"cmp"
	"context"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

func (a *app) alertCommand() *cobra.Command {
	return group("alert", "See the alerts that were raised, and manage the rules that raise them",
		a.alertListCommand(),
		a.alertRuleCommand(),
	)
}

func (a *app) alertListCommand() *cobra.Command {
	var query api.AlertQuery
	var limit int
	command := a.command("list", "List alerts, newest first, with how their delivery stands",
		"spanledger alert list\nspanledger alert list --firing --kind budget --json",
		func(ctx context.Context, client *api.Client, _ []string) error {
			if limit < 0 {
				return errNegativeLimit
			}
			alerts, more, err := readAlerts(ctx, client, query, cmp.Or(limit, math.MaxInt))
			if err != nil {
				return err
			}
			err = a.show(alerts, func(p *page) { writeAlerts(p, alerts) })
			if more {
				a.note("Stopped at %s; raise --limit for more.", plural(uint64(limit), "alert"))
			}
			return err
		})
	textFlag(command, "kind", "only alerts of this `kind`, such as budget", &query.Kind)
	command.Flags().BoolVar(&query.OnlyFiring, "firing", false, "only alerts that have not ended")
	command.Flags().IntVarP(&limit, "limit", "n", api.DefaultAlertLimit, "the most alerts to print; 0 prints all")
	return command
}

func readAlerts(ctx context.Context, client *api.Client, query api.AlertQuery, limit int) (alerts []api.RaisedAlert, more bool, err error) {
	for alerts = []api.RaisedAlert{}; len(alerts) < limit; {
		query.Limit = min(limit-len(alerts), api.MaxAlertLimit)
		page, err := client.Alerts(ctx, query)
		if alerts = append(alerts, page.Alerts...); err != nil || page.Next == "" {
			return alerts, false, err
		}
		query.Page = page.Next
	}
	return alerts, true, nil
}

func writeAlerts(p *page, alerts []api.RaisedAlert) {
	if len(alerts) == 0 {
		p.line("No alerts.")
	}
	for i, alert := range alerts {
		if i > 0 {
			p.blank()
		}
		state := "ended"
		if alert.Firing {
			state = "firing"
		}
		p.line("%s  %s  %s  %s  %s", alert.RaisedAt, alert.Severity, alert.Kind, state, alert.ID)
		p.line("  %s: %s", alert.Title, alert.Message)
		if len(alert.Contributors) > 0 {
			var contributors []string
			for _, contributor := range alert.Contributors {
				contributors = append(contributors, contributor.String())
			}
			p.line("  Largest: %s", strings.Join(contributors, "; "))
		}
		p.line("  %s", alert.URL)
		if alert.Withheld {
			p.line("  Not sent, as its budget or rule had raised too many.")
		}
		for _, delivery := range alert.Deliveries {
			line := "  To " + delivery.Channel + ": " + strings.ReplaceAll(delivery.Status, "_", " ")
			if delivery.Failure != "" {
				line += " (last of " + plural(uint64(delivery.Attempts), "attempt") + ": " + delivery.Failure + ")"
			}
			p.line("%s", line)
		}
	}
}
