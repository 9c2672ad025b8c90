package service

import (
	"context"
	"net/url"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/watch"
)

// A view is the events that a budget or rule judges in one period: as storage selects them, and as people name them.
type view struct {
	filter ledger.Filter
	named  api.Narrowing
	names  names
	org    string
}

// viewOf takes times in the organization's zone. A zero until is no end.
func (o *Org) viewOf(ctx context.Context, scope watch.Scope, since, until time.Time) (v view, err error) {
	v = view{names: o.names(), org: o.Slug}
	v.named = v.names.narrowing(scope)
	v.filter, err = o.resolve(ctx, v.named.Filter())
	v.filter.Since, v.filter.Until = since, until
	return v, err
}

// narrowed takes a value as storage has it.
func (v view) narrowed(by ledger.Dimension, key string) view {
	switch by {
	case "":
	case ledger.ByProject:
		v.filter.ProjectID, v.named.Project = key, v.names.key(by, key)
	case ledger.BySource:
		v.filter.SourceID, v.named.Source = key, key
	default:
		v.filter.Matches = append(slices.Clip(v.filter.Matches), ledger.Match{By: by, Value: key})
		if named := (api.Match{By: string(by), Value: v.names.key(by, key)}); !slices.Contains(v.named.Matches, named) {
			v.named.Matches = append(slices.Clip(v.named.Matches), named)
		}
	}
	return v
}

// fixes reports whether all of the view has one value in a dimension.
func (v view) fixes(by ledger.Dimension) bool {
	return by == ledger.ByProject && v.filter.ProjectID != "" ||
		slices.ContainsFunc(v.filter.Matches, func(match ledger.Match) bool { return match.By == by })
}

// describe fills in what an alert is about, and links it to the dashboard unless it has a link.
func (v view) describe(alert *ledger.Alert) {
	alert.Since, alert.Until = v.filter.Since, v.filter.Until
	if v.filter.ProjectID != "" {
		alert.ProjectID, alert.About = v.filter.ProjectID, append(alert.About, ledger.Match{By: ledger.ByProject, Value: v.named.Project})
	}
	if id := v.filter.SourceID; id != "" {
		alert.SourceID, alert.About = id, append(alert.About, ledger.Match{By: ledger.BySource, Value: v.names.key(ledger.BySource, id)})
	}
	for _, match := range v.named.Matches {
		alert.About = append(alert.About, ledger.Match{By: ledger.Dimension(match.By), Value: match.Value})
	}
	if alert.Link == "" {
		query := v.named.Filter().Values()
		query.Set("from", string(ledger.DateOf(v.filter.Since)))
		query.Set("to", string(ledger.DateOf(v.filter.Until.Add(-time.Second))))
		alert.Link = v.link(dashboardPage, query)
	}
}

// The console's pages that alerts lead to.
const (
	dashboardPage    = "/governance"
	tracePage        = "/traces/"
	conversationPage = "/conversations/read"
	sourcePage       = "/settings/governance/ingestion-sources/"
)

func (v view) link(path string, query url.Values) string {
	if query == nil {
		query = url.Values{}
	}
	if v.org != registry.DefaultSlug {
		query.Set("org", v.org)
	}
	return (&url.URL{Path: path, RawQuery: query.Encode()}).String()
}
