package store

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/rows"
)

// hit is a span's place in the order of a search.
type hit struct {
	timeMillis int64
	position   ledger.Position
}

func (h hit) pageToken() string {
	return strconv.FormatInt(h.timeMillis, 16) + "." + h.position.String()
}

func parsePageToken(token string) (*hit, error) {
	if token == "" {
		return nil, nil
	}
	millis, cursor, _ := strings.Cut(token, ".")
	timeMillis, timeErr := strconv.ParseInt(millis, 16, 48)
	position, cursorErr := ledger.ParsePosition(cursor)
	if timeErr != nil || cursorErr != nil || cursor == "" {
		return nil, ledger.ErrBadPage
	}
	return &hit{timeMillis, position}, nil
}

// Search implements ledger.Reader.
func (db *DB) Search(ctx context.Context, search ledger.Search) (ledger.SpanPage, error) {
	last, err := parsePageToken(search.Page)
	if err != nil {
		return ledger.SpanPage{}, err
	}
	source, limit := db.liveEvents(ctx), max(search.Limit, 1)
	var found []ledger.Span
	// One span past the limit shows that there is another page. A hash may match wrongly, so it can take more rounds.
	for len(found) <= limit {
		hits, err := db.findHits(ctx, source, searchConditions(search, last), limit+1)
		if err != nil {
			return ledger.SpanPage{}, err
		}
		spans, err := db.spansAt(ctx, hits)
		if err != nil {
			return ledger.SpanPage{}, err
		}
		found = append(found, slices.DeleteFunc(spans, func(span ledger.Span) bool { return !hasMetadata(span, search.Metadata) })...)
		if len(hits) <= limit {
			break
		}
		last = &hits[limit]
	}
	if len(found) <= limit {
		return ledger.SpanPage{Spans: found}, nil
	}
	end := found[limit-1]
	return ledger.SpanPage{Spans: found[:limit], Next: hit{end.Time.UnixMilli(), end.Position}.pageToken()}, nil
}

func searchConditions(search ledger.Search, after *hit) conditions {
	where := filterConditions(search.Filter).equal("customer", search.Customer).equal("trace_group", search.TraceGroup)
	if search.User != nil {
		where = append(where, "attributed_actor = "+text(*search.User))
	}
	if search.Model != nil {
		where = append(where, "target = "+text(*search.Model))
	}
	if search.Thread != "" {
		where = append(where, fmt.Sprintf("(thread = %[1]s OR inherited_thread = %[1]s)", text(search.Thread)))
	}
	if search.OnlyFailed {
		where = append(where, "failed")
	}
	for _, match := range search.Metadata {
		where = append(where, fmt.Sprintf("(position(span_metadata_hashes, %[1]s) > 0 OR position(resource_metadata_hashes, %[1]s) > 0)",
			text(string(rows.MetadataNeedle(match)))))
	}
	if after != nil {
		where = append(where, fmt.Sprintf("(event_time, received_at, entry) < (%s, %s, %d)",
			eventInstant(min(max(after.timeMillis, 0), endOfTime)), instant(after.position.ReceivedAt), after.position.Entry))
	}
	return where
}

func (db *DB) findHits(ctx context.Context, source eventSource, where conditions, limit int) (hits []hit, err error) {
	query := fmt.Sprintf("SELECT event_time, received_at, entry%s ORDER BY event_time DESC, received_at DESC, entry DESC LIMIT %d",
		source.from(where), limit)
	var eventTime, receivedAt time.Time
	var entry uint64
	err = db.each(ctx, query, nil, []any{&eventTime, &receivedAt, &entry}, func() error {
		hits = append(hits, hit{eventTime.UnixMilli(), ledger.Position{ReceivedAt: receivedAt.UnixNano(), Entry: entry}})
		return nil
	})
	return hits, err
}

func (db *DB) spansAt(ctx context.Context, hits []hit) ([]ledger.Span, error) {
	if len(hits) == 0 {
		return nil, nil
	}
	positions := make([]ledger.Position, len(hits))
	for i, h := range hits {
		positions[i] = h.position
	}
	set := newEventSet(len(hits))
	query := "SELECT " + rows.EventColumns + " FROM " + db.target.Table("event_store") + " WHERE " + atAny(positions)
	if err := db.eachEvent(ctx, query, set.add); err != nil {
		return nil, err
	}
	var events []ledger.Event
	for _, position := range positions {
		if i, ok := set.indexOf[position]; ok {
			events = append(events, set.events[i])
		}
	}
	return db.spansOf(ctx, events)
}

func hasMetadata(span ledger.Span, matches []ledger.MetadataMatch) bool {
	if len(matches) == 0 {
		return true
	}
	metadata := genai.Metadata(span.Resource.Resource().Attributes(), span.Body.Attributes())
	for _, match := range matches {
		value, ok := metadata.Get(match.Key)
		if !ok || match.Value != nil && value.AsString() != *match.Value {
			return false
		}
	}
	return true
}
