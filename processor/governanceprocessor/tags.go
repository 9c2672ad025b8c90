package governanceprocessor

import (
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/genai/strict"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// tagReader holds the tags of one span after another.
type tagReader struct {
	resource pcommon.Map
	// of is whose keys ofResource has been read for, if anyone's.
	of                 *tenant
	ofResource, ofSpan [registry.MaxTags]genai.TagValue
}

func (r *tagReader) setResource(attributes pcommon.Map) { r.resource, r.of = attributes, nil }

func (r *tagReader) read(owner *tenant, attributes pcommon.Map) {
	if owner.tags == nil {
		return
	}
	if r.of != owner {
		r.of = owner
		owner.tags.ReadResource(r.resource, r.ofResource[:])
	}
	r.ofSpan = r.ofResource
	owner.tags.ReadSpan(attributes, r.ofSpan[:])
}

// write adds an attribute for each tag that was read. filter is nil unless content is strict.
func (r *tagReader) write(owner *tenant, attributes pcommon.Map, filter *strict.Filter) {
	for i, key := range owner.tagKeys {
		value := r.ofSpan[i].Text
		switch {
		case value == "":
			continue
		case len(value) > ledger.MaxTagBytes:
			value = ledger.TagOverLimit
		case filter != nil:
			value = filter.Tag(key, value)
		}
		attributes.PutStr(owner.tagAttributes[i], value)
	}
}
