package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
)

func (a *app) eraseCommand() *cobra.Command {
	var user string
	command := a.command("erase", "Remove a person's content and identity for good, and keep the totals",
		"spanledger spans --user dev@example.com\nspanledger erase --user dev@example.com",
		func(ctx context.Context, client *api.Client, _ []string) error {
			erasure, err := client.Erase(ctx, user)
			if err != nil {
				return err
			}
			return a.show(erasure, func(p *page) {
				p.line("Erased the content and identity of %s. The audit record is %s.", plural(erasure.Spans, "span"), erasure.ID)
				if erasure.Spans == 0 {
					p.line("Nothing matched in organization %s: the name must be exactly as 'spend --by user' shows it.", a.org)
				}
			})
		})
	textFlag(command, "user", "the `user` or customer identifier to erase", &user)
	_ = command.MarkFlagRequired("user") // declared above
	return command
}
