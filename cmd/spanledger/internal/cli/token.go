package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

func (a *app) tokenCommand() *cobra.Command {
	return group("token", "Manage the tokens that read or run one organization",
		a.tokenCreateCommand(),
		a.command("list", "List tokens", "spanledger token list", a.listTokens),
		a.statusCommand("token", "revoke", "End a token for good", (*api.Client).RevokeToken, a.tokenIDs()),
	)
}

func (a *app) tokenCreateCommand() *cobra.Command {
	var request api.NewToken
	command := a.command("create NAME", "Create a token and show its secret once", "spanledger token create finance --role reporter --expires 90d",
		func(ctx context.Context, client *api.Client, args []string) error {
			request.Name = args[0]
			token, err := client.IssueToken(ctx, request)
			if err != nil {
				return err
			}
			return a.show(token, func(p *page) {
				p.table([][]string{
					{tokenTitles[token.Role], token.Name}, {"ID", token.ID}, {"Secret", token.Secret},
					{"Sees", reachWords(token.Reach)}, {"Expires", expiryWords(token.ExpiresAt)},
				})
				p.blank()
				p.line("%s Sign in to the console with it, or set it as SPANLEDGER_TOKEN.", shownOnce)
			})
		})
	textFlag(command, "role", "the `role`: admin changes everything, viewer reads everything (the default), reporter reads figures and no content", &request.Role)
	textFlag(command, "project", "see only the project with this `slug`", &request.Project)
	textFlag(command, "source", "see only the source with this `id`", &request.Source)
	textFlag(command, "team", "see only this `team`", &request.Team)
	textFlag(command, "expires", "stop working after this `duration`, such as 90d, or on this date", &request.Expires)
	completeFlag(command, "role", choices(api.RoleAdmin, api.RoleViewer, api.RoleReporter))
	completeFlag(command, "project", a.projectSlugs())
	completeFlag(command, "source", a.sourceIDs())
	return command
}

// A collector from before there were roles names none.
var tokenTitles = map[string]string{"": "Viewer token", api.RoleViewer: "Viewer token", api.RoleAdmin: "Admin token", api.RoleReporter: "Reporter token"}

func reachWords(reach api.Reach) string {
	return cmp.Or(reach.Words(), "the organization")
}

func expiryWords(at *api.Time) string {
	if at == nil {
		return "never"
	}
	return at.String()
}

func (a *app) listTokens(ctx context.Context, client *api.Client, _ []string) error {
	tokens, err := client.Tokens(ctx)
	if err != nil {
		return err
	}
	return a.show(tokens, func(p *page) {
		listing(p, tokens, "No tokens. Create one with: spanledger token create NAME",
			[]string{"ID", "NAME", "STATUS", "CREATED", "ROLE", "SEES", "EXPIRES"}, func(token api.Token) []string {
				return []string{token.ID, token.Name, token.Status, token.CreatedAt.String(), token.Role, reachWords(token.Reach), expiryWords(token.ExpiresAt)}
			})
	})
}
