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
}

func (o *Org) names() names {
	snapshot := o.snapshot()
	n := names{governanceID: registry.GovernanceProjectID(o.ID), projects: map[string]string{}, sources: map[string]string{}}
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
	case ledger.ByUser:
		return cmp.Or(stored, api.Unattributed)
	case ledger.ByModel:
		return cmp.Or(stored, api.NoModel)
	case ledger.ByProject:
		if stored == n.governanceID {
			return api.AllSources
		}
		return cmp.Or(n.projects[stored], stored)
	case ledger.BySource:
		return cmp.Or(n.sources[stored], stored, api.Applications)
	}
	return stored
}

// project is a slug, and empty for what came by a source.
func (n names) project(projectID, sourceID string) string {
	if sourceID != "" || projectID == "" {
		return ""
	}
	return n.key(ledger.ByProject, projectID)
}

func (n names) rows(by ledger.Dimension, rows []ledger.Row) []api.Row {
	return convert(rows, func(row ledger.Row) api.Row {
		named := api.Row{Key: n.key(by, row.Key), Totals: row.Totals}
		if by == ledger.BySource {
			named.ID = row.Key
		}
		return named
	})
}
