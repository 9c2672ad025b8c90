package service

import (
	"cmp"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// names turns the ids that storage holds into what people know.
type names struct {
	governanceID      string
	projects, sources map[string]string
	// withheld is set where the guard has taken the content out of spans.
	withheld bool
}

func (o *Org) names() names {
	snapshot := o.wholeSnapshot()
	n := names{governanceID: registry.GovernanceProjectID(o.ID), projects: map[string]string{}, sources: map[string]string{}, withheld: !o.caller.SeesContent()}
	for _, project := range snapshot.Projects(o.ID) {
		n.projects[project.ID] = project.Slug
	}
	sources := snapshot.Sources(o.ID)
	namesakes := map[string]int{api.Applications: 1, api.Others: 1}
	for _, source := range sources {
		namesakes[source.Name]++
	}
	for _, source := range sources {
		n.sources[source.ID] = source.Name
		if namesakes[source.Name] > 1 {
			n.sources[source.ID] += " (" + source.ID + ")"
		}
	}
	return n
}

// key names a row. An id that the snapshot does not have yet stands for itself.
func (n names) key(by ledger.Dimension, stored string) string {
	switch by {
	case ledger.ByProject:
		if stored == n.governanceID {
			return api.AllSources
		}
		return cmp.Or(n.projects[stored], stored)
	case ledger.BySource:
		return cmp.Or(n.sources[stored], stored, api.Applications)
	default:
		return cmp.Or(stored, keyOfNone(by))
	}
}

// project is a slug, and empty for what came by a source.
func (n names) project(projectID, sourceID string) string {
	if sourceID != "" || projectID == "" {
		return ""
	}
	return n.key(ledger.ByProject, projectID)
}

// rows takes the dimensions of the rows' keys: one or two.
func (n names) rows(rows []ledger.Row, by ...ledger.Dimension) []api.Row {
	name := func(by ledger.Dimension, stored string) (key, id string) {
		if by == ledger.BySource {
			id = stored
		}
		return n.key(by, stored), id
	}
	return convert(rows, func(row ledger.Row) api.Row {
		named := api.Row{Totals: row.Totals}
		if named.Key, named.ID = name(by[0], row.Key); len(by) > 1 {
			named.SecondKey, named.SecondID = name(by[1], row.SecondKey)
		}
		return named
	})
}
