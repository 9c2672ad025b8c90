package session

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/sso"
	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/service"
	"github.com/spanledger/spanledger/internal/tenancy"
)

const (
	groupHashSize = 4
	// maxGroups keeps a ticket well within the 4 KB of a cookie.
	maxGroups = 250
)

// personTicket has what it takes to go through the rules again.
type personTicket struct {
	Email string `json:"email,omitempty"`
	// Groups is a short hash of each. Two that collide can give nobody more, as the outcome must still equal Granted.
	Groups []byte `json:"groups,omitempty"`
	// Granted is a hash of what the rules gave at sign-in.
	Granted []byte `json:"granted"`
}

func newPersonTicket(person sso.Person, rules sso.Rules, grants []service.Grant) *personTicket {
	var named, others []string
	for _, group := range person.Groups {
		if rules.Names(group) {
			named = append(named, group)
		} else {
			others = append(others, group)
		}
	}
	t := &personTicket{Email: person.Email, Granted: hashGrants(grants)}
	// The others are for a rule that is added later.
	for _, group := range append(named, others...)[:min(len(person.Groups), maxGroups)] {
		t.Groups = append(t.Groups, hashGroup(group)...)
	}
	return t
}

func (t *personTicket) inGroup(name string) bool {
	wanted := hashGroup(name)
	for hash := range slices.Chunk(t.Groups, groupHashSize) {
		if bytes.Equal(hash, wanted) {
			return true
		}
	}
	return false
}

func hashGroup(name string) []byte {
	sum := sha256.Sum256([]byte(name))
	return sum[:groupHashSize]
}

// hashGrants does not depend on their order.
func hashGrants(grants []service.Grant) []byte {
	lines := make([]string, len(grants))
	for i, g := range grants {
		lines[i] = fmt.Sprintf("%q", []string{g.Organization, g.Role, g.Project, g.Source, g.Team, g.User})
	}
	slices.Sort(lines)
	sum := sha256.Sum256(fmt.Append(nil, lines))
	return sum[:]
}

// resumePerson ends the session unless this collector's configuration gives the person just what they were given.
func (m *Manager) resumePerson(t ticket) ([]service.Principal, error) {
	if m.Provider == nil || m.Provider.Issuer() != t.Account.Issuer {
		return nil, tenancy.ErrUnauthorized
	}
	grants := m.Provider.Rules().Grants(sso.Person{Account: t.Account, Email: t.Person.Email}, t.Person.inGroup)
	if !bytes.Equal(hashGrants(grants), t.Person.Granted) {
		return nil, tenancy.ErrUnauthorized
	}
	callers, _, err := m.admit(grants)
	if err == nil && len(callers) == 0 {
		err = tenancy.ErrUnauthorized
	}
	return callers, err
}

// admit passes over the grants that name something which does not exist, and gives the reason as missing.
func (m *Manager) admit(grants []service.Grant) (callers []service.Principal, missing, err error) {
	for _, grant := range grants {
		switch caller, err := m.service.Admit(grant); {
		case errors.Is(err, registry.ErrNotFound):
			missing = err
		case err != nil:
			return nil, nil, err
		default:
			callers = append(callers, caller)
		}
	}
	return callers, missing, nil
}
