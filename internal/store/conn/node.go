package conn

import (
	"cmp"
	"context"
	"sync/atomic"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
)

// Node runs queries whether or not the schema is ready, and returns ClickHouse's errors as they are.
type Node struct {
	pool driver.Conn
	// killer ends the reads whose callers have gone.
	killer driver.Conn
}

// Node is the server that the DSN names.
func (c *Conn) Node() Node { return c.node }

// Exec runs a statement, and fails if it lost rows on their way to the disk.
func (n Node) Exec(ctx context.Context, query string, args ...any) error {
	var lost atomic.Bool
	ctx = clickhouse.Context(ctx, clickhouse.WithProfileEvents(func(events []clickhouse.ProfileEvent) {
		for _, event := range events {
			if event.Name == failedWriteEvent && event.Value > 0 {
				lost.Store(true)
			}
		}
	}))
	err := n.pool.Exec(ctx, query, args...)
	if lost.Load() {
		return errLostWrite
	}
	return err
}

// Each is as Conn.Each.
func (n Node) Each(ctx context.Context, query string, args, targets []any, visit func() error) error {
	return n.each(ctx, query, args, targets, visit, func(err error) error { return err })
}

// QueryRow is Each for a query of one row.
func (n Node) QueryRow(ctx context.Context, query string, args []any, targets ...any) error {
	return n.Each(ctx, query, args, targets, func() error { return nil })
}

// each passes the server's and the context's failures through mark, and not those of the scan or of visit.
func (n Node) each(ctx context.Context, query string, args, targets []any, visit func() error, mark func(error) error) error {
	if err := ctx.Err(); err != nil {
		return mark(err)
	}
	queryCtx, finish := n.killable(ctx)
	defer finish()
	result, err := n.pool.Query(queryCtx, query, args...)
	if err != nil {
		return mark(cmp.Or(ctx.Err(), err))
	}
	defer result.Close()
	targets = targets[:min(len(targets), len(result.Columns()))]
	for ctx.Err() == nil && result.Next() {
		if err := result.Scan(targets...); err != nil {
			return err
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return mark(cmp.Or(ctx.Err(), result.Err()))
}
