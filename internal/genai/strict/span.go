package strict

import (
	"cmp"
	"strings"

	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai"
)

// An admin allows these as if they were attributes.
const (
	spanNameKey  = "span.name"
	scopeNameKey = "scope.name"
)

// Fields filters what reader took from a span, and gives the span's safe name. Call it before the span is changed.
func (f *Filter) Fields(reader *genai.Reader, fields *genai.Fields, span ptrace.Span) (name string) {
	name = span.Name()
	nameIsSafe := f.Allows(spanNameKey) || isKnown(name) || namesModel(name, fields)
	f.audit(&fields.Audit, cmp.Or(reader.ToolName(), fields.Target))
	borrowed := func(text string) bool { return reader.OnlyInSpanName(fields, text) }

	actionIsName, targetIsName := borrowed(fields.Action), borrowed(fields.Target)
	for _, text := range []*string{
		&fields.Actor, &fields.Provider, &fields.Customer, &fields.Thread, &fields.TraceGroup, &fields.ResponseModel, &fields.Target,
	} {
		if fromName := borrowed(*text); fromName && !nameIsSafe || !fromName && !isName(*text) {
			*text = standIn(f.Organization, *text)
		}
	}
	operation := ""
	if !actionIsName && isID(fields.Action) {
		operation = fields.Action
	}
	if !nameIsSafe && (targetIsName || name != fields.Target) {
		name = rename(span, fields, operation)
	}
	if fields.Action != "" && (!actionIsName || !nameIsSafe) {
		fields.Action = cmp.Or(operation, name)
	}
	return name
}

// namesModel is for Genkit, which names a call after its model: one of known words, or the one that answered.
func namesModel(name string, fields *genai.Fields) bool {
	if fields.Model != name {
		return false
	}
	route, answered := strings.CutSuffix(name, fields.ResponseModel)
	return isKnownWith(name, maxVersionDigits) || answered && isKnown(route) && isID(name)
}

// rename names a span as the GenAI conventions do, by its operation and what that acts on.
func rename(span ptrace.Span, fields *genai.Fields, operation string) string {
	// A first word such as POST or agent_step is the framework's. A plain one may begin a sentence.
	if first, _, _ := strings.Cut(span.Name(), " "); isKnown(first) && (strings.ContainsAny(first, "_.") || httpMethods[first]) {
		operation = cmp.Or(operation, first)
	}
	subject := fields.Target
	if agent, ok := span.Attributes().Get("gen_ai.agent.name"); ok && fields.Wrapper && isName(agent.Str()) {
		subject = cmp.Or(agent.Str(), subject)
	}
	switch {
	case operation != "":
	case fields.Call == attr.CallModel:
		operation = "call_model"
	case fields.Call == attr.CallTool:
		operation = "execute_tool"
	case fields.Wrapper:
		operation = "step"
	default:
		operation = "span"
	}
	return strings.TrimSpace(operation + " " + subject)
}

var httpMethods = setOf("GET HEAD POST PUT PATCH DELETE OPTIONS")

func (f *Filter) audit(audit *genai.Audit, tool string) {
	if audit.Tool != "" && !isName(tool) {
		audit.Tool = standIn(f.Organization, tool)
	}
	for _, word := range []*string{&audit.DecidedBy, &audit.ApprovalPolicy, &audit.Sandbox} {
		if !isKnown(*word) {
			*word = standIn(f.Organization, *word)
		}
	}
	servers := strings.Split(audit.MCPServers, ",")
	for i, server := range servers {
		// The spaces of a server's name have become underscores.
		if !isName(strings.ReplaceAll(server, "_", " ")) {
			servers[i] = standIn(f.Organization, server)
		}
	}
	audit.MCPServers = strings.Join(servers, ",")
}

// Span filters all of a routed span but its name, for which see Fields.
func (f *Filter) Span(span ptrace.Span) {
	span.Status().SetMessage("")
	span.TraceState().FromRaw("")
	f.stamped(span.Attributes())
	for _, event := range span.Events().All() {
		event.SetName(cmp.Or(label(event.Name()), "event"))
		f.Attributes(event.Attributes())
	}
	for _, link := range span.Links().All() {
		link.TraceState().FromRaw("")
		f.Attributes(link.Attributes())
	}
}
