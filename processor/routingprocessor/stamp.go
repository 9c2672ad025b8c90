package routingprocessor

import (
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/tenancy"
)

// truncatedKey is true on a span that had a value cut, in its resource and scope too.
const truncatedKey = "spanledger.truncated"

// putFlag sets an attribute that is either true or absent.
func putFlag(attributes pcommon.Map, key string, set bool) {
	if set {
		attributes.PutBool(key, true)
	}
}

// stampStrict hands a span's rule, if it has one, to the governance processor.
func (r *router) stampStrict(attributes pcommon.Map, rule *tenancy.StrictContent) {
	putFlag(attributes, attr.StrictContent, rule != nil)
	if rule == nil || len(rule.AllowedKeys) == 0 {
		return
	}
	if r.allowedKeys == nil {
		r.allowedKeys = map[*tenancy.StrictContent]string{}
	}
	if r.allowedKeys[rule] == "" {
		r.allowedKeys[rule] = strings.Join(rule.AllowedKeys, attr.KeySeparator)
	}
	attributes.PutStr(attr.AllowedKeys, r.allowedKeys[rule])
}
