package web

import (
	"fmt"

	"github.com/spanledger/spanledger/internal/snippets"
)

// agentSetup is one coding agent's settings for a source.
type agentSetup struct {
	snippets.Agent
	Snippets []snippet
	Notes    []string
	// Open is set for the agent of the source's type.
	Open bool
}

// Setups has the secret only on the page that reveals it.
func (p sourcePage) Setups() []agentSetup {
	sender := snippets.Sender{URL: p.Source.OTLPURL, Secret: p.secret, Label: p.Source.AllowedLabel}
	if p.secret == "" {
		sender.Secret = snippets.SecretPlaceholder
	}
	var setups []agentSetup
	for _, agent := range snippets.Agents {
		setup := agent.Setup(sender)
		shown := agentSetup{Agent: agent, Notes: setup.Notes, Open: agent.Type == p.Source.SourceType && (p.secret != "" || len(p.Events) == 0)}
		for i, step := range setup.Steps {
			shown.Snippets = append(shown.Snippets, snippet{fmt.Sprintf("setup-%s-%d", agent.Type, i), step.Where, step.Text})
		}
		setups = append(setups, shown)
	}
	return setups
}
