package routingprocessor

import (
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// truncatedKey is true on a span that had a value cut, in its resource and scope too.
const truncatedKey = "spanledger.truncated"

func stampProject(attributes pcommon.Map, caller *tenancy.Caller, project *tenancy.Project) {
	stampTenancy(attributes, attr.OriginApp, caller.OrganizationID, project)
	attributes.PutStr(attr.ProjectSlug, project.Slug)
}

func stampSource(attributes pcommon.Map, caller *tenancy.Caller) {
	source := caller.Source
	// Readers take this key for the resolved slug, and a source's spans have none.
	attributes.Remove(attr.ProjectSlug)
	hidden := tenancy.Project{ID: source.ProjectID, Retention: source.Retention, DropContent: source.DropContent}
	stampTenancy(attributes, attr.OriginSource, caller.OrganizationID, &hidden)
	attributes.PutStr(attr.SourceID, source.ID)
	attributes.PutStr(attr.SourceOrganizationID, caller.OrganizationID)
	attributes.PutStr(attr.SourceType, source.Type)
}

func stampTenancy(attributes pcommon.Map, origin, organizationID string, project *tenancy.Project) {
	attributes.EnsureCapacity(attributes.Len() + attr.Room)
	retention := project.Retention
	if retention == "" {
		retention = tenancy.ThirtyDays
	}
	attributes.PutStr(attr.OriginKind, origin)
	attributes.PutStr(attr.RetentionClass, string(retention))
	attributes.PutStr(attr.OrganizationID, organizationID)
	attributes.PutStr(attr.ProjectID, project.ID)
	putFlag(attributes, attr.DropContent, project.DropContent)
}

// putFlag sets an attribute that is either true or absent.
func putFlag(attributes pcommon.Map, key string, set bool) {
	if set {
		attributes.PutBool(key, true)
	}
}
