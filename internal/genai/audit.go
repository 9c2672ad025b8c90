package genai

import (
	"cmp"
	"strings"
	"unicode"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
)

const (
	maxLabelBytes = 128
	maxListBytes  = 2048

	byUser   = "user"
	byConfig = "config"
)

// Audit is what a coding agent's span or record adds to the audit trail. Kind is empty on any other.
type Audit struct {
	Kind                                string
	Decision, DecidedBy, Tool           string
	ApprovalPolicy, Sandbox, MCPServers string
}

// auditOf also reports whether the span is nothing but that. Gemini CLI and Qwen Code put a decision on the tool's own record.
// Both always send logs, so their spans are not read.
func auditOf(scope string, span ptrace.Span, toolName string) (audit Audit, alone bool) {
	attributes := span.Attributes()
	switch span.Name() {
	case "claude_code.user_prompt", "codex.user_prompt", "gemini_cli.user_prompt", "qwen-code.user_prompt":
		return Audit{Kind: attr.KindPrompt}, true
	case "claude_code.interaction":
		return Audit{Kind: attr.KindPrompt}, false
	case "claude_code.assistant_response", "codex.agent_response":
		return Audit{Kind: attr.KindReply}, true
	case "codex.conversation_starts", "gemini_cli.config", "qwen-code.config":
		return conversationStart(attributes), true
	case "claude_code.tool_decision", "codex.tool_decision":
		return decision(verdict(textOf(attributes, "decision")), decider(textOf(attributes, "source")), toolName), true
	case "claude_code.tool.blocked_on_user":
		if found := verdict(textOf(attributes, "decision")); found != "" {
			return decision(found, decider(textOf(attributes, "source")), toolName), false
		}
	case "gemini_cli.tool_call", "qwen-code.tool_call":
		if found, by := decisionOnTool(span.Name(), attributes); found != "" {
			return decision(found, by, toolName), false
		}
	}
	if span.Events().Len() > 0 && codex.marks.match(scope, span) {
		return auditOfEvents(span.Events()), false
	}
	return Audit{}, false
}

// auditOfEvents reads the copies of its log records that Codex leaves on its spans. Decisions are not among them.
func auditOfEvents(events ptrace.SpanEventSlice) Audit {
	for _, event := range events.All() {
		switch textOf(event.Attributes(), "event.name") {
		case "codex.conversation_starts":
			return conversationStart(event.Attributes())
		case "codex.user_prompt":
			return Audit{Kind: attr.KindPrompt}
		}
	}
	return Audit{}
}

func decision(found, by, toolName string) Audit {
	return Audit{Kind: attr.KindDecision, Decision: found, DecidedBy: by, Tool: label(toolName)}
}

// verdict is empty for a word that says neither, such as Claude Code's "unknown".
func verdict(word string) string {
	switch word = strings.ToLower(word); {
	case hasAnyPrefix(word, []string{"accept", "approved", "auto_accept", "modify"}):
		return attr.DecisionAllow
	case hasAnyPrefix(word, []string{"reject", "denied", "abort", "timed"}):
		return attr.DecisionDeny
	}
	return ""
}

// decider folds Claude Code's user_temporary, user_reject and the like into one.
func decider(source string) string {
	switch source = strings.ToLower(label(source)); {
	case strings.HasPrefix(source, byUser):
		return byUser
	case source == "unknown":
		return ""
	}
	return source
}

func decisionOnTool(name string, attributes pcommon.Map) (found, by string) {
	word := textOf(attributes, "decision")
	failure := cmp.Or(textOf(attributes, "error_type"), textOf(attributes, "error.type"))
	switch found = verdict(word); {
	case failure == "policy_violation" || failure == "execution_denied":
		return attr.DecisionDeny, byConfig
	case word == "auto_accept":
		return found, byConfig
	case word == "accept" && name == "gemini_cli.tool_call":
		// Gemini CLI says this also of a tool that its policy let through unasked.
		return found, ""
	}
	return found, byUser
}

// WasDenied reports whether a coding agent's record or span of a tool is of one that was not allowed to run.
func WasDenied(name string, attributes pcommon.Map) bool {
	switch name {
	case "gemini_cli.tool_call", "qwen-code.tool_call":
		found, _ := decisionOnTool(name, attributes)
		return found == attr.DecisionDeny
	case "claude_code.tool_result":
		return verdict(cmp.Or(textOf(attributes, "decision_type"), textOf(attributes, "decision"))) == attr.DecisionDeny
	case "qwen-code.tool":
		kind := textOf(attributes, "tool.failure_kind")
		return kind == "permission_denied" || kind == "pre_hook_blocked"
	case "codex.tool_result":
		// Only what the model is told shows it. The output of a command that ran has its exit code.
		told := textOf(attributes, "gen_ai.tool.call.result")
		return textOf(attributes, "success") == "false" && containsAny(told, "rejected by user", "rejected by configuration") &&
			!containsAny(told, "Exit code", "exited with code", "exit_code")
	}
	return false
}

func conversationStart(attributes pcommon.Map) Audit {
	sandbox := textOf(attributes, "sandbox_policy")
	switch textOf(attributes, "sandbox_enabled") {
	case "true":
		sandbox = "enabled"
	case "false":
		sandbox = "disabled"
	}
	return Audit{
		Kind:           attr.KindConversationStart,
		ApprovalPolicy: label(cmp.Or(textOf(attributes, "approval_policy"), textOf(attributes, "approval_mode"))),
		Sandbox:        label(sandbox),
		MCPServers:     labels(textOf(attributes, "mcp_servers")),
	}
}

// label keeps the name that text begins with. What follows a name may be paths or arguments.
func label(text string) string {
	text = strings.TrimSpace(text)
	text = strings.ToValidUTF8(text[:min(len(text), maxLabelBytes)], "")
	if end := strings.IndexFunc(text, endsLabel); end >= 0 {
		return text[:end]
	}
	return text
}

func endsLabel(char rune) bool {
	return !unicode.IsLetter(char) && !unicode.IsDigit(char) && !strings.ContainsRune("_-.:/@", char)
}

// labels ends a list that is too long with "...".
func labels(list string) string {
	var names []string
	size := 0
	for name := range strings.SplitSeq(list, ",") {
		if name = label(strings.ReplaceAll(strings.TrimSpace(name), " ", "_")); name == "" {
			continue
		}
		if size += len(name) + 1; size > maxListBytes {
			names = append(names, "...")
			break
		}
		names = append(names, name)
	}
	return strings.Join(names, ",")
}
