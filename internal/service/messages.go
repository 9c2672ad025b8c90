package service

import (
	"context"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/genai"
	"github.com/spanledger/spanledger/internal/ledger"
)

// maxBorrowedBytes bounds one span's size, as it may have any number of message records.
const maxBorrowedBytes = 16 << 20

var tooManyMessages = api.Message{Role: "spanledger", Content: "The rest is too large to show here. Each message is on a child of this span."}

// A conversation gives a span that has no messages of its own those that were logged beneath it.
type conversation struct {
	span *api.Span
	// open is set while the span takes more messages.
	open  bool
	bytes int
}

func conversationOf(span *api.Span) conversation {
	return conversation{span: span, open: len(span.Input)+len(span.Output) == 0}
}

func (c *conversation) borrow(record ledger.Span) {
	if !c.open {
		return
	}
	if c.bytes > maxBorrowedBytes {
		c.span.Output, c.open = append(c.span.Output, tooManyMessages), false
		return
	}
	add := func(to *[]api.Message, messages []genai.Message) {
		for _, message := range messages {
			*to = append(*to, api.Message(message))
			c.bytes += len(message.Role) + len(message.Content)
		}
	}
	details := genai.Describe(record.Resource.Resource().Attributes(), record.Body)
	add(&c.span.Input, details.Input)
	add(&c.span.Output, details.Output)
}

// describeSpans describes spans that are in memory already.
func (o *Org) describeSpans(ctx context.Context, spans []ledger.Span) ([]api.Span, error) {
	if err := o.recordReading(ctx, bySearch, convert(spans, func(span ledger.Span) *ledger.Event { return &span.Event })); err != nil {
		return nil, err
	}
	described := convert(spans, o.names().span)
	var parents []*ledger.Event
	var silent []conversation
	for i := range spans {
		if c := conversationOf(&described[i]); c.open {
			parents, silent = append(parents, &spans[i].Event), append(silent, c)
		}
	}
	records, err := o.reader().MessageRecords(ctx, parents)
	if err != nil {
		return nil, err
	}
	var events []*ledger.Event
	var owners []*conversation
	for i, parent := range parents {
		for _, record := range records[parent.Position] {
			events, owners = append(events, record), append(owners, &silent[i])
		}
	}
	return described, o.reader().EachSpan(ctx, events, func(i int, record ledger.Span) error {
		owners[i].borrow(record)
		return nil
	})
}
