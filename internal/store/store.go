// Package store opens the store in ClickHouse, and joins the packages beneath it. docs/architecture.md has their map.
package store

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/alertlog"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/erase"
	"github.com/spanledger/spanledger/internal/store/health"
	"github.com/spanledger/spanledger/internal/store/history"
	"github.com/spanledger/spanledger/internal/store/migrate"
	"github.com/spanledger/spanledger/internal/store/peopletable"
	"github.com/spanledger/spanledger/internal/store/query"
	"github.com/spanledger/spanledger/internal/store/registrylog"
	"github.com/spanledger/spanledger/internal/store/reprice"
	"github.com/spanledger/spanledger/internal/store/schema"
	"github.com/spanledger/spanledger/internal/store/settle"
	"github.com/spanledger/spanledger/internal/store/tagbound"
	"github.com/spanledger/spanledger/internal/store/traillog"
	"github.com/spanledger/spanledger/internal/store/turns"
	"github.com/spanledger/spanledger/internal/store/verify"
	"github.com/spanledger/spanledger/internal/store/write"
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
	// Embedded says that the server is this collector's own engine.
	Embedded bool
	Logger   *zap.Logger
	// OnHealth hears about once a second whether storage works. It may be nil.
	OnHealth func(error)
}

// DB is an open store. It implements the interfaces of package ledger.
type DB struct {
	*write.Writer
	*query.Reader
	*erase.Eraser
	*verify.Verifier
	*reprice.Repricer
	*tagbound.Gaps
	*registrylog.Log
	*peopletable.Editions
	*traillog.Trail
	*alertlog.Book
	*turns.Keeper
	ledger.HistoryKeeper

	conn       *conn.Conn
	settler    *settle.Settler
	stop       context.CancelFunc
	background sync.WaitGroup
}

// Open fails for what only a person can mend, such as a wrong password or a newer
// schema. A server that is down is no error: the store keeps trying by itself.
func Open(ctx context.Context, options Options) (*DB, error) {
	c, err := conn.Open(options.DSN, options.Layout, options.Cluster, options.TLS)
	if err != nil {
		return nil, err
	}
	logger, report := cmp.Or(options.Logger, zap.NewNop()), options.OnHealth
	if report == nil {
		report = func(error) {}
	}
	migrator := migrate.New(c, options.Migrate, logger)
	if err = migrator.Prepare(ctx); conn.NeedsPerson(err) {
		_ = c.Close()
		if conn.HasCode(err, conn.ErrAccessDenied) {
			err = fmt.Errorf("the ClickHouse user lacks a grant that docs/operating.md lists: %w", err)
		}
		return nil, err
	}
	report(err)

	monitor, settler := health.New(c, migrator.Prepare, !options.Embedded, logger), settle.New(c, logger)
	keeper := history.New(c, logger)
	db := &DB{
		HistoryKeeper: keeper,

		Writer: write.New(c, monitor.NoteInsert), Reader: query.New(c.Reports(), settler),
		Eraser: erase.New(c, settler), Verifier: verify.New(c, settler), Log: registrylog.New(c),
		Trail: traillog.New(c), Book: alertlog.New(c), Keeper: turns.New(c),
		Editions: peopletable.New(c),
		conn:     c, settler: settler,
	}
	db.Repricer, db.Gaps = reprice.New(c, settler, db.Reader), tagbound.NewGaps(c.Reports())
	ctx, db.stop = context.WithCancel(context.WithoutCancel(ctx))
	db.background.Go(func() { monitor.Watch(ctx, report) })
	db.background.Go(func() { settler.Run(ctx) })
	db.background.Go(func() { keeper.Run(ctx) })
	return db, nil
}

// Settlement says how settlement fares.
func (db *DB) Settlement() settle.Status { return db.settler.Status() }

// Resting reports whether nothing had been stored for some seconds as of a moment ago, and when that was.
func (db *DB) Resting() (asOf time.Time, resting bool) { return db.conn.Resting() }

// Close ends the background work and the connections.
func (db *DB) Close() error {
	db.stop()
	defer db.background.Wait()
	return db.conn.Close()
}

var _ interface {
	ledger.Writer
	ledger.Reader
	ledger.Eraser
	ledger.Verifier
	ledger.Repricer
	ledger.TagReader
	ledger.RegistryLog
	ledger.ActivityLog
	ledger.DirectoryStore
	ledger.TrailLog
	ledger.AlertLog
	ledger.DeliveryLog
	ledger.ChannelSecrets
	ledger.Leases
	ledger.FeedCursors
} = (*DB)(nil)
