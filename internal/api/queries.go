package api

import (
	"net/url"
	"strconv"
	"time"
)

// SpendQuery asks for totals. By defaults to model, and Since to 30 days ago.
type SpendQuery struct {
	Filter
	// By is a dimension, or two with a comma between them.
	By string
	// Limit keeps the rows with most spend. It defaults to DefaultFineRows by thread or trace, and else to MaxSpendRows.
	Limit int
}

// OverviewQuery asks for a dashboard. Until defaults to now, Since to 30 days
// before it, StackBy to model, and Step to a width that suits the period.
type OverviewQuery struct {
	Filter
	StackBy string
	Step    time.Duration
}

// SpanQuery searches spans.
type SpanQuery struct {
	Filter
	User, Model, Customer, Thread, TraceGroup string
	OnlyFailed, OnlyDenied                    bool
	// Doubt is the cause of a doubt, and Sender the library that made the span.
	Doubt, Sender string
	// Metadata holds KEY=VALUE, or KEY for any value. All must match.
	Metadata []string
	// Page is the Next of the page before.
	Page  string
	Limit int
}

// Defaults and limits of page sizes.
const (
	DefaultSpanLimit  = 50
	MaxSpanLimit      = 1_000
	DefaultEventLimit = 20
	MaxEventLimit     = 100_000
	DefaultFineRows   = 100
	MaxSpendRows      = 100_000
	MaxExportLimit    = 50_000
)

func (q SpendQuery) values() url.Values {
	return set(q.Values(), "by", q.By, "limit", limitText(q.Limit))
}

func (q SpanQuery) values() url.Values {
	values := q.Values()
	set(values, "user", q.User, "model", q.Model, "customer", q.Customer, "thread", q.Thread, "traceGroup", q.TraceGroup, "page", q.Page)
	set(values, "doubt", q.Doubt, "sender", q.Sender)
	if q.OnlyFailed {
		values.Set("failed", "true")
	}
	if q.OnlyDenied {
		values.Set("denied", "true")
	}
	if q.Limit != 0 {
		values.Set("limit", strconv.Itoa(q.Limit))
	}
	values["meta"] = q.Metadata
	return values
}

func parameters(pairs ...string) url.Values {
	return set(url.Values{}, pairs...)
}

// set adds names and values in turn, and leaves out the empty values.
func set(values url.Values, pairs ...string) url.Values {
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i+1] != "" {
			values.Add(pairs[i], pairs[i+1])
		}
	}
	return values
}
