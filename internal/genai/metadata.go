package genai

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/attr"
)

// maxJSONDepth bounds the walk into a sender's JSON. What lies deeper stays JSON text.
const maxJSONDepth = 16

// carriers are the keys of metadata objects, weakest first.
var carriers = collectCarriers()

func collectCarriers() (keys []string) {
	for _, d := range dialects {
		keys = append(keys, d.metadata...)
	}
	return keys
}

// shownKeys are those whose values are shown as a span's fields, and so not as its metadata.
var shownKeys = collectShownKeys()

func collectShownKeys() map[string]bool {
	keys := map[string]bool{}
	for _, d := range append([]dialect{{keys: vendorLists}}, dialects...) {
		for f, entries := range d.keys {
			for _, entry := range entries {
				if key, _, _ := strings.Cut(entry, pathMark); f < firstUnshown && !d.staysMetadata {
					keys[key] = true
				}
			}
		}
		for _, k := range d.kinds {
			keys[k.key] = true
		}
	}
	delete(keys, spanName)
	return keys
}

// IsMetadataKey reports whether key is one that Spanledger does not recognise, and so is metadata under its own name.
func IsMetadataKey(key string) bool {
	return !shownKeys[key] && key != "service.name" && key != attr.ProjectSlug &&
		!attr.Reserved(key) && !IsMetadataCarrier(key) && !IsContentKey(key)
}

// IsMetadataCarrier reports whether key holds metadata under other names, as respan.metadata does.
func IsMetadataCarrier(key string) bool {
	return slices.ContainsFunc(carriers, func(carrier string) bool {
		rest, ok := strings.CutPrefix(key, carrier)
		return ok && (rest == "" || len(rest) > 1 && rest[0] == '.')
	})
}

// Metadata is the unrecognised attributes of a resource and its span, with what the carriers hold merged over them.
func Metadata(resource, span pcommon.Map) pcommon.Map {
	merged := members{}
	layers := []pcommon.Map{resource, span}
	for _, attributes := range layers {
		for key, value := range attributes.All() {
			if IsMetadataKey(key) {
				merged.put(key, value)
			}
		}
	}
	for _, attributes := range layers {
		for _, carrier := range carriers {
			merged.putCarried(attributes, carrier)
		}
	}
	metadata := pcommon.NewMap()
	// Unlike a run of Put calls, FromRaw takes linear time. It fails only on types that AsRaw does not give.
	_ = metadata.FromRaw(merged)
	return metadata
}

// members holds values in the raw form of pcommon.
type members map[string]any

func (m members) put(key string, value pcommon.Value) {
	m[key] = value.AsRaw()
}

func (m members) putCarried(attributes pcommon.Map, carrier string) {
	if object, ok := attributes.Get(carrier); ok {
		m.putObject(carrier, object)
	}
	prefix := carrier + "."
	for key, value := range attributes.All() {
		if name, ok := strings.CutPrefix(key, prefix); ok && name != "" {
			m.put(name, value)
		}
	}
}

// putObject keeps a value that is no object under the carrier's own key, so that it is not lost.
func (m members) putObject(carrier string, object pcommon.Value) {
	if object.Type() == pcommon.ValueTypeMap {
		for key, value := range object.Map().All() {
			m.put(key, value)
		}
		return
	}
	text := documentOf(object)
	if parsed := gjson.Parse(text); parsed.IsObject() && isJSON(text) {
		for key, value := range parsed.ForEach {
			m[key.Str] = rawOf(value, 0)
		}
	} else if text != "" {
		m.put(carrier, object)
	}
}

func rawOf(value gjson.Result, depth int) any {
	switch {
	case value.Type == gjson.Number:
		return rawNumber(value.Raw)
	case value.Type != gjson.JSON:
		return value.Value()
	case depth == maxJSONDepth:
		return value.Raw
	case value.IsArray():
		items := []any{}
		for _, item := range value.ForEach {
			items = append(items, rawOf(item, depth+1))
		}
		return items
	default:
		object := map[string]any{}
		for key, item := range value.ForEach {
			object[key.Str] = rawOf(item, depth+1)
		}
		return object
	}
}

// rawNumber keeps whole numbers exact, as text if they are too large.
func rawNumber(text string) any {
	if integer, err := strconv.ParseInt(text, 10, 64); err == nil {
		return integer
	}
	if double, err := strconv.ParseFloat(text, 64); err == nil && strings.ContainsAny(text, ".eE") {
		return double
	}
	return text
}
