package ocsf

import (
	"cmp"
	"fmt"

	"github.com/spanledger/spanledger/internal/ledger"
)

var datastoreActivity = class{uid: 6005, name: "Datastore Activity", categoryName: "Application Activity"}

// DatastoreActivity is an event of class 6005, made from one reading of content.
type DatastoreActivity struct {
	Base
	Origin
	Table    Named       `json:"table"`
	Unmapped ReadContent `json:"unmapped"`
}

// ReadContent is what was read, which the schema has no place for.
type ReadContent struct {
	Organization string   `json:"organization,omitempty"`
	Spans        int      `json:"spans"`
	TraceIDs     []string `json:"trace_ids"`
	SpanID       string   `json:"span_id,omitempty"`
	Users        []string `json:"users,omitempty"`
	MoreUsers    int      `json:"more_users,omitempty"`
}

// FromReading maps a record of the kind ledger.ContentRead.
func FromReading(record ledger.TrailRecord, reading ledger.Reading, names Names) DatastoreActivity {
	action := activity{1, "Read"}
	if reading.Searched {
		action = activity{4, "Query"}
	}
	result := DatastoreActivity{
		Base:   datastoreActivity.baseOf(action, record, reading.Visit, names),
		Origin: originOf(reading.Client),
		Table:  Named{Name: "recorded_spans"},
		Unmapped: ReadContent{
			Organization: names.Organization, Spans: reading.Spans, TraceIDs: reading.TraceIDs, SpanID: reading.SpanID,
			Users: record.Persons, MoreUsers: reading.MorePersons,
		},
	}
	spans, traces := "1 span", fmt.Sprint(len(reading.TraceIDs), " traces")
	if reading.Spans != 1 {
		spans = fmt.Sprint(reading.Spans, " spans")
	}
	if len(reading.TraceIDs) == 1 {
		traces = "trace " + reading.TraceIDs[0]
	}
	result.Message = fmt.Sprintf("%s read %s of %s", cmp.Or(reading.TokenName, record.Actor, unknown), spans, traces)
	return result
}
