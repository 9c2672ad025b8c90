package registry

import (
	"context"
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

const kindPeople = "people"

// PeopleAction is what the audit trail calls a change to the directory.
type PeopleAction string

// The changes to the directory.
const (
	ImportPeople PeopleAction = "import"
	UpdatePeople PeopleAction = actionUpdate
)

// ErrEditionTaken is returned where another change to the directory came first.
var ErrEditionTaken = Errorf(ErrConflict, "others keep changing the people at the same time: try again")

// Edition says which state of an organization's directory holds.
func (s *Snapshot) Edition(organizationID string) ledger.Edition {
	return s.editions[organizationID]
}

// EditionsBefore lists those that held before the present one, newest first, and says since when that one has.
func (s *Snapshot) EditionsBefore(organizationID string) (earlier []ledger.Edition, since time.Time) {
	for _, record := range s.trail {
		if record.OrganizationID == organizationID && record.Kind == kindPeople {
			earlier, since = append(earlier, ledger.Edition{Number: uint64(len(earlier)) + 1, ID: record.SubjectID}), record.Position.Time()
		}
	}
	slices.Reverse(earlier)
	return earlier[min(1, len(earlier)):], since
}

// NextEdition names a state that may follow another.
func NextEdition(after ledger.Edition) ledger.Edition {
	return ledger.Edition{Number: after.Number + 1, ID: randomID(kindPeople)}
}

// PublishEdition makes a stored edition the one that holds, unless the one that it follows no longer does.
// The same record is the change's audit record, so neither can be there without the other.
func (r *Registry) PublishEdition(ctx context.Context, by Author, action PeopleAction, edition, follows ledger.Edition) error {
	_, err := r.claim(ctx, func() (change, error) {
		return by.change(kindPeople, edition.ID, string(action), body{Follows: follows.ID}), nil
	})
	return err
}

func (s *Snapshot) planEdition(c *change) (func(), error) {
	current := s.editions[c.OrganizationID]
	if c.Follows != current.ID {
		return nil, ErrEditionTaken
	}
	return func() {
		if s.editions == nil {
			s.editions = map[string]ledger.Edition{}
		}
		s.editions[c.OrganizationID] = ledger.Edition{Number: current.Number + 1, ID: c.SubjectID}
	}, nil
}
