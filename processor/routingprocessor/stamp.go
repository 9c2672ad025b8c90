package routingprocessor

import "go.opentelemetry.io/collector/pdata/pcommon"

// truncatedKey is true on a span that had a value cut, in its resource and scope too.
const truncatedKey = "spanledger.truncated"

// putFlag sets an attribute that is either true or absent.
func putFlag(attributes pcommon.Map, key string, set bool) {
	if set {
		attributes.PutBool(key, true)
	}
}
