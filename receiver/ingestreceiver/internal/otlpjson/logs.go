package otlpjson

import (
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
)

var severities = func() []string {
	names := []string{"UNSPECIFIED"}
	for _, level := range []string{"TRACE", "DEBUG", "INFO", "WARN", "ERROR", "FATAL"} {
		names = append(names, level, level+"2", level+"3", level+"4")
	}
	return names
}()

// Logs decodes a logs export with the same tolerance as Traces.
func Logs(body []byte, meter *decodelimit.Meter) (plog.Logs, Shape, error) {
	logs := plog.NewLogs()
	shape, err := decode(body, meter, ShapeLogs, func(d *decoder) {
		d.resourceLogs(logs.ResourceLogs().AppendEmpty())
	})
	return logs, shape, err
}

func (d *decoder) resourceLogs(group plog.ResourceLogs) {
	shared, records := 0, 0
	for c := d.object(); d.field(&c); {
		switch string(c.key) {
		case "resource":
			shared += d.resource(group.Resource())
		case "scopeLogs", "scope_logs":
			for scopes := d.list(); d.element(&scopes); {
				d.charge(decodelimit.GroupCost)
				records += d.scopeLogs(group.ScopeLogs().AppendEmpty())
			}
		case "schemaUrl", "schema_url":
			group.SetSchemaUrl(d.text())
		default:
			d.skip()
		}
	}
	d.charge((shared + len(group.SchemaUrl())) * records)
}

func (d *decoder) scopeLogs(group plog.ScopeLogs) (records int) {
	shared := 0
	for c := d.object(); d.field(&c); {
		switch string(c.key) {
		case "scope":
			shared += d.scope(group.Scope())
		case "logRecords", "log_records":
			for list := d.list(); d.element(&list); {
				record := plog.NewLogRecord()
				d.beginItem()
				d.logRecord(record)
				if d.endItem() {
					record.MoveTo(group.LogRecords().AppendEmpty())
				}
			}
		case "schemaUrl", "schema_url":
			group.SetSchemaUrl(d.text())
		default:
			d.skip()
		}
	}
	d.charge((shared + len(group.SchemaUrl())) * group.LogRecords().Len())
	return group.LogRecords().Len()
}

func (d *decoder) logRecord(record plog.LogRecord) {
	for c := d.object(); d.field(&c); {
		switch string(c.key) {
		case "timeUnixNano", "time_unix_nano":
			record.SetTimestamp(d.timestamp(c.key))
		case "observedTimeUnixNano", "observed_time_unix_nano":
			record.SetObservedTimestamp(d.timestamp(c.key))
		case "severityNumber", "severity_number":
			record.SetSeverityNumber(plog.SeverityNumber(d.enum("SEVERITY_NUMBER_", severities)))
		case "severityText", "severity_text":
			record.SetSeverityText(d.text())
		case "eventName", "event_name":
			record.SetEventName(d.text())
		case "body":
			d.anyValue(record.Body(), 0)
		case "attributes":
			d.attributes(record.Attributes(), 0, 0)
		case "droppedAttributesCount", "dropped_attributes_count":
			record.SetDroppedAttributesCount(d.uint32())
		case "flags":
			record.SetFlags(plog.LogRecordFlags(d.uint32()))
		case "traceId", "trace_id":
			record.SetTraceID(d.traceID())
		case "spanId", "span_id":
			record.SetSpanID(d.spanID())
		default:
			d.skip()
		}
	}
}
