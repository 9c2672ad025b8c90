package registry

import (
	"context"
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

const (
	rivalTimeout = 3 * time.Second
	rivalPoll    = 20 * time.Millisecond
)

// claim commits a change that may compete for a slug or an edition. A rival's insert can
// have an earlier position and still be in flight, so the outcome is read
// again once nothing can appear before this change.
func (r *Registry) claim(ctx context.Context, build func() (change, error)) (*Snapshot, error) {
	var c change
	snapshot, err := r.edit(ctx, func() (err error) {
		if c, err = build(); err != nil {
			return err
		}
		return r.commit(ctx, c)
	})
	if err != nil || c.Slug == "" && c.Kind != kindPeople {
		return snapshot, err
	}
	r.awaitRivals(ctx, c.OrganizationID, snapshot.outcomes[c.Nonce].position)
	if later, err := r.Refresh(ctx); err == nil {
		snapshot = later
	}
	return snapshot, snapshot.outcomes[c.Nonce].err
}

// awaitRivals gives up quietly: the change is stored, and a rival is rare.
func (r *Registry) awaitRivals(ctx context.Context, organizationID string, position ledger.Position) {
	ctx, cancel := context.WithTimeout(ctx, rivalTimeout)
	defer cancel()
	for ctx.Err() == nil {
		page, err := r.storage.After(ctx, ledger.Filter{OrganizationID: organizationID}, position, 1)
		if err != nil || page.Next.Compare(position) > 0 {
			return
		}
		time.Sleep(rivalPoll)
	}
}
