package service

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

// Spans returns one page of a search, newest first.
func (o *Org) Spans(ctx context.Context, query api.SpanQuery) (api.SpanPage, error) {
	filter, err := o.resolve(ctx, query.Filter)
	search := ledger.Search{
		Filter:     filter,
		User:       match(query.User, api.Unattributed),
		Model:      match(query.Model, api.NoModel),
		Customer:   query.Customer,
		Thread:     query.Thread,
		TraceGroup: query.TraceGroup,
		OnlyFailed: query.OnlyFailed,
		OnlyDenied: query.OnlyDenied,
		Doubt:      ledger.DoubtCause(query.Doubt),
		Sender:     match(query.Sender, api.NoSender),
		Page:       query.Page,
		Limit:      cmp.Or(query.Limit, api.DefaultSpanLimit),
	}
	if err := cmp.Or(err, checkLimit(search.Limit, 1, api.MaxSpanLimit), checkDoubt(search.Doubt)); err != nil {
		return api.SpanPage{}, err
	}
	for _, term := range query.Metadata {
		key, value, hasValue := strings.Cut(term, "=")
		if key == "" {
			return api.SpanPage{}, Invalid("metadata filter %.80q must be KEY=VALUE or KEY", term)
		}
		wanted := ledger.MetadataMatch{Key: key}
		if hasValue {
			wanted.Value = &value
		}
		search.Metadata = append(search.Metadata, wanted)
	}
	page, err := o.reader().Search(ctx, search)
	if err != nil {
		return api.SpanPage{}, err
	}
	spans, err := o.describeSpans(ctx, page.Spans)
	return api.SpanPage{Spans: spans, Next: page.Next, Standing: o.names().standing(page.Standing)}, err
}

func checkDoubt(cause ledger.DoubtCause) error {
	if cause == "" || slices.Contains(ledger.DoubtCauses, cause) {
		return nil
	}
	known := convert(ledger.DoubtCauses, func(cause ledger.DoubtCause) string { return string(cause) })
	return Invalid("unknown doubt %.80q: use one of %s", cause, strings.Join(known, ", "))
}

// match reads the key of the row that has no name as a search for the empty value.
func match(text, none string) *string {
	switch text {
	case "":
		return nil
	case none:
		return new("")
	}
	return &text
}

// Events returns a source's events past a cursor, or with no cursor the last
// ones received. Following the cursors misses and repeats nothing.
func (o *Org) Events(ctx context.Context, sourceID, cursor string, limit int) (api.EventPage, error) {
	source, err := o.findSource(ctx, sourceID)
	if err := cmp.Or(err, checkLimit(limit, 0, api.MaxEventLimit)); err != nil {
		return api.EventPage{}, err
	}
	position, err := parseCursor(cursor)
	if err != nil {
		return api.EventPage{}, err
	}
	filter := ledger.Filter{OrganizationID: o.ID, SourceID: source.ID}
	var page ledger.TrailPage
	// A limit of 0 asks only for the cursor and the standing.
	if cursor == "" {
		page, err = o.reader().Latest(ctx, filter, max(limit, 1))
	} else if page, err = o.reader().After(ctx, filter, position, max(limit, 1)); limit == 0 {
		page.Next = position
	}
	names := o.names()
	return api.EventPage{
		Events: convert(page.Events[:min(limit, len(page.Events))], names.sentEvent), Cursor: page.Next.String(), Standing: names.standing(page.Standing),
	}, err
}

func parseCursor(cursor string) (ledger.Position, error) {
	position, err := ledger.ParsePosition(cursor)
	if err != nil {
		return position, Invalid("%.200v", err)
	}
	return position, nil
}
