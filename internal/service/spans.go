package service

import (
	"cmp"
	"context"
	"encoding/hex"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// Trace returns a trace's spans in all of the organization's projects and sources, by start time.
func (o *Org) Trace(ctx context.Context, id string) (api.Trace, error) {
	raw, err := hex.DecodeString(strings.TrimSpace(id))
	if err != nil || len(raw) != len(pcommon.TraceID{}) {
		return api.Trace{}, Invalid("trace id %.80q must be 32 hexadecimal digits", id)
	}
	spans, err := o.service.storage.Trace(ctx, o.ID, pcommon.TraceID(raw))
	if err != nil {
		return api.Trace{}, err
	}
	if len(spans) == 0 {
		return api.Trace{}, registry.Errorf(registry.ErrNotFound, "no trace %x in organization %q", raw, o.Slug)
	}
	return api.Trace{Spans: convert(spans, o.names().span)}, nil
}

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
		Page:       query.Page,
		Limit:      cmp.Or(query.Limit, api.DefaultSpanLimit),
	}
	if err := cmp.Or(err, checkLimit(search.Limit, 1, api.MaxSpanLimit)); err != nil {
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
	page, err := o.service.storage.Search(ctx, search)
	return api.SpanPage{Spans: convert(page.Spans, o.names().span), Next: page.Next}, err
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
	page := ledger.TrailPage{Next: position}
	if cursor == "" {
		// A limit of 0 asks only for the cursor.
		page, err = o.service.storage.Latest(ctx, filter, max(limit, 1))
		page.Events = page.Events[:min(limit, len(page.Events))]
	} else if limit > 0 {
		page, err = o.service.storage.After(ctx, filter, position, limit)
	}
	return api.EventPage{Events: convert(page.Events, o.names().event), Cursor: page.Next.String()}, err
}

func parseCursor(cursor string) (ledger.Position, error) {
	position, err := ledger.ParsePosition(cursor)
	if err != nil {
		return position, Invalid("%.200v", err)
	}
	return position, nil
}
