// Package strict removes all that is not known to be safe, for the projects and sources whose content is strict.
package strict

import (
	"slices"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/pmetric"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/genai"
)

// Filter is the rules of one project or source.
type Filter struct {
	Keys Keys
	// Allowed lists the keys that the admin allows. Their values stay whole.
	Allowed []string
	// Organization keeps the stand-ins of one organization from matching another's.
	Organization string
}

// Allows reports whether the admin allows key.
func (f *Filter) Allows(key string) bool {
	return slices.Contains(f.Allowed, key)
}

// Attributes filters a map that has no stamps of Spanledger's.
func (f *Filter) Attributes(attributes pcommon.Map) {
	attributes.RemoveIf(func(key string, value pcommon.Value) bool { return !f.keeps(key, value) })
}

// stamped filters a map from which forged stamps have been removed.
func (f *Filter) stamped(attributes pcommon.Map) {
	attributes.RemoveIf(func(key string, value pcommon.Value) bool {
		return !attr.Reserved(key) && key != attr.ProjectSlug && !f.keeps(key, value)
	})
}

// keeps may put a stand-in in value.
func (f *Filter) keeps(key string, value pcommon.Value) bool {
	if f.Allows(key) {
		return true
	}
	use := f.Keys[key]
	if use == genai.NoUse && (!IsIdentifier(key) || genai.IsContentKey(key)) {
		return false
	}
	switch value.Type() {
	case pcommon.ValueTypeInt, pcommon.ValueTypeDouble, pcommon.ValueTypeBool:
		return true
	case pcommon.ValueTypeStr:
		if use == genai.AsName && !isName(value.Str()) {
			value.SetStr(standIn(f.Organization, value.Str()))
		}
		return fits(use, value.Str())
	case pcommon.ValueTypeSlice:
		return use == genai.AsLabel && areLabels(value.Slice())
	default:
		return false
	}
}

func fits(use genai.KeyUse, text string) bool {
	if text == "true" || text == "false" {
		return true
	}
	switch use {
	case genai.AsName:
		return isName(text)
	case genai.AsID:
		return isID(text)
	case genai.AsLabel:
		return isKnown(text)
	case genai.AsNumber:
		return numeral.MatchString(text)
	default:
		return false
	}
}

func areLabels(list pcommon.Slice) bool {
	for _, item := range list.All() {
		if item.Type() != pcommon.ValueTypeStr || !isKnown(item.Str()) {
			return false
		}
	}
	return list.Len() <= maxNameWords
}

// Resource filters a resource as its sender made it.
func (f *Filter) Resource(resource pcommon.Resource) {
	f.Attributes(resource.Attributes())
	removeEntities(resource)
}

// StampedResource filters a resource that has its tenant's stamps.
func (f *Filter) StampedResource(resource pcommon.Resource) {
	f.stamped(resource.Attributes())
	removeEntities(resource)
}

// removeEntities makes the resource anew, as pcommon has no other way to reach its entity references.
func removeEntities(resource pcommon.Resource) {
	bare := pcommon.NewResource()
	resource.Attributes().MoveTo(bare.Attributes())
	bare.SetDroppedAttributesCount(resource.DroppedAttributesCount())
	bare.MoveTo(resource)
}

// Scope filters a scope of resource. Some senders name it after their service.
func (f *Filter) Scope(scope pcommon.InstrumentationScope, resource pcommon.Resource) {
	f.Attributes(scope.Attributes())
	if !isKnownWith(scope.Version(), maxVersionDigits) {
		scope.SetVersion("")
	}
	name := scope.Name()
	service, named := resource.Attributes().Get("service.name")
	if !isKnown(name) && !f.Allows(scopeNameKey) && (!named || service.Str() != name || !isName(name)) {
		scope.SetName(standIn(f.Organization, name))
	}
}

// Metric filters what describes a metric. Its name is held to the rule for keys.
func (f *Filter) Metric(metric pmetric.Metric) {
	if name := metric.Name(); !IsIdentifier(name) && !isKnown(name) && !f.Allows(name) {
		metric.SetName(standIn(f.Organization, name))
	}
	metric.SetDescription("")
	metric.SetUnit(label(metric.Unit()))
}

// label gives text if it is made of known words, and else nothing.
func label(text string) string {
	if isKnown(text) {
		return text
	}
	return ""
}
