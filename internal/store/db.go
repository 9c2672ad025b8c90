// Package store keeps spans, events and the registry in ClickHouse. docs/architecture.md explains the tables.
package store

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/rows"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// Options says which ClickHouse to use, and how.
type Options struct {
	DSN     string
	Layout  schema.Layout
	Cluster string
	// TLS, if set, replaces what the DSN says of TLS.
	TLS *tls.Config
	// Migrate lets the store create and upgrade the schema. Without it, an old schema is an error.
	Migrate bool
	Logger  *zap.Logger
	// OnHealth hears about once a second whether storage works. It may be nil.
	OnHealth func(error)
}

// DB is a connection to the store. It implements the interfaces of package ledger.
type DB struct {
	options Options
	connect *clickhouse.Options
	target  schema.Target
	conn    driver.Conn
	link    *link
	// probeConn serves the health check and the ending of reads, which no report may keep waiting.
	probeConn driver.Conn
	writers   idle[*writer]
	batches   idle[*rows.Batch]
	settler   settler

	// unready holds why the schema cannot be used yet, and nil once it can.
	unready atomic.Pointer[error]
	// silent is set while ClickHouse leaves the health check unanswered.
	silent  atomic.Pointer[error]
	inserts insertRecord

	stop       context.CancelFunc
	background sync.WaitGroup
}

// Open fails for what only a person can mend, such as a wrong password or a newer
// schema. A server that is down is no error: the store keeps trying by itself.
func Open(ctx context.Context, options Options) (*DB, error) {
	connect, target, err := ParseDSN(options.DSN, options.Layout, options.Cluster)
	if err != nil {
		return nil, err
	}
	link := newLink(cmp.Or(options.TLS, connect.TLS), connect.DialTimeout)
	connect.DialContext, connect.TLS = link.dial, nil
	conn, err := clickhouse.Open(connect)
	if err != nil {
		return nil, fmt.Errorf("open ClickHouse: %w", err)
	}
	probeConn, err := clickhouse.Open(connect)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("open ClickHouse: %w", err), conn.Close())
	}
	if options.Logger == nil {
		options.Logger = zap.NewNop()
	}
	db := &DB{options: options, connect: connect, target: target, conn: conn, link: link, probeConn: probeConn}
	db.settler = settler{turn: make(chan struct{}, 1), policy: defaultSlicePolicy}
	if options.OnHealth == nil {
		db.options.OnHealth = func(error) {}
	}
	if err = db.prepare(ctx); needsPerson(err) {
		_ = db.disconnect()
		if hasCode(err, errAccessDenied) {
			err = fmt.Errorf("the ClickHouse user lacks a grant that docs/operating.md lists: %w", err)
		}
		return nil, err
	}
	db.options.OnHealth(err)
	ctx, db.stop = context.WithCancel(context.WithoutCancel(ctx))
	db.background.Go(func() { db.watchHealth(ctx) })
	db.background.Go(func() { db.keepSettling(ctx) })
	return db, nil
}

// Close ends the background work and the connections.
func (db *DB) Close() error {
	db.stop()
	err := db.disconnect()
	db.background.Wait()
	for w, ok := db.writers.take(); ok; w, ok = db.writers.take() {
		w.disconnect()
	}
	return err
}

func (db *DB) disconnect() error {
	defer db.link.cut()
	return errors.Join(db.conn.Close(), db.probeConn.Close())
}

func (db *DB) prepare(ctx context.Context) error {
	err := db.probe(ctx, "SELECT 1")
	if err == nil {
		err = db.ensureSchemaWatched(ctx)
	}
	if err != nil {
		db.unready.Store(&err)
	} else {
		db.unready.Store(nil)
	}
	return err
}

// ensureSchemaWatched gives a migration minutes, but only while the server answers.
func (db *DB) ensureSchemaWatched(ctx context.Context) error {
	var watch sync.WaitGroup
	defer watch.Wait()
	ctx, cancel := context.WithTimeout(ctx, migrateTimeout)
	defer cancel()
	watch.Go(func() { every(ctx, healthInterval, func() { _ = db.probe(ctx, "SELECT 1") }) })
	if err := db.ensureSchema(ctx); err != nil {
		return err
	}
	return db.checkGrants(ctx)
}

func (db *DB) ready() error {
	if cause := cmp.Or(db.unready.Load(), db.silent.Load()); cause != nil {
		return unavailable(*cause)
	}
	return nil
}

// unavailable marks a failed call to ClickHouse. No input can cause one, so every such failure is worth a retry.
func unavailable(err error) error {
	if err == nil || errors.Is(err, ledger.ErrUnavailable) {
		return err
	}
	return fmt.Errorf("%w: %w", ledger.ErrUnavailable, err)
}

// every calls work until ctx ends, and pauses between the calls.
func every(ctx context.Context, pause time.Duration, work func()) {
	for {
		work()
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}

var _ interface {
	ledger.Writer
	ledger.Reader
	ledger.Eraser
	ledger.RegistryLog
	ledger.ActivityLog
} = (*DB)(nil)
