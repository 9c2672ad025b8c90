// Package forward readies what is not stored, metrics and other log records, for pipelines of their own:
// stamped with its tenant, and free of forged stamps and of content that may not be kept.
package forward

import (
	"cmp"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai/strict"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// Reasons for which data is not handed on.
const (
	NoTenant     = "no project, or a wrong project or label"
	MayBeContent = "content is dropped"
)

// Sender is who sent one request.
type Sender struct {
	Caller        *tenancy.Caller
	ProjectHeader string
	// Discard is told of the items that are removed.
	Discard func(reason string, count int)
}

// tenant is where one resource belongs. slug is empty for a source.
type tenant struct {
	slug        string
	dropContent bool
	// filter is set for the metrics of a strict tenant.
	filter *strict.Filter
}

// stamp finds a resource's tenant as the routing processor would, and reports false where it has none.
func (s *Sender) stamp(resource pcommon.Map) (tenant, bool) {
	named := tenancy.RoutingText(resource, attr.ProjectSlug)
	removeStamps(resource)
	if source := s.Caller.Source; source != nil {
		s.Caller.StampSource(resource)
		return tenant{dropContent: source.DropContent}, source.AllowedLabel == "" || tenancy.RoutingText(resource, tenancy.LabelKey) == source.AllowedLabel
	}
	project := s.Caller.Projects[cmp.Or(named, strings.TrimSpace(s.ProjectHeader), s.Caller.DefaultSlug)]
	if project == nil {
		return tenant{}, false
	}
	s.Caller.StampProject(resource, project)
	// The spans that this data goes with may each have named another of the key's projects.
	return tenant{slug: project.Slug, dropContent: s.Caller.AnyProjectDropsContent()}, true
}

// owns reports false for an item that names another project than its resource's.
func (t tenant) owns(item pcommon.Map) bool {
	named := tenancy.RoutingText(item, attr.ProjectSlug)
	return t.slug == "" || named == "" || named == t.slug
}

func removeStamps(attributes pcommon.Map) {
	attributes.RemoveIf(func(key string, _ pcommon.Value) bool { return attr.Reserved(key) || key == attr.ProjectSlug })
}
