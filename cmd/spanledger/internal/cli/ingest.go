package cli

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/snippets"
)

const labelUsage = "accept only spans whose LangWatchSourceType resource attribute is this `label`"

func (a *app) ingestCommand() *cobra.Command {
	ids := a.sourceIDs()
	return group("ingest", "Manage and watch sources, the feeds with a URL and a secret of their own",
		a.ingestCreateCommand(),
		completeFirst(a.ingestSetupCommand(), ids),
		a.ingestListCommand(),
		completeFirst(a.tailCommand(), ids),
		completeFirst(a.command("health ID", "Show a source's status, recent totals, rejections and notices", "spanledger ingest health ID", a.health), ids),
		completeFirst(a.ingestUpdateCommand(), ids),
		completeFirst(a.ingestRotateCommand(), ids),
		a.statusCommand("ingest", "disable", "Refuse a source's secrets until it is enabled", (*api.Client).DisableSource, ids),
		a.statusCommand("ingest", "enable", "Accept a disabled source's secrets again", (*api.Client).EnableSource, ids),
		a.statusCommand("ingest", "archive", "End a source for good; its events stay readable", (*api.Client).ArchiveSource, ids),
	)
}

func (a *app) ingestCreateCommand() *cobra.Command {
	var request api.NewSource
	var given api.SourceUpdate
	command := a.command("create NAME", "Create a source and show its secret once",
		"spanledger ingest create support-agents\nspanledger ingest create laptops --type claude_code --retention one_year --content strict",
		func(ctx context.Context, client *api.Client, args []string) error {
			request.Name, request.Retention, request.ContentChange = args[0], orZero(given.Retention), given.ContentChange
			if agent, err := snippets.FindAgent(request.SourceType); err == nil {
				request.SourceType = agent.Type
			}
			return a.showSourceSecret(client.CreateSource(ctx, request))
		})
	command.Flags().StringVar(&request.SourceType, "type", "otel_generic", "the `type`: otel_generic, or a coding agent, whose settings are then printed: "+strings.Join(snippets.AgentTypes(), ", "))
	command.Flags().StringVar(&request.AllowedLabel, "allow-label", "", labelUsage)
	storageFlags(command, &given.Retention, &given.ContentChange)
	completeFlag(command, "type", choices(append(snippets.AgentTypes(), "otel_generic")...))
	return command
}

func (a *app) ingestRotateCommand() *cobra.Command {
	var rotation api.Rotation
	command := a.command("rotate ID", "Give a source a new secret", "spanledger ingest rotate ID\nspanledger ingest rotate ID --grace 0",
		func(ctx context.Context, client *api.Client, args []string) error {
			return a.showSourceSecret(client.RotateSource(ctx, args[0], rotation))
		})
	textFlag(command, "grace", "the `duration` for which the old secret works; 0 ends it now (default 24h)", &rotation.Grace)
	return command
}

func (a *app) showSourceSecret(source api.SourceSecret, err error) error {
	if err != nil {
		return err
	}
	return a.show(source, func(p *page) {
		p.table(append(settingRows(source.SourceSettings), []string{"Secret", source.Secret}))
		p.blank()
		p.line("%s To send a test span:", shownOnce)
		sender := snippets.Sender{URL: source.OTLPURL, Secret: source.Secret, Label: source.AllowedLabel}
		p.snippet(sender.Curl())
		p.line("Then see it with: spanledger ingest tail %s%s", source.ID, a.orgFlag())
		if agent, err := snippets.FindAgent(source.SourceType); err == nil {
			p.blank()
			writeSetup(p, agent, agent.Setup(sender))
		}
	})
}

func (a *app) ingestUpdateCommand() *cobra.Command {
	var update api.SourceUpdate
	command := a.command("update ID", "Change the name, or the settings for spans that arrive from now on",
		"spanledger ingest update ID --content drop\nspanledger ingest update ID --allow-label ''",
		func(ctx context.Context, client *api.Client, args []string) error {
			source, err := client.UpdateSource(ctx, args[0], update)
			if err != nil {
				return err
			}
			return a.show(source, func(p *page) { p.table(settingRows(source)) })
		})
	optionalFlag(command, "name", "a new `name`", &update.Name)
	optionalFlag(command, "allow-label", labelUsage+"; empty accepts any", &update.AllowedLabel)
	storageFlags(command, &update.Retention, &update.ContentChange)
	command.MarkFlagsOneRequired("name", "allow-label", "retention", "content", "allow-key")
	return command
}

func settingRows(source api.SourceSettings) [][]string {
	rows := [][]string{
		{"Source", source.Name}, {"ID", source.ID}, {"Type", source.SourceType}, {"Status", source.Status},
		{"Retention", source.Retention}, {"Content", contentWords(source.ContentSetting)},
	}
	if source.AllowedLabel != "" {
		rows = append(rows, []string{"Allowed label", source.AllowedLabel})
	}
	if source.GraceUntil != nil {
		rows = append(rows, []string{"Old secret", "works until " + source.GraceUntil.String()})
	}
	return append(rows, []string{"OTLP URL", source.OTLPURL})
}

func (a *app) ingestListCommand() *cobra.Command {
	var all bool
	command := a.command("list", "List sources", "spanledger ingest list --all", func(ctx context.Context, client *api.Client, _ []string) error {
		sources, err := client.Sources(ctx, all)
		if err != nil {
			return err
		}
		return a.show(sources, func(p *page) {
			listing(p, sources, "No sources. Create one with: spanledger ingest create NAME",
				[]string{"ID", "NAME", "TYPE", "STATUS", "LAST EVENT", "REJECTED (7D)"}, func(s api.Source) []string {
					return []string{s.ID, s.Name, s.SourceType, s.Status, lastEvent(s), countRejected(s.Rejections)}
				})
		})
	})
	command.Flags().BoolVar(&all, "all", false, "include archived sources")
	return command
}

func (a *app) health(ctx context.Context, client *api.Client, args []string) error {
	health, err := client.Health(ctx, args[0])
	if err != nil {
		return err
	}
	defer a.warn(health.Standing)
	return a.show(health, func(p *page) {
		p.table(append(settingRows(health.SourceSettings), []string{"Last event", lastEvent(health.Source)}))
		p.blank()
		writeTotals(p, "WINDOW", []api.Row{
			{Key: "24h", Totals: health.Windows.Day}, {Key: "7d", Totals: health.Windows.Week}, {Key: "30d", Totals: health.Windows.Month},
		})
		writeParts(p, "The 30d window", health.Windows.Month)
		writeRejections(p, "this source", health.Rejections)
		writeNotices(p, "this source", health.Notices)
	})
}
