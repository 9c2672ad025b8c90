package apiserver

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/service"
)

// query reads parameters and keeps the first mistake among them.
type query struct {
	url.Values
	now time.Time
	err error
}

// parseQuery refuses unknown names, as a misspelt filter would give a wrong total without a word.
func parseQuery(raw string, allowed []string) (*query, error) {
	values, err := url.ParseQuery(raw)
	if err != nil {
		return nil, service.Invalid("cannot read the query: %.200v", err)
	}
	for name, given := range values {
		if !slices.Contains(allowed, name) {
			return nil, service.Invalid("unknown parameter %.80q: this route takes %s", name, cmp.Or(strings.Join(allowed, ", "), "none"))
		}
		if len(given) > 1 && name != "meta" && name != api.TagParameter {
			return nil, service.Invalid("parameter %s is given more than once", name)
		}
	}
	return &query{Values: values, now: time.Now()}, nil
}

func parameter[T any](q *query, name string, fallback T, parse func(string) (T, error)) T {
	text := q.Get(name)
	if text == "" {
		return fallback
	}
	value, err := parse(text)
	if err != nil && q.err == nil {
		q.err = service.Invalid("%s: %v", name, err)
	}
	return value
}

func (q *query) flag(name string) bool {
	return parameter(q, name, false, func(text string) (bool, error) {
		if text != "true" && text != "false" {
			return false, service.Invalid("%.80q is neither true nor false", text)
		}
		return text == "true", nil
	})
}

func (q *query) limit(fallback int) int {
	return parameter(q, "limit", fallback, func(text string) (int, error) {
		limit, err := strconv.Atoi(text)
		if err != nil {
			return 0, service.Invalid("%.80q is not a whole number", text)
		}
		return limit, nil
	})
}

func filterAnd(names ...string) []string {
	return slices.Concat(api.FilterParameters, names)
}

func (q *query) filter() api.Filter {
	filter, err := api.ParseFilter(q.Values, q.now)
	if err != nil && q.err == nil {
		q.err = service.Invalid("%v", err)
	}
	return filter
}

// withQuery runs handle only if every parameter that read asked for was sound.
func withQuery[Query any](read func(*query) Query, handle func(*request, Query) (any, error)) func(*request) (any, error) {
	return func(r *request) (any, error) {
		parsed := read(r.query)
		if r.query.err != nil {
			return nil, r.query.err
		}
		return handle(r, parsed)
	}
}

func readAll(q *query) bool { return q.flag("all") }

func readEventLimit(q *query) int { return q.limit(api.DefaultEventLimit) }

func readSpend(q *query) api.SpendQuery {
	return api.SpendQuery{Filter: q.filter(), By: q.Get("by"), Limit: q.limit(0)}
}

func readOverview(q *query) api.OverviewQuery {
	return api.OverviewQuery{Filter: q.filter(), StackBy: q.Get("stackBy"), Step: parameter(q, "step", 0, api.ParseDuration)}
}

func readSpans(q *query) api.SpanQuery {
	return api.SpanQuery{
		Filter:     q.filter(),
		TraceGroup: q.Get("traceGroup"),
		OnlyFailed: q.flag("failed"),
		OnlyDenied: q.flag("denied"),
		Doubt:      q.Get("doubt"),
		Sender:     q.Get("sender"),
		Metadata:   q.Values["meta"],
		Page:       q.Get("page"),
		Limit:      q.limit(0),
	}
}

func readRuns(q *query) api.RunQuery {
	return api.RunQuery{Filter: q.filter(), Sort: q.Get("sort"), OnlyFailed: q.flag("failed"), Page: q.Get("page"), Limit: q.limit(0)}
}

func readConversation(q *query) api.ConversationQuery {
	return api.ConversationQuery{Filter: q.filter(), Thread: q.Get("id"), Page: q.Get("page"), Limit: q.limit(0)}
}
