package cli

import (
	"context"
	"fmt"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/cmd/spanledger/internal/demo"
	"github.com/spanledger/spanledger/internal/api"
)

const maxDemoDays = 90

func (a *app) demoCommand() *cobra.Command {
	var days int
	command := a.command("demo", "Send two weeks of sample traffic into a project and a source of its own", "spanledger demo\nspanledger demo --days 60",
		func(ctx context.Context, client *api.Client, _ []string) error {
			if days < 1 || days > maxDemoDays {
				return fmt.Errorf("--days must be between 1 and %d", maxDemoDays)
			}
			result, err := demo.Run(ctx, client, days)
			if err != nil {
				return err
			}
			// The later half, so that there is a period before it.
			query := url.Values{"period": {fmt.Sprintf("%dd", max(days/2, 1))}}
			if client.Org != defaultOrg {
				query.Set("org", client.Org)
			}
			return a.show(result, func(p *page) {
				p.line("Sent %d sample spans to project %s and source %s.", result.Spans, result.Project, result.SourceID)
				if result.Rejected > 0 {
					p.line("Another %d were sent wrong on purpose, to show what a rejection looks like.", result.Rejected)
				}
				p.line("The credentials that sent them no longer work.")
				p.notes(result.Notes)
				p.blank()
				p.line("  %s/governance?%s", strings.TrimRight(client.URL, "/"), query.Encode())
			})
		})
	command.Long = command.Short + `.

The spans go through the real ingest routes, and count in the organization's
totals and its history. The demo also adds people at example.com to five teams,
and declares the tags feature and plan. To keep all that apart from real spend,
use an organization of its own: spanledger org create demo, then --org demo.
A second run adds only the traffic since the first.`
	command.Flags().IntVar(&days, "days", 14, "how many `days` of traffic to send")
	return command
}
