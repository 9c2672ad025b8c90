package genai

import (
	"cmp"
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
	Doubt string
	// CacheHit is set where a gateway says that it answered from its own cache.
	CacheHit bool
	Wrapper  bool
	FromLog  bool
	// CallKey is zero except on what a coding agent can report both as a log record and as a span.
	CallKey     int64
	DropContent bool

	Audit          Audit
	RepeatsFailure bool
}

// Read resolves the fields of a span of the resource that was set last.
func (r *Reader) Read(scope pcommon.InstrumentationScope, span ptrace.Span) Fields {
	r.setSpan(scope.Name(), span)
	n := r.nature()
	fields := Fields{
		Actor:         r.name(actor),
		Action:        r.text(action),
		Target:        r.name(target),
		Model:         r.name(model),
		ResponseModel: r.name(responseModel),
		Provider:      r.provider(),
		Customer:      r.text(customer),
		Thread:        r.name(thread),
		TraceGroup:    r.text(traceGroup),
		Wrapper:       n.role == wrapper || n.role == wrappingCall,
		FromLog:       r.scope == LogScope,
		DropContent:   r.dropsContent(),
	}
	toolName := r.text(tool)
	switch {
	case n.role == namedTool && toolName == "":
		toolName = r.text(entityName)
		fields.Target = cmp.Or(fields.Target, toolName)
	case n.role == namedModel:
		r.nameModel(&fields, r.text(entityName))
	}
	fields.EventType = eventType(toolName, fields.Model)

	var alone bool
	fields.Audit, alone = auditOf(r.scope, span, toolName)
	if alone || WasDenied(span.Name(), span.Attributes()) {
		// Such a record may name the conversation's model, which it did not call.
		fields.EventType, fields.Call = ledger.AgentAction, attr.CallNone
		fields.Target, fields.Model, fields.ResponseModel = toolName, "", ""
		return fields
	}

	r.startTally()
	fields.Call = r.call(n, &fields)
	if fields.RepeatsFailure = r.repeatsFailure(); fields.RepeatsFailure {
		fields.Call, n.role = attr.CallNone, noCall
	}
	if n.role == lastStep {
		r.tally = tally{}
	} else if fields.Call == attr.CallModel {
		r.readModelCall(&fields)
		fields.EventType = eventType(toolName, fields.Model)
	} else {
		fields.Usage = r.usage(&fields)
	}
	if fields.unread {
		fields.Doubt = attr.DoubtUnreadTokens
	}
	fields.CallKey = callKey(n.role, span, &fields, toolName)
	return fields
}

func eventType(toolName, modelID string) string {
	switch {
	case toolName != "":
		return ledger.ToolInvocation
	case modelID != "":
		return ledger.APICall
	default:
		return ledger.AgentAction
	}
}

// nameModel gives a model to a span that names none under a key.
func (r *Reader) nameModel(fields *Fields, modelID string) {
	if fields.Model == "" && !r.index.closed[model] {
		fields.Model, fields.Target = modelID, cmp.Or(fields.Target, modelID)
	}
}

func (r *Reader) readModelCall(fields *Fields) {
	response := r.readReply()
	fields.ResponseModel = cmp.Or(fields.ResponseModel, response.model)
	r.nameModel(fields, response.model)
	fields.Usage = r.usage(fields)
	fields.ResponseKey = responseKey(cmp.Or(r.responseID(), response.id), &fields.Usage)
	fields.CacheHit = r.flag(cacheHit)
	// A cost of zero beside no tokens is what a sender works out from a stream that had no usage.
	if !fields.HasTokens() && fields.CostNanos.Value == 0 && !fields.CacheHit && !r.failed() {
		fields.Doubt = attr.DoubtNoUsage
	}
}

func (r *Reader) failed() bool {
	attributes := r.current.Attributes()
	return r.current.Status().Code() == ptrace.StatusCodeError || textOf(attributes, "error.type") != "" ||
		textOf(attributes, "success") == "false" || textOf(attributes, "langfuse.observation.level") == "ERROR"
}

// name is text without what some senders leave around the name of a model, a user or a thread.
func (r *Reader) name(f field) string {
	text := r.text(f)
	if strings.HasPrefix(text, `"`) && r.sentBy(&mlflow) {
		return unquote(text)
	}
	return withoutColours(text)
}

func (r *Reader) provider() string {
	for ranks := r.present(provider); ranks != 0; ranks &= ranks - 1 {
		_, value := r.best(provider, ranks)
		name := value.asText()
		if name == "" || slices.Contains(notProviders, name) || name == r.scope && r.sentBy(&strands) {
			// Strands gives the service's name as its scope and as the provider.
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
