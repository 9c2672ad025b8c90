package api

import (
	"cmp"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
)

// Audit is what a coding agent's event says of a permission decision, a prompt, a reply or the start of a conversation.
type Audit struct {
	// Kind is decision, prompt, reply or conversation_start.
	Kind string `json:"kind"`
	// Decision is allow or deny, for running Tool.
	Decision  string `json:"decision,omitempty"`
	DecidedBy string `json:"decidedBy,omitempty"`
	Tool      string `json:"tool,omitempty"`

	ApprovalPolicy string   `json:"approvalPolicy,omitempty"`
	Sandbox        string   `json:"sandbox,omitempty"`
	MCPServers     []string `json:"mcpServers,omitempty"`
}

// Denied reports whether a tool was refused. It is false for nil.
func (a *Audit) Denied() bool {
	return a != nil && a.Decision == ledger.Deny
}

// Label is a word or two for the event.
func (a *Audit) Label() string {
	switch a.Decision {
	case ledger.Deny:
		return "denied"
	case ledger.Allow:
		return "allowed"
	}
	return strings.ReplaceAll(a.Kind, "_", " ")
}

// Summary words all of it in one line.
func (a *Audit) Summary() string {
	text := a.Label()
	if a.Decision != "" {
		text += " " + cmp.Or(a.Tool, "a tool")
	}
	for _, part := range [][2]string{
		{" by ", a.DecidedBy}, {", approval policy ", a.ApprovalPolicy}, {", sandbox ", a.Sandbox}, {", MCP servers ", strings.Join(a.MCPServers, " ")},
	} {
		if part[1] != "" {
			text += part[0] + part[1]
		}
	}
	return text
}
