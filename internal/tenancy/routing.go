package tenancy

import (
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
)

// RoutingText reads a project's slug or a source's label, without the spaces around it. Any type but a string counts as absent.
func RoutingText(attributes pcommon.Map, key string) string {
	if value, ok := attributes.Get(key); ok {
		return strings.TrimSpace(value.Str())
	}
	return ""
}
