package ledger

import "context"

// Edition names one state of an organization's directory. The zero value is the empty one that it begins with.
type Edition struct {
	// Number counts the changes. Rivals for one number differ in ID, and the registry says which of them holds.
	Number uint64
	ID     string
}

// DirectoryStore keeps editions whole, so that no change is ever half made.
type DirectoryStore interface {
	StoreEdition(ctx context.Context, organizationID string, edition Edition, people *People) error
	// ReadEdition returns nil where there is no such edition.
	ReadEdition(ctx context.Context, organizationID string, edition Edition) (*People, error)
	// DropEditions removes those before a number.
	DropEditions(ctx context.Context, organizationID string, before uint64) error
}

// StandInEraser keeps an erased person's spend with their teams.
type StandInEraser interface {
	// EraseAs is Eraser's Erase, with another name than Erased for the actor.
	EraseAs(ctx context.Context, organizationID, user, standIn string) (uint64, error)
}
