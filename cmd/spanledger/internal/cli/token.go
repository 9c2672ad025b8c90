package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

func (a *app) tokenCommand() *cobra.Command {
	return group("token", "Manage viewer tokens, which read one organization",
		a.command("create NAME", "Create a viewer token and show its secret once", "spanledger token create finance", a.createToken),
		a.command("list", "List viewer tokens", "spanledger token list", a.listTokens),
		a.statusCommand("token", "revoke", "End a viewer token for good", (*api.Client).RevokeToken, a.tokenIDs()),
	)
}

func (a *app) createToken(ctx context.Context, client *api.Client, args []string) error {
	token, err := client.CreateToken(ctx, args[0])
	if err != nil {
		return err
	}
	return a.show(token, func(p *page) {
		p.table([][]string{{"Viewer token", token.Name}, {"ID", token.ID}, {"Secret", token.Secret}})
		p.blank()
		p.line("%s Sign in to the console with it, or set it as SPANLEDGER_TOKEN.", shownOnce)
	})
}

func (a *app) listTokens(ctx context.Context, client *api.Client, _ []string) error {
	tokens, err := client.Tokens(ctx)
	if err != nil {
		return err
	}
	return a.show(tokens, func(p *page) {
		listing(p, tokens, "No viewer tokens. Create one with: spanledger token create NAME",
			[]string{"ID", "NAME", "STATUS", "CREATED"}, func(token api.Token) []string {
				return []string{token.ID, token.Name, token.Status, token.CreatedAt.String()}
			})
	})
}
