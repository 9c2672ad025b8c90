package cli

import (
	"cmp"
	"context"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

func (a *app) orgCommand() *cobra.Command {
	return group("org", "Manage organizations, which share no data",
		a.command("create SLUG", "Create an organization", "spanledger org create acme", a.createOrg),
		a.command("list", "List organizations", "spanledger org list", a.listOrgs),
		a.orgUpdateCommand(),
	)
}

func (a *app) orgUpdateCommand() *cobra.Command {
	var update api.OrganizationUpdate
	command := a.command("update SLUG", "Change an organization's time zone, history or tags", "spanledger org update default --time-zone Europe/Berlin --tag feature",
		func(ctx context.Context, client *api.Client, args []string) error {
			o, err := client.UpdateOrganization(ctx, args[0], update)
			if err != nil {
				return err
			}
			return a.show(o, func(p *page) {
				p.line("Updated organization %s (time zone: %s, history: %s, tags: %s).", o.Slug, o.TimeZone, historyWords(o), tagWords(o))
			})
		})
	optionalFlag(command, "time-zone", "the `zone` that days and months follow, such as Europe/Berlin; a new organization has UTC", &update.TimeZone)
	optionalFlag(command, "history", "how long totals are kept: a `length` such as 90d or 7y, or off; older totals are deleted", &update.History)
	command.Flags().StringSliceVar(&update.AddTags, "tag", nil, "keep totals by this metadata `key` too, for spans that arrive from now on; may be repeated")
	command.Flags().StringSliceVar(&update.RemoveTags, "remove-tag", nil, "stop keeping totals by this `key`; may be repeated")
	command.MarkFlagsOneRequired("time-zone", "history", "tag", "remove-tag")
	completeFlag(command, "history", choices("off", "1y", "7y"))
	return command
}

func historyWords(o api.Organization) string {
	if o.HistoryDays == 0 {
		return "off"
	}
	return strconv.Itoa(o.HistoryDays) + " days"
}

func tagWords(o api.Organization) string {
	return cmp.Or(strings.Join(o.Tags, ", "), "none")
}

func (a *app) createOrg(ctx context.Context, client *api.Client, args []string) error {
	organization, err := client.CreateOrganization(ctx, args[0])
	if err != nil {
		return err
	}
	return a.show(organization, func(p *page) {
		p.line("Created organization %s. Next: spanledger project create SLUG --org %[1]s", organization.Slug)
	})
}

func (a *app) listOrgs(ctx context.Context, client *api.Client, _ []string) error {
	organizations, err := client.Organizations(ctx)
	if err != nil {
		return err
	}
	return a.show(organizations, func(p *page) {
		listing(p, organizations, "No organizations.", []string{"SLUG", "ID", "CREATED", "TIME ZONE", "HISTORY", "TAGS"}, func(o api.Organization) []string {
			return []string{o.Slug, o.ID, o.CreatedAt.String(), o.TimeZone, historyWords(o), tagWords(o)}
		})
	})
}
