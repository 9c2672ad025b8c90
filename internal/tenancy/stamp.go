package tenancy

import (
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/attr"
)

// LabelKey is the resource attribute that a source's allowed label is held against.
const LabelKey = "LangWatchSourceType"

// StampProject marks attributes as those of one of a key's projects.
func (c *Caller) StampProject(attributes pcommon.Map, project *Project) {
	c.stamp(attributes, attr.OriginApp, project)
	attributes.PutStr(attr.ProjectSlug, project.Slug)
}

// StampSource marks attributes as those of the caller's source.
func (c *Caller) StampSource(attributes pcommon.Map) {
	source := c.Source
	// Readers take this key for the resolved slug, and a source's spans have none.
	attributes.Remove(attr.ProjectSlug)
	c.stamp(attributes, attr.OriginSource, &Project{ID: source.ProjectID, Retention: source.Retention, DropContent: source.DropContent, Strict: source.Strict})
	attributes.PutStr(attr.SourceID, source.ID)
	attributes.PutStr(attr.SourceOrganizationID, c.OrganizationID)
	attributes.PutStr(attr.SourceType, source.Type)
}

func (c *Caller) stamp(attributes pcommon.Map, origin string, project *Project) {
	attributes.EnsureCapacity(attributes.Len() + attr.Room)
	retention := project.Retention
	if retention == "" {
		retention = ThirtyDays
	}
	attributes.PutStr(attr.OriginKind, origin)
	attributes.PutStr(attr.RetentionClass, string(retention))
	attributes.PutStr(attr.OrganizationID, c.OrganizationID)
	attributes.PutStr(attr.ProjectID, project.ID)
	if project.DropContent {
		attributes.PutBool(attr.DropContent, true)
	}
	if project.Strict != nil {
		attributes.PutBool(attr.StrictContent, true)
	}
}

// AnyProjectDropsContent reports whether any project that a key may send to keeps no prompts.
func (c *Caller) AnyProjectDropsContent() bool {
	for _, project := range c.Projects {
		if project.DropContent {
			return true
		}
	}
	return false
}

// Strictest is the rule for data that may belong to any of the caller's projects, or nil where none is strict.
// It allows only the keys that every project that drops content allows.
func (c *Caller) Strictest() *StrictContent {
	if c.Source != nil {
		return c.Source.Strict
	}
	var strictest *StrictContent
	for _, project := range c.Projects {
		if project.Strict != nil {
			strictest = &StrictContent{AllowedKeys: slices.Clone(project.Strict.AllowedKeys)}
			break
		}
	}
	if strictest == nil {
		return nil
	}
	for _, project := range c.Projects {
		strictest.AllowedKeys = slices.DeleteFunc(strictest.AllowedKeys, func(key string) bool {
			return project.DropContent && (project.Strict == nil || !slices.Contains(project.Strict.AllowedKeys, key))
		})
	}
	return strictest
}
