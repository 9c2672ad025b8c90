package ledger

// Audit is what a coding agent's record says for the audit trail. It holds no content, and is stored as this JSON.
type Audit struct {
	Kind AuditKind `json:"kind"`

	// Decision is Allow or Deny, for running Tool.
	Decision  string `json:"decision,omitempty"`
	DecidedBy string `json:"decidedBy,omitempty"`
	Tool      string `json:"tool,omitempty"`

	ApprovalPolicy string `json:"approvalPolicy,omitempty"`
	Sandbox        string `json:"sandbox,omitempty"`
	// MCPServers is separated by commas.
	MCPServers string `json:"mcpServers,omitempty"`
}

// AuditKind is what such a record is of.
type AuditKind string

// The kinds.
const (
	PermissionDecision AuditKind = "decision"
	UserPrompt         AuditKind = "prompt"
	AgentReply         AuditKind = "reply"
	ConversationStart  AuditKind = "conversation_start"
)

// The decisions.
const (
	Allow = "allow"
	Deny  = "deny"
)
