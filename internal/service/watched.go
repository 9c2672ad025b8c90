package service

import (
	"context"
	"errors"
	"fmt"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/watch"
)

// What budgets and alert rules share.

const statusDeleted = "deleted"

// watchedScope checks a filter and channels as they are given. Either may be nil.
func (o *Org) watchedScope(ctx context.Context, filter *api.Narrowing, channels *[]string) (*watch.Scope, error) {
	if channels != nil {
		if err := o.checkChannels(ctx, *channels); err != nil {
			return nil, err
		}
	}
	if filter == nil {
		return nil, nil
	}
	resolved, err := o.resolve(ctx, filter.Filter())
	scope := watch.Scope{ProjectID: resolved.ProjectID, SourceID: resolved.SourceID, Origin: resolved.Origin}
	for _, match := range filter.Matches {
		scope.Conditions = append(scope.Conditions, watch.Condition(match))
	}
	return &scope, err
}

// ownValues has, by dimension, what the caller is narrowed to.
func (o *Org) ownValues(people *ledger.People) map[string]string {
	access := o.caller.access
	own := map[string]string{"project": access.ProjectID, "source": access.SourceID, "team": access.Team, "user": access.User}
	for by, value := range own {
		if own[by] = storedValue(people, by, value); value == "" {
			delete(own, by)
		}
	}
	return own
}

// covers holds where all that a budget or rule adds up lies within the caller's scope, or all of one value of each does.
// Of any other, the caller would be shown a part of the spend as if it were all.
func (o *Org) covers(scope watch.Scope, each string, people *ledger.People) bool {
	for by, own := range o.ownValues(people) {
		if value, narrowed := scope.Value(by); narrowed && storedValue(people, by, value) != own || !narrowed && by != each {
			return false
		}
	}
	return true
}

// storedValue spells a value as the rows of a report do.
func storedValue(people *ledger.People, by, value string) string {
	if team, ok := people.Team(value); ok && by == "team" {
		return team
	}
	return ledger.Filter{People: people}.Wanted(ledger.Match{By: ledger.Dimension(by), Value: value})
}

// narrowing has today's name of the scope's project.
func (n names) narrowing(scope watch.Scope) api.Narrowing {
	narrowing := api.Narrowing{Source: scope.SourceID, Origin: scope.Origin}
	if scope.ProjectID != "" {
		narrowing.Project = n.key(ledger.ByProject, scope.ProjectID)
	}
	if scope.SourceID != "" {
		narrowing.SourceName = n.key(ledger.BySource, scope.SourceID)
	}
	for _, condition := range scope.Conditions {
		narrowing.Matches = append(narrowing.Matches, api.Match(condition))
	}
	return narrowing
}

func describeWatched[Terms any](o *Org, watched registry.Watched[Terms], scope watch.Scope, channels []string) api.Watched {
	described := api.Watched{
		ID: watched.ID, Name: watched.Name, Filter: o.names().narrowing(scope), Channels: append([]string{}, channels...),
		Declared: watched.Declared, CreatedAt: api.Time{Time: watched.CreatedAt},
	}
	for _, name := range channels {
		if _, err := o.wholeSnapshot().Channel(o.ID, name); err != nil {
			described.Problem = fmt.Sprintf("channel %q does not exist, so no alert is sent to it", name)
		}
	}
	if o.caller.access.Narrowed() {
		// Channels are the whole organization's.
		described.Channels, described.Problem = []string{}, ""
	}
	if watched.Undeclared {
		described.Problem = "this collector's config no longer declares it, so it raises no alerts here: declare it again, or delete it"
	}
	return described
}

// isOutdated holds for the error of a stored filter whose tag, team or source is not there.
func isOutdated(err error) bool {
	return errors.Is(err, registry.ErrInvalid) || errors.Is(err, registry.ErrNotFound)
}

func outdatedFilter(err error) string {
	return "its filter does not hold, so it raises no alerts: " + err.Error()
}

// endFiring resolves the alerts of terms that no longer hold. The change itself is stored, so a failure here does not fail it.
func (o *Org) endFiring(ctx context.Context, id string) {
	firing, err := o.FiringAlerts(ctx, id)
	if err == nil {
		err = o.ResolveAlerts(ctx, convert(firing, func(alert ledger.Alert) string { return alert.ID })...)
	}
	if err != nil {
		o.service.logger.Warn("The alerts of a changed budget or rule fire until their own end", zap.String("id", id), zap.Error(err))
	}
}
