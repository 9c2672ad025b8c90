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
		parentOf, keys, spanIDs := make(map[spanIdentity]ledger.Position, len(chunk)), map[uint64]bool{}, make([]string, len(chunk))
		for i, parent := range chunk {
			parentOf[identify(parent, parent.SpanID)] = parent.Position
			keys[ledger.TraceKey(parent.TraceID)] = true
			spanIDs[i] = sqltext.Text(string(parent.SpanID[:]))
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
		for _, child := range children {
			parent, wanted := parentOf[identify(child.Event, child.ParentSpanID)]
			if wanted && parent != child.Position && strings.HasPrefix(child.Name, messageRecordPrefix) {
				records[parent] = append(records[parent], child.Event)
			}
		}
	}
	return records, nil
}
