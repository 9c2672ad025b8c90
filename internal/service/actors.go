package service

import (
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/ocsf"
	"github.com/spanledger/spanledger/internal/registry"
)

// nameTokens gives an admin action the name of the token that made it, and a new token's access.
func (p *TrailPage) nameTokens(event *ocsf.EntityManagement, change ledger.Change) {
	if token, err := p.snapshot.Token(change.OrganizationID, change.Actor); err == nil {
		event.Actor.User = ocsf.TokenUser(token.ID, token.Name)
	}
	// The event of a plain viewer token stays as it has been exported before.
	if token, err := p.snapshot.Token(change.OrganizationID, change.SubjectID); err == nil && token.Access != (registry.Access{Role: registry.Viewer}) {
		event.Unmapped.Access = (*ocsf.Access)(grantedAccess(p.snapshot, change.OrganizationID, token.Access))
	}
}

func grantedAccess(snapshot *registry.Snapshot, organizationID string, access registry.Access) *ledger.GrantedAccess {
	granted := &ledger.GrantedAccess{Role: string(access.Role), SourceID: access.SourceID, Team: access.Team, User: access.User}
	if access.ProjectID == "" {
		return granted
	}
	for _, project := range snapshot.Projects(organizationID) {
		if project.ID == access.ProjectID {
			granted.Project = project.Slug
		}
	}
	return granted
}
