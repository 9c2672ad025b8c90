package service

import (
	"context"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/attr"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
)

// resolve turns names into ids. An unknown name is an error, so a typo never reads as no spend.
func (o *Org) resolve(ctx context.Context, filter api.Filter) (ledger.Filter, error) {
	filter, zone, err := o.inZone(filter)
	resolved := ledger.Filter{
		OrganizationID: o.ID, Origin: filter.Origin, Since: filter.Since, Until: filter.Until, Zone: zone, PeopleZone: o.settings().TimeZone,
	}
	if err != nil {
		return resolved, err
	}
	if resolved.People, err = o.people(ctx); err != nil {
		return resolved, err
	}
	if resolved.Matches, err = o.resolveMatches(filter.Matches, resolved.People); err != nil {
		return resolved, err
	}
	if filter.Origin != "" && filter.Origin != attr.OriginApp && filter.Origin != attr.OriginSource {
		return resolved, Invalid("unknown origin %.80q: use %s or %s", filter.Origin, attr.OriginApp, attr.OriginSource)
	}
	if !filter.Until.IsZero() && !filter.Since.Before(filter.Until) {
		return resolved, Invalid("since (%s) must be before until (%s)", api.Time{Time: filter.Since}, api.Time{Time: filter.Until})
	}
	switch filter.Project {
	case "":
	case api.AllSources:
		resolved.ProjectID = registry.GovernanceProjectID(o.ID)
	default:
		if resolved.ProjectID, err = o.projectToFilterBy(ctx, filter.Project); err != nil {
			return resolved, err
		}
	}
	switch filter.Source {
	case "":
	case api.Applications:
		if filter.Origin == attr.OriginSource {
			return resolved, Invalid("source %s cannot have origin %s", api.Applications, attr.OriginSource)
		}
		resolved.Origin = attr.OriginApp
	default:
		if resolved.SourceID, err = o.sourceToFilterBy(ctx, filter.Source); err != nil {
			return resolved, err
		}
	}
	return resolved, nil
}

func checkLimit(limit, least, most int) error {
	if limit < least || limit > most {
		return Invalid("limit must be between %d and %d", least, most)
	}
	return nil
}
