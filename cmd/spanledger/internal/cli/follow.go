package cli

import (
	"context"
	"time"

	"github.com/spanledger/spanledger/internal/api"
)

const followInterval = 500 * time.Millisecond

// follow calls step until the context ends: at once while there is more, else after a pause.
// It waits out a console that is away, so step must advance its cursor only when it succeeds.
func (a *app) follow(ctx context.Context, step func() (more bool, err error)) error {
	away := false
	for {
		more, err := step()
		switch {
		case ctx.Err() != nil && (err == nil || api.Temporary(err)):
			return nil //nolint:nilerr // an interrupt is how following ends
		case err != nil && !api.Temporary(err):
			return err
		case err != nil && !away:
			a.note("spanledger: %v; trying again", err)
		case err == nil && away:
			a.note("spanledger: following again")
		}
		if away = err != nil; more && !away {
			continue
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(followInterval):
		}
	}
}
