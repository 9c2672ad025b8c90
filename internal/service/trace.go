package service

import (
	"context"
	"encoding/hex"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// tracePartSize is the spans that are held at once of a trace that is too large to be judged.
const tracePartSize = 25_000

// Trace is an open trace: its spans in all of the organization's projects and sources, by start time.
// It has read no content yet.
type Trace struct {
	ID string
	api.Standing

	org   *Org
	names names
	query ledger.TraceQuery
	first ledger.TraceOutline
}

// OpenTrace finds a trace that has at least one span.
func (o *Org) OpenTrace(ctx context.Context, id string) (*Trace, error) {
	trace, err := o.openTrace(ctx, id, pcommon.SpanID{})
	if err == nil && len(trace.first.Spans) == 0 {
		return nil, registry.Errorf(registry.ErrNotFound, "no trace %s in organization %q", trace.ID, o.Slug)
	}
	return trace, err
}

func (o *Org) openTrace(ctx context.Context, id string, only pcommon.SpanID) (*Trace, error) {
	raw, err := hex.DecodeString(strings.TrimSpace(id))
	if err != nil || len(raw) != len(pcommon.TraceID{}) {
		return nil, Invalid("trace id %.80q must be 32 hexadecimal digits", id)
	}
	query := ledger.TraceQuery{OrganizationID: o.ID, TraceID: pcommon.TraceID(raw), SpanID: only, PartSize: tracePartSize}
	first, err := o.reader().Outline(ctx, query)
	if err != nil {
		return nil, err
	}
	names := o.names()
	return &Trace{ID: hex.EncodeToString(raw), Standing: names.standing(first.Standing), org: o, names: names, query: query, first: first}, nil
}

// EachOutline visits every span without its content.
func (t *Trace) EachOutline(ctx context.Context, visit func(api.Outline) error) error {
	return t.eachPart(ctx, func(spans []ledger.Outline) error {
		for _, span := range spans {
			if err := visit(t.names.outline(span)); err != nil {
				return err
			}
		}
		return nil
	})
}

// EachSpan visits all of every span, and holds few at a time.
func (t *Trace) EachSpan(ctx context.Context, visit func(api.Span) error) error {
	return t.eachPart(ctx, func(spans []ledger.Outline) error { return t.readSpans(ctx, spans, visit) })
}

func (t *Trace) eachPart(ctx context.Context, visit func([]ledger.Outline) error) (err error) {
	for part, query := t.first, t.query; ; {
		if err := visit(part.Spans); err != nil || part.Next == nil {
			return err
		}
		query.After = part.Next
		if part, err = t.org.reader().Outline(ctx, query); err != nil {
			return err
		}
	}
}

// TraceHead is the first spans of a trace.
type TraceHead struct {
	Spans []api.Outline
	// Cut is set where the trace has more spans.
	Cut bool
	// Total is of the whole trace, unless TotalCut is set: then it is of Spans.
	Total    api.Totals
	TotalCut bool
}

// Head returns up to limit spans, and reads no more than OpenTrace did.
func (t *Trace) Head(limit int) TraceHead {
	all := t.first.Spans
	shown := all[:min(limit, len(all))]
	head := TraceHead{Spans: convert(shown, t.names.outline), TotalCut: t.first.Next != nil}
	if head.Cut = head.TotalCut || len(shown) < len(all); head.TotalCut {
		all = shown
	}
	for _, span := range all {
		head.Total.Add(span.Totals())
	}
	return head
}

// Span returns all of one span. key is its event's id, or its own.
func (t *Trace) Span(ctx context.Context, key string) (span api.Span, err error) {
	spanID := spanIDIn(key)
	for i, outline := range t.first.Spans {
		if outline.SpanID == spanID && (key == spanID.String() || key == outline.ID()) {
			err = t.readSpans(ctx, t.first.Spans[i:i+1], func(read api.Span) error {
				span = read
				return nil
			})
			break
		}
	}
	switch {
	case err != nil || span.EventID != "":
		return span, err
	case t.first.Next != nil && t.query.SpanID.IsEmpty():
		return t.org.Span(ctx, t.ID, key)
	}
	return span, errNoSpan(key)
}

// Span is Trace.Span for a trace that is not open.
func (o *Org) Span(ctx context.Context, traceID, key string) (api.Span, error) {
	spanID := spanIDIn(key)
	if spanID.IsEmpty() {
		return api.Span{}, errNoSpan(key)
	}
	trace, err := o.openTrace(ctx, traceID, spanID)
	if err != nil {
		return api.Span{}, err
	}
	return trace.Span(ctx, key)
}

func errNoSpan(key string) error {
	return registry.Errorf(registry.ErrNotFound, "the trace has no span %.80q", key)
}

// spanIDIn is empty where key ends in no span id.
func spanIDIn(key string) pcommon.SpanID {
	raw, err := hex.DecodeString(key[strings.LastIndexByte(key, ':')+1:])
	if err != nil || len(raw) != len(pcommon.SpanID{}) {
		return pcommon.SpanID{}
	}
	return pcommon.SpanID(raw)
}

// readSpans reads each span followed by its message records, and visits it once those are in.
func (t *Trace) readSpans(ctx context.Context, outlines []ledger.Outline, visit func(api.Span) error) error {
	storage := t.org.reader()
	parents := convert(outlines, func(outline ledger.Outline) *ledger.Event { return outline.Event })
	if err := t.org.recordReading(ctx, byTrace, parents); err != nil {
		return err
	}
	records, err := storage.MessageRecords(ctx, parents)
	if err != nil {
		return err
	}
	var events []*ledger.Event
	var parentAt []int
	for _, parent := range parents {
		at := len(events)
		events = append(append(events, parent), records[parent.Position]...)
		for len(parentAt) < len(events) {
			parentAt = append(parentAt, at)
		}
	}

	var open conversation
	openAt := -1
	flush := func() error {
		if open.span == nil {
			return nil
		}
		return visit(*open.span)
	}
	err = storage.EachSpan(ctx, events, func(i int, span ledger.Span) (err error) {
		switch parentAt[i] {
		case i:
			err = flush()
			open, openAt = conversationOf(new(t.names.span(span))), i
		case openAt:
			open.borrow(span)
		}
		return err
	})
	if err != nil {
		return err
	}
	return flush()
}
