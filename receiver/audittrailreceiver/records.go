package audittrailreceiver

import (
	"errors"
	"strconv"
	"time"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"

	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/version"
	"github.com/spanledger/spanledger/receiver/audittrailreceiver/internal/metadata"
)

// logsOf makes a record of each line of the export. Its body is a map, which exporters write as an object, where they would quote a string.
func logsOf(organization registry.Organization, events [][]byte) plog.Logs {
	logs := plog.NewLogs()
	resource := logs.ResourceLogs().AppendEmpty()
	resource.Resource().Attributes().PutStr("service.name", "spanledger")
	resource.Resource().Attributes().PutStr("spanledger.organization.slug", organization.Slug)
	resource.Resource().Attributes().PutStr(attr.OrganizationID, organization.ID)
	scope := resource.ScopeLogs().AppendEmpty()
	scope.Scope().SetName(metadata.ScopeName)
	scope.Scope().SetVersion(version.Version)
	scope.LogRecords().EnsureCapacity(len(events))
	for _, line := range events {
		event, record := gjson.ParseBytes(line), scope.LogRecords().AppendEmpty()
		about := event.Get("metadata")
		record.SetTimestamp(timestamp(event.Get("time")))
		record.SetObservedTimestamp(timestamp(about.Get("logged_time")))
		record.SetEventName(about.Get("event_code").Str)
		record.SetSeverityNumber(severity(event.Get("severity_id").Int()))
		record.Attributes().PutStr("log.record.uid", about.Get("uid").Str)
		record.Attributes().PutInt("ocsf.class_uid", event.Get("class_uid").Int())
		setValue(record.Body(), event)
	}
	return logs
}

func timestamp(millis gjson.Result) pcommon.Timestamp {
	return pcommon.NewTimestampFromTime(time.UnixMilli(max(millis.Int(), 0)))
}

// severity maps OCSF's Medium to a warning, and High and above to an error.
func severity(id int64) plog.SeverityNumber {
	switch {
	case id >= 4:
		return plog.SeverityNumberError
	case id == 3:
		return plog.SeverityNumberWarn
	}
	return plog.SeverityNumberInfo
}

// setValue keeps the order of keys, and whole numbers whole.
func setValue(to pcommon.Value, from gjson.Result) {
	switch {
	case from.IsObject():
		members := to.SetEmptyMap()
		from.ForEach(func(key, value gjson.Result) bool {
			setValue(members.PutEmpty(key.Str), value)
			return true
		})
	case from.IsArray():
		items := to.SetEmptySlice()
		for _, item := range from.Array() {
			setValue(items.AppendEmpty(), item)
		}
	case from.IsBool():
		to.SetBool(from.Bool())
	case from.Type == gjson.String:
		to.SetStr(from.Str)
	case from.Type == gjson.Number:
		if whole, err := strconv.ParseInt(from.Raw, 10, 64); err == nil {
			to.SetInt(whole)
		} else {
			to.SetDouble(from.Num)
		}
	}
}

// cursorOf is the position to resume from after an event.
func cursorOf(event []byte) (ledger.Position, error) {
	cursor := gjson.GetBytes(event, `metadata.tags.#(name=="cursor").value`).Str
	if cursor == "" {
		return ledger.Position{}, errors.New("an event of the trail has no cursor")
	}
	return ledger.ParsePosition(cursor)
}
