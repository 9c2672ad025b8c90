package cli

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/snippets"
)

type agentSetup struct {
	Agent string `json:"agent"`
	// SecretPlaceholder is the text to replace with the source's secret.
	SecretPlaceholder string `json:"secretPlaceholder"`
	snippets.Setup
}

func (a *app) ingestSetupCommand() *cobra.Command {
	var name string
	known := strings.Join(snippets.AgentTypes(), ", ")
	command := a.command("setup ID", "Print the settings that make a coding agent send to a source", "spanledger ingest setup ID --agent codex",
		func(ctx context.Context, client *api.Client, args []string) error {
			source, err := client.Source(ctx, args[0])
			if err != nil {
				return err
			}
			agent, err := snippets.FindAgent(cmp.Or(name, source.SourceType))
			if err != nil && name == "" {
				return fmt.Errorf("the source's type is %s, so name an agent with --agent: one of %s", source.SourceType, known)
			} else if err != nil {
				return err
			}
			if source.Status != "active" && source.Status != "awaiting_first_event" {
				defer a.note("spanledger: this source is %s, and refuses what is sent to it", source.Status)
			}
			setup := agent.Setup(snippets.Sender{URL: source.OTLPURL, Secret: snippets.SecretPlaceholder, Label: source.AllowedLabel})
			return a.show(agentSetup{agent.Type, snippets.SecretPlaceholder, setup}, func(p *page) {
				writeSetup(p, agent, setup)
				p.blank()
				if source.Declared {
					p.line("Replace %s with the secret that the collector's config declares for this source.", snippets.SecretPlaceholder)
					return
				}
				p.line("Replace %s with the secret that was shown when the source was created or rotated.", snippets.SecretPlaceholder)
				p.line("For a new one, which ends the old one in 24 hours: spanledger ingest rotate %s%s", source.ID, a.orgFlag())
			})
		})
	textFlag(command, "agent", "the agent's `name`: "+known+" (default: the source's type)", &name)
	completeFlag(command, "agent", choices(snippets.AgentTypes()...))
	return command
}

func writeSetup(p *page, agent snippets.Agent, setup snippets.Setup) {
	p.line("To set up %s, add these settings.", agent.Name)
	p.blank()
	for _, step := range setup.Steps {
		p.line("%s:", step.Where)
		p.snippet(step.Text)
	}
	for _, note := range setup.Notes {
		p.line("%s", note)
	}
}

// orgFlag ends a command that is printed for the user to run.
func (a *app) orgFlag() string {
	if a.org == defaultOrg {
		return ""
	}
	return " --org " + a.org
}
