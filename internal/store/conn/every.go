package conn

import (
	"context"
	"time"

	"github.com/spanledger/spanledger/internal/beat"
)

// Every calls work until ctx ends, and pauses between the calls.
func Every(ctx context.Context, pause time.Duration, work func()) {
	for {
		work()
		select {
		case <-ctx.Done():
			return
		case <-beat.After(pause):
		}
	}
}
