package web

import (
	"net/url"
	"slices"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
)

type searchPage struct {
	report
	api.SpanPage
	Query      url.Values
	SourceName func(id string) string
}

func showSearch(v *visit) error {
	if id := strings.TrimSpace(v.query.Get("trace")); id != "" {
		return v.goTo(localAddress(v.frame.Link(tracesPath + "/" + id)))
	}
	page, err := v.readReport("Traces", tracesPath, anyTime, "group", "sender", "doubt", "meta", "errors", "denied")
	if err != nil {
		return err
	}
	found, err := v.org.Spans(v.context(), api.SpanQuery{
		Filter:     page.Filters.Filter,
		TraceGroup: v.query.Get("group"),
		OnlyFailed: v.query.Get("errors") != "",
		OnlyDenied: v.query.Get("denied") != "",
		Doubt:      v.query.Get("doubt"),
		Sender:     v.query.Get("sender"),
		Metadata:   metadataTerms(v.query),
		Page:       v.query.Get("page"),
	})
	if err != nil {
		return err
	}
	return v.render("search", searchPage{page, found, v.query, v.org.SourceName})
}

func metadataTerms(query url.Values) []string {
	return slices.DeleteFunc(slices.Clone(query["meta"]), func(term string) bool { return term == "" })
}

// SearchFields leaves out the trace, which has a form of its own.
func (p searchPage) SearchFields() []field {
	return slices.DeleteFunc(p.MatchFields(), func(f field) bool { return f.Name == string(ledger.ByTrace) })
}

// MetadataFields has a field for each term, and an empty one for the next.
func (p searchPage) MetadataFields() []string {
	return append(metadataTerms(p.Query), "")
}

func (p searchPage) Doubts() []option {
	options := []option{{Label: "Any span"}}
	for _, cause := range ledger.DoubtCauses {
		options = append(options, option{Value: string(cause), Label: label(string(cause))})
	}
	return selecting(p.Query.Get("doubt"), options...)
}

// Page returns the address of another page of the same search.
func (p searchPage) Page(token string) string {
	return p.linkWith(tracesPath, p.Query, "page", token)
}
