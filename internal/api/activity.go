package api

import (
	"context"
	"net/url"
	"strconv"
)

// The orders of a list of traces or conversations.
const (
	// SortByTime has the latest start first.
	SortByTime = "time"
	// SortByCost has the largest spend first.
	SortByCost = "cost"
)

// RunQuery asks for a page of traces or of conversations. Since defaults to 30 days ago, and Sort to SortByTime.
type RunQuery struct {
	Filter
	Sort string
	// OnlyFailed keeps those that have an error.
	OnlyFailed bool
	// Page is the Next of the page before.
	Page  string
	Limit int
}

// Run is a trace or a conversation, as far as the filter selects its spans.
type Run struct {
	// ID is a trace id, or a thread.
	ID string `json:"id"`
	// Name is the action of the first root span, or else of the first span.
	Name  string `json:"name"`
	Start Time   `json:"start"`
	End   Time   `json:"end"`
	// DurationMs is from Start to End.
	DurationMs int64 `json:"durationMs"`
	// These are the first that its spans name, or empty. Project is a slug, and empty for a source.
	User     string `json:"user"`
	Customer string `json:"customer"`
	Service  string `json:"service"`
	Thread   string `json:"thread"`
	Project  string `json:"project"`
	SourceID string `json:"sourceId"`
	// Models has up to eight of those that it called.
	Models   []string `json:"models"`
	Traces   uint64   `json:"traces"`
	SpendUSD USD      `json:"spendUsd"`
	Totals
}

// TracePage is one page of traces.
type TracePage struct {
	Traces []Run `json:"traces"`
	// Next is empty on the last page.
	Next string `json:"next"`
	Standing
}

// ConversationPage is one page of conversations.
type ConversationPage struct {
	Conversations []Run `json:"conversations"`
	// Next is empty on the last page.
	Next string `json:"next"`
	Standing
}

// ConversationQuery asks for a page of one conversation. With no period it reads all that is stored.
type ConversationQuery struct {
	Filter
	Thread string
	Page   string
	Limit  int
}

// Conversation has the totals of a whole thread, and a page of its spans, oldest first.
type Conversation struct {
	Run
	Steps []Step `json:"steps"`
	// Next is empty on the last page.
	Next string `json:"next"`
	Standing
}

// Step is a span of a conversation.
type Step struct {
	Span Span `json:"span"`
	// SpendUSD is what the span adds to the totals, and RunningUSD the conversation's spend up to and with it.
	SpendUSD   USD `json:"spendUsd"`
	RunningUSD USD `json:"runningUsd"`
}

// Latency is how the calls of each model went, the most called first.
type Latency struct {
	Since  Time           `json:"since"`
	Until  *Time          `json:"until"`
	Models []ModelLatency `json:"models"`
	// MoreModels counts the least called, which are left out past a thousand.
	MoreModels uint64 `json:"moreModels"`
	Standing
}

// ModelLatency has each call once. The percentiles are of the TimedCalls, which are those that have a duration.
type ModelLatency struct {
	Model  string `json:"model"`
	Calls  uint64 `json:"calls"`
	Errors uint64 `json:"errors"`
	// ErrorRate is from 0 to 1.
	ErrorRate  float64 `json:"errorRate"`
	TimedCalls uint64  `json:"timedCalls"`
	P50Ms      int64   `json:"p50Ms"`
	P95Ms      int64   `json:"p95Ms"`
}

func (q RunQuery) values() url.Values {
	values := set(q.Values(), "sort", q.Sort, "page", q.Page, "limit", limitText(q.Limit))
	if q.OnlyFailed {
		values.Set("failed", "true")
	}
	return values
}

func limitText(limit int) string {
	if limit == 0 {
		return ""
	}
	return strconv.Itoa(limit)
}

// Traces returns one page of traces.
func (c *Client) Traces(ctx context.Context, query RunQuery) (TracePage, error) {
	return get[TracePage](ctx, c, c.inOrg("traces"), query.values())
}

// Conversations returns one page of conversations.
func (c *Client) Conversations(ctx context.Context, query RunQuery) (ConversationPage, error) {
	return get[ConversationPage](ctx, c, c.inOrg("conversations"), query.values())
}

// Conversation returns one page of a conversation. A thread is any text, even "..", so it is no part of the path.
func (c *Client) Conversation(ctx context.Context, query ConversationQuery) (Conversation, error) {
	return get[Conversation](ctx, c, c.inOrg("conversation"), set(query.Values(), "id", query.Thread, "page", query.Page, "limit", limitText(query.Limit)))
}

// Latency returns the latency and the error rate of each model.
func (c *Client) Latency(ctx context.Context, filter Filter) (Latency, error) {
	return get[Latency](ctx, c, c.inOrg("latency"), filter.Values())
}
