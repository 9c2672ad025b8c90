package routingprocessor

import (
	"context"
	"strings"
	"sync"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/processor/processorhelper"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/genai/strict"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// messagePrefix begins the name of a span that was made from a log record to hold the messages of its parent.
const messagePrefix = "gen_ai."

// router routes the spans of one request.
type router struct {
	request *tenancy.Request
	cleaner cleaner
	tally   tenancy.Tally
	// mayDropContent reports whether any project that the key may send to keeps no prompts.
	mayDropContent func() bool
	strictest      func() *tenancy.StrictContent
	// allowedKeys has each rule's stamp, so that its spans share one string.
	allowedKeys map[*tenancy.StrictContent]string

	// What the current resource and scope hand down to their spans.
	defaultSlug  string
	label        string
	inheritedCut bool
	fromLogs     bool
}

func (c *Config) route(ctx context.Context, traces ptrace.Traces) (ptrace.Traces, error) {
	r := router{request: tenancy.FromContext(ctx), cleaner: cleaner{maxValueBytes: c.MaxValueBytes}}
	r.mayDropContent = sync.OnceValue(r.request.Caller.AnyProjectDropsContent)
	r.strictest = sync.OnceValue(r.request.Caller.Strictest)
	traces.ResourceSpans().RemoveIf(r.routeResource)
	// Set, not added to: a receiver may feed several pipelines that each route the same spans.
	*r.request.Tally = r.tally
	if r.tally.Accepted == 0 {
		return traces, processorhelper.ErrSkipProcessingData
	}
	return traces, nil
}

func (r *router) routeResource(group ptrace.ResourceSpans) (empty bool) {
	attributes := group.Resource().Attributes()
	resourceCut := r.cleaner.resource(group)
	r.label = tenancy.RoutingText(attributes, tenancy.LabelKey)
	r.defaultSlug = tenancy.RoutingText(attributes, attr.ProjectSlug)
	if r.defaultSlug == "" {
		r.defaultSlug = strings.TrimSpace(r.request.ProjectHeader)
	}
	if r.defaultSlug == "" {
		r.defaultSlug = r.request.Caller.DefaultSlug
	}
	group.ScopeSpans().RemoveIf(func(scope ptrace.ScopeSpans) bool {
		r.inheritedCut = r.cleaner.scope(scope) || resourceCut
		r.fromLogs = scope.Scope().Name() == genai.LogScope
		scope.Spans().RemoveIf(r.routeSpan)
		return scope.Spans().Len() == 0
	})
	return group.ScopeSpans().Len() == 0
}

func (r *router) routeSpan(span ptrace.Span) (rejected bool) {
	switch {
	case span.TraceID().IsEmpty():
		return r.reject(tenancy.CauseInvalidID, "traceId")
	case span.SpanID().IsEmpty():
		return r.reject(tenancy.CauseInvalidID, "spanId")
	case span.ParentSpanID() == span.SpanID():
		span.SetParentSpanID(pcommon.NewSpanIDEmpty())
	}
	cut := r.cleaner.span(span) || r.inheritedCut

	caller, attributes := r.request.Caller, span.Attributes()
	if source := caller.Source; source != nil {
		if source.AllowedLabel != "" && r.label != source.AllowedLabel {
			return r.reject(tenancy.CauseLabelMismatch, r.quotable(r.label))
		}
		caller.StampSource(attributes)
		r.stampStrict(attributes, source.Strict)
	} else {
		slug := tenancy.RoutingText(attributes, attr.ProjectSlug)
		byDefault := slug == ""
		if byDefault {
			slug = r.defaultSlug
		}
		if slug == "" {
			return r.reject(tenancy.CauseNoProject, "")
		}
		project := caller.Projects[slug]
		if project == nil {
			return r.reject(tenancy.CauseUnknownProject, r.quotable(slug))
		}
		caller.StampProject(attributes, project)
		rule := project.Strict
		if byDefault && r.fromLogs && strings.HasPrefix(span.Name(), messagePrefix) {
			// The span that these messages belong to may have named another project, and one that keeps no prompts.
			putFlag(attributes, attr.DropContent, r.mayDropContent())
			rule = r.strictest()
		}
		r.stampStrict(attributes, rule)
	}
	putFlag(attributes, truncatedKey, cut)
	r.tally.Accepted++
	return false
}

func (r *router) reject(cause tenancy.Cause, detail string) bool {
	r.tally.Reject(cause, detail, 1)
	return true
}

// quotable gives a sender's text for a rejection's detail, which is stored. Where content may be strict it must look like a slug.
func (r *router) quotable(text string) string {
	if r.strictest() != nil && !strict.IsIdentifier(text) {
		return ""
	}
	return text
}
