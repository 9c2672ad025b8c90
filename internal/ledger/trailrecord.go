package ledger

import (
	"context"
	"time"
)

// TrailRecordDays is how long a TrailRecord is kept.
const TrailRecordDays = 366

// TrailKind says what a TrailRecord is of, and so what its body holds. It is stored.
type TrailKind string

// TrailRecord is a record of the audit trail that is neither a span nor a change to the registry. Storage does not look inside Body.
type TrailRecord struct {
	// Position is set by storage.
	Position Position
	// OrganizationID is empty for what concerns the operator alone.
	OrganizationID string
	Kind           TrailKind
	// ID is for a record that may be stored more than once, by a retry or by two collectors. The trail has the first alone.
	ID string
	// Actor is who did it. An erasure leaves that, or it would be a way to cover one's tracks.
	Actor string
	// Persons are those whom it is about. An erasure puts Erased in a person's place.
	Persons []string
	// Body is JSON, and names none of Persons.
	Body string
}

// TrailLog stores TrailRecords, under the same horizon as spans.
type TrailLog interface {
	// AppendRecords returns once all are stored.
	AppendRecords(ctx context.Context, records ...TrailRecord) error
	// Records reads up to limit stored rows of some organizations in (after, through], and returns those that are no repeats.
	// It has all of them up to reached, which is through unless the limit was met. Reader.After gives a safe through.
	Records(ctx context.Context, organizationIDs []string, after, through Position, limit int) (records []TrailRecord, reached Position, err error)
	// HasRecord reports whether a record with an id has been stored. It looks no further back than since.
	HasRecord(ctx context.Context, organizationID, id string, since time.Time) (bool, error)
}
