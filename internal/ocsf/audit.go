package ocsf

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
)

var auditActivities = map[ledger.AuditKind]string{
	ledger.PermissionDecision: "Permission Decision",
	ledger.UserPrompt:         "User Prompt",
	ledger.AgentReply:         "Agent Reply",
	ledger.ConversationStart:  "Start Conversation",
}

var controls = map[string]Control{
	ledger.Allow: {ActionID: 1, Action: "Allowed", DispositionID: 1, Disposition: "Allowed"},
	ledger.Deny:  {ActionID: 2, Action: "Denied", DispositionID: 2, Disposition: "Blocked"},
}

// Control is a permission decision, in the attributes of the security_control profile.
type Control struct {
	ActionID      int    `json:"action_id"`
	Action        string `json:"action"`
	DispositionID int    `json:"disposition_id"`
	Disposition   string `json:"disposition"`
	// StatusDetail names the tool, and who or what decided.
	StatusDetail string `json:"status_detail"`
}

// Audit is what the schema has no place for of a coding agent's record.
type Audit struct {
	Kind           string   `json:"kind"`
	Decision       string   `json:"decision,omitempty"`
	DecidedBy      string   `json:"decided_by,omitempty"`
	Tool           string   `json:"tool,omitempty"`
	ApprovalPolicy string   `json:"approval_policy,omitempty"`
	Sandbox        string   `json:"sandbox,omitempty"`
	MCPServers     []string `json:"mcp_servers,omitempty"`
}

func (a *APIActivity) addAudit(audit *ledger.Audit) {
	a.Unmapped.Audit = &Audit{
		Kind: string(audit.Kind), Decision: audit.Decision, DecidedBy: audit.DecidedBy, Tool: audit.Tool,
		ApprovalPolicy: audit.ApprovalPolicy, Sandbox: audit.Sandbox,
		MCPServers: strings.FieldsFunc(audit.MCPServers, func(r rune) bool { return r == ',' }),
	}
	control, decided := controls[audit.Decision]
	if !decided {
		return
	}
	control.StatusDetail = control.Action + " " + cmp.Or(audit.Tool, "a tool")
	if audit.DecidedBy != "" {
		control.StatusDetail += " by " + audit.DecidedBy
	}
	a.Control = &control
	a.Metadata.Profiles = slices.Concat(a.Metadata.Profiles, []string{"security_control"})
	if audit.Tool != "" {
		a.Resources = []Named{{Name: audit.Tool}}
	}
	if audit.Decision == ledger.Deny {
		a.StatusID, a.Message = statusFailure, control.StatusDetail
	}
}
