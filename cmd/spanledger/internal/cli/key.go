package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/snippets"
	"github.com/spanledger/spanledger/internal/tenancy"
)

const (
	shownOnce  = "The secret is shown only this once."
	anyProject = "(any)"
)

func (a *app) keyCommand() *cobra.Command {
	return group("key", "Manage the keys that applications send spans with",
		a.keyCreateCommand(),
		a.command("list", "List keys, with their last use and recent rejections and notices", "spanledger key list", a.listKeys),
		a.statusCommand("key", "revoke", "End a key for good", (*api.Client).RevokeKey, a.keyIDs()),
	)
}

func (a *app) keyCreateCommand() *cobra.Command {
	var project string
	command := a.command("create NAME", "Create a key and show its secret once",
		"spanledger key create chatbot-prod --project chatbot\nspanledger key create gateway",
		func(ctx context.Context, client *api.Client, args []string) error {
			key, err := client.CreateKey(ctx, api.NewKey{Name: args[0], Project: project})
			if err != nil {
				return err
			}
			return a.show(key, func(p *page) { writeKeySecret(p, key) })
		})
	textFlag(command, "project", "send only to the project with this `slug`; without it the key sends to any", &project)
	completeFlag(command, "project", a.projectSlugs())
	return command
}

func writeKeySecret(p *page, key api.KeySecret) {
	p.table([][]string{{"Key", key.Name}, {"ID", key.ID}, {"Project", cmp.Or(key.Project, anyProject)}, {"OTLP URL", key.OTLPURL}, {"Secret", key.Secret}})
	p.blank()
	if key.Project == "" {
		p.line("%s Name a project in the %s header or the latitude.project attribute.", shownOnce, tenancy.ProjectHeader)
		return
	}
	p.line("%s To send a test span:", shownOnce)
	p.snippet(snippets.Sender{URL: key.OTLPURL, Secret: key.Secret}.Curl())
}

func (a *app) listKeys(ctx context.Context, client *api.Client, _ []string) error {
	keys, err := client.Keys(ctx)
	if err != nil {
		return err
	}
	return a.show(keys, func(p *page) {
		listing(p, keys, "No keys. Create one with: spanledger key create NAME",
			[]string{"ID", "NAME", "PROJECT", "STATUS", "LAST USED", "REJECTED (7D)"}, func(key api.Key) []string {
				return []string{key.ID, key.Name, cmp.Or(key.Project, anyProject), key.Status, timeOrNever(key.LastUsedAt), countRejected(key.Rejections)}
			})
		for _, key := range keys {
			writeRejections(p, key.Name+" ("+key.ID+")", key.Rejections)
			writeNotices(p, key.Name+" ("+key.ID+")", key.Notices)
		}
	})
}

// statusCommand makes a command that changes the status of a key, a token or a source.
func (a *app) statusCommand(parent, verb, short string, change func(*api.Client, context.Context, string) (api.Receipt, error), ids cobra.CompletionFunc) *cobra.Command {
	command := a.command(verb+" ID", short, "spanledger "+parent+" "+verb+" ID", func(ctx context.Context, client *api.Client, args []string) error {
		receipt, err := change(client, ctx, args[0])
		if err != nil {
			return err
		}
		return a.show(receipt, func(p *page) { p.line("%s (%s) is %s.", receipt.Name, receipt.ID, receipt.Status) })
	})
	return completeFirst(command, ids)
}
