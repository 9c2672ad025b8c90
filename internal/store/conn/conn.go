// Package conn is the connection to ClickHouse. No driver's connection leaves it, so every query has its guards.
package conn

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"sync/atomic"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/spanledger/spanledger/internal/store/idle"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// ProbeTimeout and the health check's interval together stay under the ten seconds that an OTLP exporter waits.
const ProbeTimeout = 5 * time.Second

// Conn runs queries on the store's database. While it is not Ready they fail at once. Its failures wrap ledger.ErrUnavailable.
type Conn struct {
	schema.Target
	*server
	node Node
	// readLimit, if set, is how long a read may take.
	readLimit time.Duration
}

// server is what a Conn shares with its Reports.
type server struct {
	options  *clickhouse.Options
	link     *link
	settings atomic.Pointer[settings]
	// work serves all but the reports. probes serves the health check and the ending of reads, which nothing may keep waiting.
	work, reports, probes driver.Conn
	sessions              idle.List[*Session]

	// unprepared holds why the schema cannot be used yet, and nil once it can.
	unprepared atomic.Pointer[error]
	// silent is set while ClickHouse leaves Probe unanswered.
	silent atomic.Pointer[error]
	rest   rest
}

// Open does not dial yet. tlsConfig, if set, replaces what the DSN says of TLS.
func Open(dsn string, layout schema.Layout, cluster string, tlsConfig *tls.Config) (*Conn, error) {
	options, target, err := ParseDSN(dsn, layout, cluster)
	if err != nil {
		return nil, err
	}
	link := newLink(cmp.Or(tlsConfig, options.TLS), options.DialTimeout)
	options.DialContext, options.TLS = link.dial, nil
	c := &Conn{Target: target, server: &server{options: options, link: link}}
	c.settings.Store(c.over(settings{}))
	for _, pool := range []*driver.Conn{&c.work, &c.reports, &c.probes} {
		if *pool, err = c.openPool(*options, c.querySettings); err != nil {
			return nil, errors.Join(err, c.Close())
		}
	}
	c.node = Node{c.work, c.probes}
	return c, nil
}

func (c *Conn) querySettings() clickhouse.Settings { return c.settings.Load().all }

// openPool gives each connection the settings that hold when it is made.
func (c *Conn) openPool(options clickhouse.Options, settings func() clickhouse.Settings) (driver.Conn, error) {
	options.DialStrategy = func(ctx context.Context, id int, given *clickhouse.Options, dial clickhouse.Dial) (clickhouse.DialResult, error) {
		current := *given
		current.Settings = settings()
		return clickhouse.DefaultDialStrategy(ctx, id, &current, dial)
	}
	pool, err := clickhouse.Open(&options)
	if err != nil {
		return nil, fmt.Errorf("open ClickHouse: %w", err)
	}
	return pool, nil
}

// Close also fails the calls that are under way.
func (c *Conn) Close() (err error) {
	defer c.link.cut()
	for s, ok := c.sessions.Take(); ok; s, ok = c.sessions.Take() {
		s.disconnect()
	}
	for _, pool := range []driver.Conn{c.work, c.reports, c.probes} {
		if pool != nil {
			err = errors.Join(err, pool.Close())
		}
	}
	return err
}

// SetUnprepared says why the schema cannot be used, or with nil that it can.
func (c *Conn) SetUnprepared(cause error) {
	if cause == nil {
		c.unprepared.Store(nil)
	} else {
		c.unprepared.Store(&cause)
	}
}

// Prepared reports whether the schema can be used.
func (c *Conn) Prepared() bool { return c.unprepared.Load() == nil }

// Ready is nil unless the schema cannot be used or the server has gone silent.
func (c *Conn) Ready() error {
	if cause := cmp.Or(c.unprepared.Load(), c.silent.Load()); cause != nil {
		return Unavailable(*cause)
	}
	return nil
}

// Probe runs a trivial query on a connection of its own, where no report can keep it waiting.
// While that goes unanswered, all other calls fail at once.
func (c *Conn) Probe(ctx context.Context, query string) error {
	return c.probe(ctx, c.probes, query)
}

func (c *Conn) probe(ctx context.Context, pool driver.Conn, query string) error {
	return c.probeBy(ctx, func(ctx context.Context) error { return pool.Exec(ctx, query) })
}

func (c *Conn) probeBy(ctx context.Context, ask func(context.Context) error) error {
	limited, cancel := context.WithTimeout(ctx, ProbeTimeout)
	defer cancel()
	err := ask(limited)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if network, ok := errors.AsType[net.Error](err); !ok || !network.Timeout() {
		c.silent.Store(nil)
		return err
	}
	err = fmt.Errorf("ClickHouse does not answer: %w", err)
	c.silent.Store(&err)
	c.link.cut()
	return err
}

// Exec runs a statement that may store rows.
func (c *Conn) Exec(ctx context.Context, statement string, args ...any) error {
	if err := c.Ready(); err != nil {
		return err
	}
	return Unavailable(c.node.Exec(ctx, statement, args...))
}

// Each scans every row into targets, of which it uses as many as there are columns, and then calls visit.
func (c *Conn) Each(ctx context.Context, query string, args, targets []any, visit func() error) error {
	if err := c.Ready(); err != nil {
		return err
	}
	return c.limited(ctx, func(ctx context.Context) error {
		return c.node.each(ctx, query, args, targets, visit, Unavailable)
	})
}

// QueryRow is Each for a query of one row.
func (c *Conn) QueryRow(ctx context.Context, query string, args []any, targets ...any) error {
	return c.Each(ctx, query, args, targets, func() error { return nil })
}

// InsertRows stores a few rows, each with a value for every column of the table.
func (c *Conn) InsertRows(ctx context.Context, table string, rows [][]any) error {
	if err := c.Ready(); err != nil || len(rows) == 0 {
		return err
	}
	batch, err := c.node.pool.PrepareBatch(ctx, "INSERT INTO "+c.Table(table))
	if err != nil {
		return Unavailable(err)
	}
	defer batch.Close()
	for _, row := range rows {
		if err := batch.Append(row...); err != nil {
			return err
		}
	}
	return Unavailable(batch.Send())
}
