package genai

import (
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
)

// nature is what a span's kinds say of it.
type nature struct {
	role role
	// hints has a bit for each weak role that came before role.
	hints uint8
}

func (n nature) hinted(hint role) bool {
	return n.hints&(1<<hint) != 0
}

func (r *Reader) nature() (n nature) {
	for ranks := r.present(spanKind); ranks != 0; ranks &= ranks - 1 {
		entry, value := r.best(spanKind, ranks)
		found := entry.anyRole
		if found == noRole {
			found = entry.roles[value.text]
		}
		if found == lastStep && (!r.sentBy(&voltAgent) || !voltAgentSteps.match(r.scope, r.current)) {
			continue
		}
		if found > lastHint {
			n.role = found
			break
		}
		n.hints |= 1 << found
	}
	return n
}

// call says what the span itself is. Many spans only carry the name of a model or a tool.
func (r *Reader) call(n nature, fields *Fields) string {
	hasTokens := r.tally.count(inputTokens)|r.tally.count(outputTokens)|r.tally.count(totalTokens)|r.tally.cached() != 0
	switch n.role {
	case claudeCall, geminiCall, qwenCall, namedModel, wrappingCall, lastStep:
		return attr.CallModel
	case claudeTool, geminiTool, qwenTool, codexTool, namedTool:
		return attr.CallTool
	case codexCall:
		return either(hasTokens || fields.FromLog, attr.CallModel)
	case wrapper:
		return attr.DefaultCall(fields.EventType, true)
	case noCall:
		return attr.CallNone
	default:
	}
	switch {
	case n.hinted(modelHint):
		// OpenLIT names the tool that a model asked for on the model's span.
		return attr.CallModel
	case fields.EventType == ledger.ToolInvocation || n.hinted(toolHint):
		return either(!r.onlyNames(n, fields), attr.CallTool)
	case hasTokens:
		return attr.CallModel
	default:
		// A model that only the resource names is on every span of the process.
		return either(fields.EventType == ledger.APICall && r.span.ranks[model] != 0 && !r.onlyNames(n, fields), attr.CallModel)
	}
}

// onlyNames knows the spans that are no call. Every call that a log record or Codex reports has a role.
func (r *Reader) onlyNames(n nature, fields *Fields) bool {
	return n.hinted(mentionHint) || fields.FromLog || r.sentBy(&codex)
}

func either(isCall bool, call string) string {
	if isCall {
		return call
	}
	return attr.CallNone
}
