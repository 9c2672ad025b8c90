package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

func (a *app) orgCommand() *cobra.Command {
	return group("org", "Manage organizations, which share no data",
		a.command("create SLUG", "Create an organization", "spanledger org create acme", a.createOrg),
		a.command("list", "List organizations", "spanledger org list", a.listOrgs),
	)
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
		listing(p, organizations, "No organizations.", []string{"SLUG", "ID", "CREATED"}, func(o api.Organization) []string {
			return []string{o.Slug, o.ID, o.CreatedAt.String()}
		})
	})
}
