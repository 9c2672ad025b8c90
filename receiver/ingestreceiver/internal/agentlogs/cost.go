package agentlogs

import (
	"unicode/utf8"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// escapeCost is the most that JSON adds to a character, as in \u0001.
const escapeCost = 5

// EscapingCost bounds the bytes that ToTraces adds to the text of messages by writing it as JSON.
func EscapingCost(logs plog.Logs) (bytes int64) {
	for _, resourceLogs := range logs.ResourceLogs().All() {
		for _, scopeLogs := range resourceLogs.ScopeLogs().All() {
			for _, record := range scopeLogs.LogRecords().All() {
				if messageEventOf(scopeLogs.Scope(), record) != nil {
					bytes += escapingOf(record.Body()) + escapingOfMap(record.Attributes())
				}
			}
		}
	}
	return bytes
}

func escapingOf(value pcommon.Value) (bytes int64) {
	switch value.Type() {
	case pcommon.ValueTypeMap:
		return escapingOfMap(value.Map())
	case pcommon.ValueTypeSlice:
		for _, item := range value.Slice().All() {
			bytes += escapingOf(item)
		}
		return bytes
	default:
		return escapingOfText(value.Str())
	}
}

func escapingOfMap(members pcommon.Map) (bytes int64) {
	for key, value := range members.All() {
		bytes += escapingOfText(key) + escapingOf(value)
	}
	return bytes
}

func escapingOfText(text string) (bytes int64) {
	for _, char := range text {
		if char < ' ' || char == '"' || char == '\\' || char == utf8.RuneError || char == '\u2028' || char == '\u2029' {
			bytes += escapeCost
		}
	}
	return bytes
}
