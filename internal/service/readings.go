package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spanledger/spanledger/internal/ledger"
)

// maxRecordedPersons bounds a record's size. Its trace ids still lead to everyone.
const maxRecordedPersons = 100

// ErrUnrecorded is wrapped where content is withheld because its reading could not be recorded.
var ErrUnrecorded = errors.New("content is not shown while the audit trail cannot record its reading; try again shortly")

// readingRoute is how the caller came to the spans.
type readingRoute bool

const (
	byTrace  readingRoute = false
	bySearch readingRoute = true
)

// recordReading must succeed before the content of any of the spans leaves the service.
func (o *Org) recordReading(ctx context.Context, route readingRoute, spans []*ledger.Event) error {
	if len(spans) == 0 || !o.caller.SeesContent() {
		return nil
	}
	traces, persons := map[string]struct{}{}, map[string]struct{}{}
	for _, span := range spans {
		traces[span.TraceID.String()] = struct{}{}
		persons[cmp.Or(span.AttributedActor, span.Actor)] = struct{}{}
	}
	delete(persons, "")
	reading := ledger.Reading{
		Visit: o.caller.visit(ctx), Searched: route == bySearch, Spans: len(spans), TraceIDs: slices.Sorted(maps.Keys(traces)),
		MorePersons: max(len(persons)-maxRecordedPersons, 0),
	}
	if len(spans) == 1 {
		reading.SpanID = spans[0].SpanID.String()
	}
	record := newRecord(o.ID, ledger.ContentRead, "", o.actor(), reading)
	record.Persons = slices.Sorted(maps.Keys(persons))[:len(persons)-reading.MorePersons]
	if err := o.service.storeRecords(record); err != nil {
		return fmt.Errorf("%w: %w", ErrUnrecorded, err)
	}
	return nil
}
