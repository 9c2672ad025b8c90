package genai

import (
	"regexp"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
)

// Fields is what governance takes from a span. Text that did not resolve is empty.
type Fields struct {
	EventType     string
	Actor         string
	Action        string
	Target        string
	Model         string
	ResponseModel string
	Provider      string
	Customer      string
	Thread        string
	TraceGroup    string

	Usage
	// Call is one of the values of attr.Call.
	Call string
	// ResponseKey is zero except on a model call that has the provider's response id.
	ResponseKey int64
	// Doubt is a value of attr.Doubt that the span shows by itself, or empty.
	Doubt   string
	Wrapper bool
	FromLog bool
	// CallKey is zero except on what a coding agent can report both as a log record and as a span.
	CallKey     int64
	DropContent bool
}

// Read resolves the fields of a span of the resource that was set last.
func (r *Reader) Read(scope pcommon.InstrumentationScope, span ptrace.Span) Fields {
	r.setSpan(span)
	spanRole := r.role()
	fields := Fields{
		Actor:         r.text(actor),
		Action:        r.text(action),
		Target:        withoutColours(r.text(target)),
		Model:         withoutColours(r.text(model)),
		ResponseModel: withoutColours(r.text(responseModel)),
		Provider:      r.provider(),
		Customer:      r.text(customer),
		Thread:        r.text(thread),
		TraceGroup:    r.text(traceGroup),
		Wrapper:       spanRole == wrapper,
		FromLog:       scope.Name() == LogScope,
		DropContent:   r.dropsContent(),
	}
	toolName := r.text(tool)
	if toolName == "" && spanRole == namedTool {
		toolName = r.text(entityName)
		if fields.Target == "" {
			fields.Target = toolName
		}
	}
	switch {
	case toolName != "":
		fields.EventType = ledger.ToolInvocation
	case fields.Model != "":
		fields.EventType = ledger.APICall
	default:
		fields.EventType = ledger.AgentAction
	}
	fields.Usage = r.usage(scope, span, &fields)
	fields.Call = callOf(spanRole, scope, span, &fields)
	if fields.Call == attr.CallModel {
		fields.ResponseKey = responseKey(r.text(responseID), &fields.Usage)
		if !fields.HasTokens() && !fields.CostNanos.Set && span.Status().Code() != ptrace.StatusCodeError {
			fields.Doubt = attr.DoubtNoUsage
		}
	}
	fields.CallKey = callKey(spanRole, &fields, toolName)
	return fields
}

func (r *Reader) provider() string {
	for ranks := r.present(provider); ranks != 0; ranks &= ranks - 1 {
		_, value := r.best(provider, ranks)
		name := value.asText()
		if name == "" || slices.Contains(notProviders, name) {
			continue
		}
		if dot := strings.LastIndexByte(name, '.'); dot > 0 && slices.Contains(providerEndings, name[dot+1:]) {
			return name[:dot]
		}
		return name
	}
	return ""
}

func (r *Reader) dropsContent() bool {
	return r.span.ranks[dropContent] != 0 && r.span.values[r.index.lists[dropContent][0].slot].Bool()
}

var colourCode = regexp.MustCompile("\x1b\\[[0-9;]*m")

// withoutColours removes the terminal codes that Claude Code can leave in a model's name.
func withoutColours(name string) string {
	if strings.IndexByte(name, '\x1b') < 0 {
		return name
	}
	return colourCode.ReplaceAllString(name, "")
}
