package otlpproto

import (
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
)

// role is what the scan does with a field, beyond checking its wire type.
type role uint8

const (
	// item is a span, a log record or a data point.
	item role = iota + 1
	// shared is repeated by storage in the row of every item beside or below it.
	shared
	// container is an array or a map.
	container
	// attribute is a KeyValue.
	attribute
)

type field struct {
	name     string // empty for a number that the message does not use
	wireType protowire.Type
	role     role
	idLength int
	cost     int64
	message  *message
}

// message holds the fields of one OTLP message by number.
type message [17]field

// legacyScopes is the number that a resource's scopes had before OTLP 0.19. pdata still reads it.
const (
	legacyScopes = 1000
	scopes       = 2
)

func varint(name string) field  { return field{name: name, wireType: protowire.VarintType} }
func fixed32(name string) field { return field{name: name, wireType: protowire.Fixed32Type} }
func fixed64(name string) field { return field{name: name, wireType: protowire.Fixed64Type} }
func text(name string) field    { return field{name: name, wireType: protowire.BytesType} }

func id(name string, length int) field {
	return field{name: name, wireType: protowire.BytesType, idLength: length}
}

func nested(name string, of *message, cost int64) field {
	return field{name: name, wireType: protowire.BytesType, message: of, cost: cost}
}

func (f field) as(role role) field {
	f.role = role
	return f
}

var tracesRequest, logsRequest, metricsRequest = buildSchema()

func buildSchema() (traces, logs, metrics *message) {
	anyValue := new(message)
	keyValue := &message{1: text("key"), 2: nested("value", anyValue, decodelimit.ValueCost)}
	attributes := nested("attributes", keyValue, decodelimit.AttributeCost).as(attribute)
	*anyValue = message{
		1: text("string_value"), 2: varint("bool_value"), 3: varint("int_value"), 4: fixed64("double_value"),
		5: nested("array_value", &message{1: nested("values", anyValue, decodelimit.ValueCost)}, decodelimit.ValueCost).as(container),
		6: nested("kvlist_value", &message{1: nested("values", keyValue, decodelimit.AttributeCost)}, decodelimit.ValueCost).as(container),
		7: text("bytes_value"),
	}
	dropped := varint("dropped_attributes_count")
	entityKeys := field{name: "keys", wireType: protowire.BytesType, cost: decodelimit.ValueCost}
	resource := &message{1: attributes, 2: dropped, 3: nested("entity_refs", &message{3: entityKeys, 4: entityKeys}, decodelimit.GroupCost)}
	scope := &message{1: text("name"), 2: text("version"), 3: attributes, 4: dropped}

	request := func(signal, itemName string, itemMessage *message) *message {
		schemaURL := text("schema_url").as(shared)
		scopeGroup := &message{
			1: nested("scope", scope, 0).as(shared), 2: nested(itemName, itemMessage, decodelimit.ItemCost).as(item), 3: schemaURL,
		}
		resourceGroup := &message{
			1: nested("resource", resource, 0).as(shared), scopes: nested("scope_"+signal, scopeGroup, decodelimit.GroupCost), 3: schemaURL,
		}
		return &message{1: nested("resource_"+signal, resourceGroup, decodelimit.GroupCost)}
	}

	traceField, spanField := id("trace_id", 16), id("span_id", 8)
	event := &message{1: fixed64("time_unix_nano"), 2: text("name"), 3: attributes, 4: dropped}
	link := &message{1: traceField, 2: spanField, 3: text("trace_state"), 4: attributes, 5: dropped, 6: fixed32("flags")}
	span := &message{
		1: traceField, 2: spanField, 3: text("trace_state"), 4: id("parent_span_id", 8), 5: text("name"), 6: varint("kind"),
		7: fixed64("start_time_unix_nano"), 8: fixed64("end_time_unix_nano"), 9: attributes, 10: dropped,
		11: nested("events", event, decodelimit.GroupCost), 12: varint("dropped_events_count"),
		13: nested("links", link, decodelimit.GroupCost), 14: varint("dropped_links_count"),
		15: nested("status", &message{2: text("message"), 3: varint("code")}, 0), 16: fixed32("flags"),
	}
	record := &message{
		1: fixed64("time_unix_nano"), 2: varint("severity_number"), 3: text("severity_text"),
		5: nested("body", anyValue, decodelimit.ValueCost), 6: attributes, 7: dropped, 8: fixed32("flags"),
		9: traceField, 10: spanField, 11: fixed64("observed_time_unix_nano"), 12: text("event_name"),
	}

	// Repeated numbers are left out, since they come in either of two wire types.
	exemplars := nested("exemplars", &message{7: attributes}, decodelimit.GroupCost)
	points := func(name string, point message) field {
		point[2], point[3] = fixed64("start_time_unix_nano"), fixed64("time_unix_nano")
		return nested(name, &message{1: nested("data_points", &point, decodelimit.ItemCost).as(item)}, decodelimit.GroupCost)
	}
	number := message{5: exemplars, 7: attributes}
	metric := &message{
		1: text("name"), 2: text("description"), 3: text("unit"), 5: points("gauge", number), 7: points("sum", number),
		9:  points("histogram", message{8: exemplars, 9: attributes}),
		10: points("exponential_histogram", message{1: attributes, 11: exemplars}),
		11: points("summary", message{6: nested("quantile_values", new(message), decodelimit.ValueCost), 7: attributes}),
		12: attributes,
	}
	scopeMetrics := &message{1: nested("scope", scope, 0), 2: nested("metrics", metric, decodelimit.GroupCost)}
	metrics = &message{1: nested("resource_metrics", &message{
		1: nested("resource", resource, 0), scopes: nested("scope_metrics", scopeMetrics, decodelimit.GroupCost),
	}, decodelimit.GroupCost)}
	return request("spans", "spans", span), request("logs", "log_records", record), metrics
}
