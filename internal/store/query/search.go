package query

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/related"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/sqltext"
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
func (r *Reader) Search(ctx context.Context, search ledger.Search) (ledger.SpanPage, error) {
	last, err := parsePageToken(search.Page)
	if err != nil {
		return ledger.SpanPage{}, err
	}
	search.Matches = matchesOf(search)
	source, err := r.liveEvents(ctx, search.Filter)
	if err != nil {
		return ledger.SpanPage{}, err
	}
	limit := max(search.Limit, 1)
	var found []ledger.Span
	// One span past the limit shows that there is another page. A hash may match wrongly, so it can take more rounds.
	for len(found) <= limit {
		hits, err := r.findHits(ctx, source, searchConditions(search, last), backward, limit+1)
		if err != nil {
			return ledger.SpanPage{}, err
		}
		spans, err := r.spansAt(ctx, hits)
		if err != nil {
			return ledger.SpanPage{}, err
		}
		found = append(found, slices.DeleteFunc(spans, func(span ledger.Span) bool { return !hasMetadata(span, search.Metadata) })...)
		if len(hits) <= limit {
			break
		}
		last = &hits[limit]
	}
	page := ledger.SpanPage{Spans: found}
	if len(found) > limit {
		// A full page can lack only spans that are newer than its last.
		end := found[limit-1]
		page.Spans, page.Next, search.Since = found[:limit], hit{end.Time.UnixMilli(), end.Position}.pageToken(), end.Time
	}
	page.Standing, err = r.standingOfSpans(ctx, source, search.Filter)
	return page, err
}

// matchesOf adds the search's own fields to its filter's matches.
func matchesOf(search ledger.Search) []ledger.Match {
	matches := slices.Clone(search.Matches)
	if search.User != nil {
		matches = append(matches, ledger.Match{By: ledger.ByUser, Value: *search.User})
	}
	if search.Model != nil {
		matches = append(matches, ledger.Match{By: ledger.ByModel, Value: *search.Model})
	}
	if search.Customer != "" {
		matches = append(matches, ledger.Match{By: ledger.ByCustomer, Value: search.Customer})
	}
	if search.Thread != "" {
		matches = append(matches, ledger.Match{By: ledger.ByThread, Value: search.Thread})
	}
	return matches
}

// compare is the condition that a span's place in time is before or after h's, by an operator.
func (h hit) compare(operator string) string {
	return fmt.Sprintf("(event_time, received_at, entry) %s (%s, %s, %d)", operator,
		sqltext.EventInstant(min(max(h.timeMillis, 0), endOfTime)), sqltext.Instant(h.position.ReceivedAt), h.position.Entry)
}

func searchConditions(search ledger.Search, after *hit) sqltext.Conditions {
	where := filterConditions(search.Filter).Equal("open_doubt", string(search.Doubt))
	if search.TraceGroup != "" {
		where = append(where, fmt.Sprintf("(trace_group = %[1]s OR inherited_trace_group = %[1]s)", sqltext.Text(search.TraceGroup)))
	}
	if search.Sender != nil {
		where = append(where, "sender = "+sqltext.Text(*search.Sender))
	}
	if search.OnlyDenied {
		where = append(where, "JSONExtractString(audit, 'decision') = "+sqltext.Text(ledger.Deny))
	}
	if search.OnlyFailed {
		where = append(where, "failed")
	}
	for _, match := range search.Metadata {
		where = append(where, fmt.Sprintf("(position(span_metadata_hashes, %[1]s) > 0 OR position(resource_metadata_hashes, %[1]s) > 0)",
			sqltext.Text(string(rows.MetadataNeedle(match)))))
	}
	if after != nil {
		where = append(where, after.compare("<"))
	}
	return where
}

func (r *Reader) findHits(ctx context.Context, source eventSource, where sqltext.Conditions, towards direction, limit int) (hits []hit, err error) {
	query := withMillis + fmt.Sprintf("SELECT event_time, received_at, entry%s ORDER BY event_time %[2]s, received_at %[2]s, entry %[2]s LIMIT %d",
		source.from(where), towards, limit)
	var eventTime, receivedAt time.Time
	var entry uint64
	err = r.db.Each(ctx, query, nil, []any{&eventTime, &receivedAt, &entry}, func() error {
		hits = append(hits, hit{eventTime.UnixMilli(), ledger.Position{ReceivedAt: receivedAt.UnixNano(), Entry: entry}})
		return nil
	})
	return hits, err
}

func (r *Reader) spansAt(ctx context.Context, hits []hit) ([]ledger.Span, error) {
	positions := make([]ledger.Position, len(hits))
	for i, h := range hits {
		positions[i] = h.position
	}
	events, err := r.eventsAt(ctx, positions)
	if err != nil {
		return nil, err
	}
	return r.spansOf(ctx, events)
}

// eventsAt reads the latest version of the events at some positions, in their order.
func (r *Reader) eventsAt(ctx context.Context, positions []ledger.Position) ([]ledger.Event, error) {
	if len(positions) == 0 {
		return nil, nil
	}
	var set related.Set
	query := "SELECT " + rows.EventColumns + " FROM " + r.db.Table("event_store") + " WHERE " + sqltext.AtAny(positions)
	if err := related.EachEvent(ctx, r.db, query, set.Add); err != nil {
		return nil, err
	}
	var events []ledger.Event
	for _, position := range positions {
		if i, ok := set.Find(position); ok {
			events = append(events, set.Events[i])
		}
	}
	return events, nil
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
