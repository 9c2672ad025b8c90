package governanceprocessor

import (
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/ptrace"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/genai/strict"
)

// removeContent is for a span that keeps none, and that has just been read. Tags are taken from what dropping leaves.
func (r *request) removeContent(fields *genai.Fields, scope pcommon.InstrumentationScope, span ptrace.Span) sharedRule {
	attributes := span.Attributes()
	if !isStrict(attributes) {
		genai.RemoveSpanContent(scope, span, nil)
		r.tags.read(r.owner, attributes)
		return sharedRule{drop: true}
	}
	filter := &strict.Filter{Keys: r.safeKeys}
	if organization, ok := attributes.Get(attr.OrganizationID); ok {
		filter.Organization = organization.Str()
	}
	if allowed, ok := attributes.Get(attr.AllowedKeys); ok {
		filter.Allowed = strings.Split(allowed.Str(), attr.KeySeparator)
	}
	name := filter.Fields(r.reader, fields, span)
	// This also takes the numbers among a tool's arguments.
	genai.RemoveSpanContent(scope, span, filter.Allowed)
	r.tags.read(r.owner, attributes)
	filter.Span(span)
	span.SetName(name)
	attributes.Remove(attr.AllowedKeys)
	return sharedRule{filter: filter}
}

func isStrict(attributes pcommon.Map) bool {
	mark, ok := attributes.Get(attr.StrictContent)
	return ok && mark.Bool()
}

// sharedRule is what the spans of a scope or a resource ask of it. It is stored with each of them, so the strictest decides.
type sharedRule struct {
	drop   bool
	filter *strict.Filter
}

func (r *sharedRule) add(other sharedRule) {
	r.drop = r.drop || other.drop
	switch {
	case r.filter == nil:
		r.filter = other.filter
	case other.filter != nil && !slices.Equal(r.filter.Allowed, other.filter.Allowed):
		both := *r.filter
		both.Allowed = slices.DeleteFunc(slices.Clone(both.Allowed), func(key string) bool { return !other.filter.Allows(key) })
		r.filter = &both
	}
}

func (r *sharedRule) applyToResource(resource ptrace.ResourceSpans) {
	if r.drop {
		genai.RemoveContent(resource.Resource().Attributes())
	}
	if r.filter != nil {
		r.filter.Resource(resource.Resource())
		resource.SetSchemaUrl(strict.SchemaURL(resource.SchemaUrl()))
	}
}

// applyToScope may add a scope to resource.
func (r *sharedRule) applyToScope(scope ptrace.ScopeSpans, resource ptrace.ResourceSpans) {
	if r.drop {
		genai.RemoveContent(scope.Scope().Attributes())
	}
	if r.filter == nil {
		return
	}
	name := scope.Scope().Name()
	r.filter.Scope(scope.Scope(), resource.Resource())
	scope.SetSchemaUrl(strict.SchemaURL(scope.SchemaUrl()))
	if scope.Scope().Name() == name {
		return
	}
	// Pairing goes by the scope's name, so another project's spans must keep it whoever shares their request.
	others := ptrace.NewScopeSpans()
	scope.Spans().RemoveIf(func(span ptrace.Span) bool {
		if isStrict(span.Attributes()) {
			return false
		}
		span.MoveTo(others.Spans().AppendEmpty())
		return true
	})
	if others.Spans().Len() > 0 {
		scope.Scope().CopyTo(others.Scope())
		others.Scope().SetName(name)
		others.SetSchemaUrl(scope.SchemaUrl())
		others.MoveTo(resource.ScopeSpans().AppendEmpty())
	}
}
