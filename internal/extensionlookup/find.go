// Package extensionlookup finds the extension that a component's settings name.
package extensionlookup

import (
	"fmt"

	"go.opentelemetry.io/collector/component"
)

// Find returns extension id as the interface T. key is the setting that named it.
func Find[T any](host component.Host, key string, id component.ID) (T, error) {
	var none T
	extension, ok := host.GetExtensions()[id]
	if !ok {
		return none, fmt.Errorf("%s: extension %q is not listed in service::extensions", key, id)
	}
	typed, ok := extension.(T)
	if !ok {
		return none, fmt.Errorf("%s: extension %q is not a %s extension", key, id, key)
	}
	return typed, nil
}
