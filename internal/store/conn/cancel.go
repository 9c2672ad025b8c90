package conn

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/spanledger/spanledger/internal/beat"
)

const killInterval = 100 * time.Millisecond

// deadlineOnly is the context for a query that returns rows. When clickhouse-go sees a
// cancellation while a block arrives, it sends on a closed channel and the process dies.
type deadlineOnly struct {
	context.Context
}

func (deadlineOnly) Done() <-chan struct{} { return nil }
func (deadlineOnly) Err() error            { return nil }

// killable returns a context for one query, which the server is told to end if ctx ends before finish is called.
func (n Node) killable(ctx context.Context) (queryCtx context.Context, finish func()) {
	id := "spanledger-read/" + rand.Text()
	running, finished := context.WithCancel(context.Background())
	stop := context.AfterFunc(ctx, func() {
		ctx, cancel := context.WithTimeout(running, ProbeTimeout)
		defer cancel()
		// Again and again, as the query may not have begun. If all fail, it runs to its end or its deadline.
		beat.Every(ctx, killInterval, func() { _ = n.killer.Exec(ctx, "KILL QUERY WHERE query_id = ? ASYNC", id) })
	})
	return clickhouse.Context(deadlineOnly{ctx}, clickhouse.WithQueryID(id)), func() {
		stop()
		finished()
	}
}
