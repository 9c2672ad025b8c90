package harness

import (
	"context"
	"crypto/rand"
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// Backend is a ClickHouse for a collector. The zero value is the collector's own embedded engine.
type Backend struct {
	DSN, Layout, Cluster string
}

// DefaultBackend is the embedded engine, unless the environment asks for another:
// SPANLEDGER_TEST_SHARDS for two engines as two shards, or SPANLEDGER_TEST_DSN (with
// SPANLEDGER_TEST_LAYOUT and SPANLEDGER_TEST_CLUSTER) for a new database on that server.
func DefaultBackend(t testing.TB) Backend {
	t.Helper()
	if os.Getenv("SPANLEDGER_TEST_SHARDS") != "" {
		return ShardedBackend(enginetest.StartShards(t, 2))
	}
	server := os.Getenv("SPANLEDGER_TEST_DSN")
	if server == "" {
		return Backend{}
	}
	dsn, err := url.Parse(server)
	require.NoError(t, err)
	target := schema.Target{
		Database: "spanledger_test_" + strings.ToLower(rand.Text()),
		Layout:   schema.Layout(os.Getenv("SPANLEDGER_TEST_LAYOUT")),
		Cluster:  os.Getenv("SPANLEDGER_TEST_CLUSTER"),
	}
	dsn.Path = "/" + target.Database
	conn := Connect(t, server)
	t.Cleanup(func() {
		require.NoError(t, conn.Exec(context.Background(), "DROP DATABASE IF EXISTS "+target.Database+target.OnCluster()+" SYNC"))
	})
	return Backend{DSN: dsn.String(), Layout: string(target.Layout), Cluster: target.Cluster}
}

// ShardedBackend reaches a cluster through its first shard.
func ShardedBackend(shards []*enginetest.Server) Backend {
	return Backend{DSN: shards[0].DSN(), Layout: string(schema.Sharded), Cluster: enginetest.Cluster}
}

// Connect opens a connection that lasts as long as the test.
func Connect(t testing.TB, dsn string) driver.Conn {
	t.Helper()
	options, err := clickhouse.ParseDSN(dsn)
	require.NoError(t, err)
	conn, err := clickhouse.Open(options)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// DSN is where the collector's ClickHouse is, embedded or not.
func (c *Collector) DSN(t testing.TB) string {
	t.Helper()
	if c.Backend.DSN != "" {
		return c.Backend.DSN
	}
	return c.dataFile(t, "clickhouse-dsn")
}

var engineStarted = regexp.MustCompile(`Embedded ClickHouse is running.*"pid": (\d+)`)

// EnginePID is the id of the collector's latest embedded engine.
func (c *Collector) EnginePID(t testing.TB) int {
	t.Helper()
	starts := engineStarted.FindAllStringSubmatch(c.Output(), -1)
	require.NotEmpty(t, starts)
	pid, err := strconv.Atoi(starts[len(starts)-1][1])
	require.NoError(t, err)
	return pid
}

// Query returns the one value that a query gives, as a user's SQL client would get it.
func Query[T any](t testing.TB, c *Collector, query string, args ...any) T {
	t.Helper()
	conn := Connect(t, c.DSN(t))
	defer conn.Close()
	var value T
	require.NoError(t, conn.QueryRow(t.Context(), query, args...).Scan(&value), query)
	return value
}
