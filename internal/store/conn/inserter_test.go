package conn

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/ClickHouse/ch-go/proto"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
)

const (
	// More rows than ClickHouse would put in a block of its own making, in as many partitions as there are retention classes.
	lateRows, latePartitions = 1_200_000, 3
	patience                 = 30 * time.Second
)

// insertLate fills its block, says so, and then ends as meanwhile does.
func insertLate(ctx context.Context, db *Conn, meanwhile func() error) error {
	var numbers proto.ColUInt32
	return db.WithSession(ctx, func(s *Session) error {
		return s.Commit.InsertLate(ctx, "late-insert", db.Table("late"), proto.Input{{Name: "n", Data: &numbers}}, func(_ context.Context, filled func()) error {
			for n := range uint32(lateRows) {
				numbers.Append(n)
			}
			filled()
			return meanwhile()
		})
	})
}

func countOf(t *testing.T, db *Conn, from string) (count uint64) {
	assert.NoError(t, db.QueryRow(t.Context(), "SELECT count() FROM "+from, nil, &count))
	return count
}

func TestABlockThatIsSentEarlyIsStoredOnlyAtTheEnd(t *testing.T) {
	server := enginetest.Start(t)
	db := negotiated(t, server.DSN(), schema.Single, "")
	require.NoError(t, db.Exec(t.Context(), "CREATE DATABASE IF NOT EXISTS "+db.Database))
	// A session reads the last time of receipt from these.
	for _, table := range []string{"event_store", "registry_log", "revisions", "trail_log", "alerts", "settlement"} {
		require.NoError(t, db.Exec(t.Context(), "CREATE TABLE "+db.Table(table)+" (received_at DateTime64(9), horizon DateTime64(9)) ENGINE = Memory"))
	}
	require.NoError(t, db.Exec(t.Context(), fmt.Sprintf("CREATE TABLE %s (n UInt32) ENGINE = MergeTree PARTITION BY n %% %d ORDER BY n", db.Table("late"), latePartitions)))
	stored := func(t *testing.T) uint64 { return countOf(t, db, db.Table("late")) }
	unfinishedParts := func() int {
		folders, _ := filepath.Glob(filepath.Join(server.DataDir(), "clickhouse/db/store/*/*/tmp_insert_*"))
		return len(folders)
	}
	awaitFiles := func(t *testing.T) {
		assert.Eventually(t, func() bool {
			return countOf(t, db, fmt.Sprintf("system.processes WHERE ProfileEvents['MergeTreeDataWriterRows'] = %d", lateRows)) == 1
		}, patience, 10*time.Millisecond, "the server must have written the block")
		assert.Equal(t, latePartitions, unfinishedParts())
		assert.Zero(t, stored(t))
	}

	errOther := errors.New("another table refused its rows")
	for name, breakOff := range map[string]func(cancel func()) error{
		"the work fails":          func(func()) error { return errOther },
		"the caller goes":         func(cancel func()) error { cancel(); return context.Canceled },
		"the connection is cut":   func(func()) error { db.link.cut(); return errOther },
		"the server is restarted": func(func()) error { server.Stop(); server.Restart(t); return nil },
	} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			require.Error(t, insertLate(ctx, db, func() error {
				awaitFiles(t)
				return breakOff(cancel)
			}))
			require.Eventually(t, func() bool { return unfinishedParts() == 0 }, patience, 10*time.Millisecond, "no erasure would reach their files")
			require.Eventually(t, func() bool { return db.Exec(t.Context(), "SELECT 1") == nil }, patience, 10*time.Millisecond)
			assert.Zero(t, stored(t))
		})
	}

	t.Run("the work succeeds", func(t *testing.T) {
		require.NoError(t, insertLate(t.Context(), db, func() error {
			awaitFiles(t)
			return nil
		}))
		assert.EqualValues(t, lateRows, stored(t))
	})

	t.Run("it is kept back where the server might not hold it", func(t *testing.T) {
		holds := func(db *Conn) (holds bool) {
			require.NoError(t, db.WithSession(t.Context(), func(s *Session) error {
				holds = s.Commit.holdsBlock
				return nil
			}))
			return holds
		}
		assert.True(t, holds(db))
		assert.False(t, holds(negotiated(t, server.DSN()+"?max_insert_delayed_streams_for_parallel_write=0", schema.Single, "")))
	})
}
