package service

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/people"
	"github.com/spanledger/spanledger/internal/people/sheet"
	"github.com/spanledger/spanledger/internal/registry"
)

// MaxPeopleFile is the size of the largest file that ImportPeople takes.
const MaxPeopleFile = sheet.MaxBytes

// ErrPeopleFileTooLarge is for whoever reads the file.
var ErrPeopleFileTooLarge = Invalid("the file must be at most %d MiB", MaxPeopleFile>>20)

func (o *Org) today() ledger.Date {
	return ledger.DateOf(time.Now().In(o.settings().TimeZone))
}

// People lists the directory by name, or with a team those who are in it today.
func (o *Org) People(ctx context.Context, team string) ([]api.Person, error) {
	current, err := o.newestDirectory(ctx)
	if err != nil {
		return nil, err
	}
	wanted := ""
	if team != "" && team != people.NoTeam {
		if wanted, err = o.findTeam(current.people, team); err != nil {
			return nil, err
		}
	}
	listed, today := []api.Person{}, o.today()
	for _, profile := range current.people.Profiles() {
		if !ledger.IsErased(profile.Name) && (team == "" || profile.TeamOn(today) == wanted) {
			listed = append(listed, describePerson(profile, today))
		}
	}
	return o.peopleInScope(listed, current.people), nil
}

// peopleInScope leaves a team its present members, without their other teams, and a person themselves.
// The directory does not say who works in a project or a source, so those scopes hold nobody.
func (o *Org) peopleInScope(all []api.Person, directory *ledger.People) []api.Person {
	access := o.caller.access
	if !access.Narrowed() {
		return all
	}
	otherTeam := func(team string) bool { return access.Team != "" && !strings.EqualFold(team, access.Team) }
	visible := []api.Person{}
	for _, person := range all {
		if access.ByPeople() && !otherTeam(person.Team) && (access.User == "" || directory.PersonOf(access.User) == person.User) {
			person.Teams = slices.DeleteFunc(person.Teams, func(period api.TeamPeriod) bool { return otherTeam(period.Team) })
			visible = append(visible, person)
		}
	}
	return visible
}

// ImportPeople applies all of a file, or none of it. People whom it does not name stay as they are.
func (o *Org) ImportPeople(ctx context.Context, file api.PeopleFile) (api.PeopleImport, error) {
	return change(o, func(_ *registry.Registry, by registry.Author) (api.PeopleImport, error) {
		refuse := func(err error) error { return Invalid("nothing was imported: %v", err) }
		read, err := sheet.Read(file.Content, sheet.Options{Encoding: file.Encoding, DateOrder: file.DateOrder})
		if err != nil {
			return api.PeopleImport{}, refuse(err)
		}
		var outcome people.Outcome
		edition, err := o.editDirectory(ctx, by, registry.ImportPeople, func(current *ledger.People) (_ *ledger.People, err error) {
			if outcome, err = people.Apply(current, read.Entries, o.today()); err != nil {
				return nil, refuse(err)
			}
			if file.DryRun {
				return nil, nil
			}
			return ifChanged(outcome), nil
		})
		return api.PeopleImport{
			ID: edition.ID, DryRun: file.DryRun, Added: outcome.Added, Changed: outcome.Changed, Unchanged: outcome.Unchanged,
			Notes: append(backDatingNotes(outcome), read.Notes...),
		}, err
	})
}

// SetPerson adds a person, or changes their team or aliases.
func (o *Org) SetPerson(ctx context.Context, update api.PersonUpdate) (api.PersonSet, error) {
	return change(o, func(_ *registry.Registry, by registry.Author) (set api.PersonSet, err error) {
		entry, err := entryOf(update)
		if err != nil {
			return set, err
		}
		var outcome people.Outcome
		_, err = o.editDirectory(ctx, by, registry.UpdatePeople, func(current *ledger.People) (_ *ledger.People, err error) {
			if outcome, err = people.Apply(current, []people.Entry{entry}, o.today()); err != nil {
				return nil, Invalid("%v", err)
			}
			return ifChanged(outcome), nil
		})
		profile, _ := outcome.Directory.Profile(entry.User)
		set = api.PersonSet{Person: describePerson(profile, o.today()), Notes: backDatingNotes(outcome)}
		if entry.From != "" && len(profile.Teams) == 1 && outcome.Added > 0 {
			set.Notes = append(set.Notes, "a first team applies to all the past, whatever its date")
		}
		return set, err
	})
}

func entryOf(update api.PersonUpdate) (entry people.Entry, err error) {
	entry = people.Entry{User: strings.TrimSpace(update.User), Team: strings.TrimSpace(update.Team), Aliases: update.Aliases, RemovedAliases: update.RemoveAliases}
	switch {
	case entry.Team == "" && update.From != "":
		return entry, Invalid("from is the date of a move, so it needs a team")
	case entry.Team == "" && len(entry.Aliases)+len(entry.RemovedAliases) == 0:
		return entry, Invalid("give the person a team or an alias")
	case update.From != "":
		if entry.From, err = sheet.Date(update.From); err != nil {
			return entry, Invalid("%v", err)
		}
	}
	return entry, nil
}

// RemovePerson forgets a person's aliases and teams, for the past too. Their spend stays, under the names that were sent.
func (o *Org) RemovePerson(ctx context.Context, removal api.PersonRemoval) (api.Person, error) {
	return change(o, func(_ *registry.Registry, by registry.Author) (removed api.Person, err error) {
		_, err = o.editDirectory(ctx, by, registry.UpdatePeople, func(current *ledger.People) (*ledger.People, error) {
			profile, known := current.Profile(strings.TrimSpace(removal.User))
			if !known || ledger.IsErased(profile.Name) {
				return nil, registry.Errorf(registry.ErrNotFound, "no person %.80q in the directory", removal.User)
			}
			removed = describePerson(profile, o.today())
			return people.Without(current, profile.Name), nil
		})
		return removed, err
	})
}

func ifChanged(outcome people.Outcome) *ledger.People {
	if outcome.Added+outcome.Changed == 0 {
		return nil
	}
	return outcome.Directory
}

func backDatingNotes(outcome people.Outcome) []string {
	switch outcome.BackDated {
	case 0:
		return []string{}
	case 1:
		return []string{fmt.Sprintf("a move is dated before this month, so teams' totals change from %s on, in closed months too", outcome.BackDatedFrom)}
	}
	return []string{fmt.Sprintf("%d people's moves are dated before this month, so teams' totals change from %s on, in closed months too",
		outcome.BackDated, outcome.BackDatedFrom)}
}

func describePerson(profile ledger.Profile, today ledger.Date) api.Person {
	person := api.Person{User: profile.Name, Aliases: append([]string{}, profile.Aliases...), Team: profile.TeamOn(today), Teams: []api.TeamPeriod{}}
	for i, posting := range profile.Teams {
		period := api.TeamPeriod{Team: posting.Team, From: string(posting.From)}
		if i+1 < len(profile.Teams) {
			period.Until = string(profile.Teams[i+1].From)
		}
		if period.Team != "" {
			person.Teams = append(person.Teams, period)
		}
	}
	return person
}
