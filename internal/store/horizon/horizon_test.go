package horizon_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/horizon"
	"github.com/spanledger/spanledger/internal/store/schema"
	"github.com/spanledger/spanledger/internal/store/storetest"
)

// No replicated table can be made here, but the query that looks at their queues can run.
func TestTheHorizonOfIdleReplicasTrailsByTheClockMargin(t *testing.T) {
	server := enginetest.StartShards(t, 1)[0]
	storetest.OpenDSN(t, server.DSN())
	db, err := conn.Open(server.DSN(), schema.Single, "", nil)
	require.NoError(t, err)
	defer db.Close()
	query := horizon.Query(schema.Target{Database: "spanledger", Layout: schema.Replicated, Cluster: enginetest.Cluster})
	var found, now, latest int64
	require.NoError(t, db.QueryRow(t.Context(), query, []any{"no-such-insert"}, &found, &now, &latest))
	assert.Equal(t, time.Second, time.Duration(now-found))
}
