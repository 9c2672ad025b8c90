package query

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// messageRecordPrefix begins the names of the GenAI conventions' events.
const messageRecordPrefix = "gen_ai."

// MessageRecords implements ledger.Reader.
func (r *Reader) MessageRecords(ctx context.Context, parents []*ledger.Event) (map[ledger.Position][]*ledger.Event, error) {
	records := map[ledger.Position][]*ledger.Event{}
	for chunk := range slices.Chunk(parents, positionsPerQuery) {
		keys, spanIDs := map[uint64]bool{}, make([]string, len(chunk))
		for i, parent := range chunk {
			keys[ledger.TraceKey(parent.TraceID)], spanIDs[i] = true, sqltext.Text(string(parent.SpanID[:]))
		}
		events, err := r.readEvents(ctx, fmt.Sprintf(`WHERE received_at GLOBAL IN (SELECT received_at FROM %s WHERE key IN (%s))
			AND from_log AND xxHash64(trace_id) IN (%[2]s) AND parent_span_id IN (%s) AND organization_id = %s AND %s`,
			r.db.Table("trace_index"), sqltext.Numbers(slices.Collect(maps.Keys(keys))), strings.Join(spanIDs, ","),
			sqltext.Text(chunk[0].OrganizationID), sqltext.Unexpired))
		if err != nil {
			return nil, err
		}
		children, err := r.outlinesOf(ctx, firstDeliveries(events))
		if err != nil {
			return nil, err
		}
		beneath := map[spanIdentity][]*ledger.Event{}
		for _, child := range children {
			if child.SpanID != child.ParentSpanID && strings.HasPrefix(child.Name, messageRecordPrefix) {
				parent := spanIdentity{traceID: child.TraceID, spanID: child.ParentSpanID}
				beneath[parent] = append(beneath[parent], child.Event)
			}
		}
		for _, parent := range chunk {
			if found := oneSet(parent, beneath[spanIdentity{traceID: parent.TraceID, spanID: parent.SpanID}]); len(found) > 0 {
				records[parent.Position] = found
			}
		}
	}
	return records, nil
}

// oneSet picks the records of one project or source, as several may have been sent the same. The parent's own comes first.
// Records cannot follow a project that only their span names, so another project's do too, unless the parent has been erased.
func oneSet(parent *ledger.Event, records []*ledger.Event) []*ledger.Event {
	in := func(other *ledger.Event) []*ledger.Event {
		return slices.DeleteFunc(slices.Clone(records), func(record *ledger.Event) bool {
			return record.ProjectID != other.ProjectID || record.SourceID != other.SourceID
		})
	}
	own := in(parent)
	byKey := slices.IndexFunc(records, func(record *ledger.Event) bool { return record.SourceID == "" })
	if len(own) > 0 || byKey < 0 || parent.SourceID != "" || parent.Erased {
		return own
	}
	return in(records[byKey])
}
