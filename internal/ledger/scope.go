package ledger

import (
	"cmp"

	"github.com/cespare/xxhash/v2"
)

// Scope is the short form of a project or source: a hash of its organization in the high half, and of its id in the low one.
// It only sorts work. Whose an event is, is always decided by the ids themselves.
type Scope uint64

const organizationBits Scope = 0xFFFFFFFF << 32

// NewScope takes the id of a source, or of a project for spans that came by a key. The store's SQL computes it too.
func NewScope(organizationID, id string) Scope {
	return Scope(xxhash.Sum64String(organizationID))&organizationBits | Scope(xxhash.Sum64String(id))&^organizationBits
}

// Organization is the half that all scopes of an organization share.
func (s Scope) Organization() Scope { return s & organizationBits }

// Scope is that of the event's project or source.
func (e *Event) Scope() Scope { return NewScope(e.OrganizationID, cmp.Or(e.SourceID, e.ProjectID)) }
