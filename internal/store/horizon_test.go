package store_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
)

// No replicated table can be made here, but the query that looks at their queues can run.
func TestTheHorizonOfIdleReplicasTrailsByTheClockMargin(t *testing.T) {
	conn := connect(t, enginetest.StartShards(t, 1)[0].DSN()+"?database=default")
	query := store.HorizonQuery(schema.Target{Database: "spanledger", Layout: schema.Replicated, Cluster: enginetest.Cluster})
	var horizon, now int64
	require.NoError(t, conn.QueryRow(t.Context(), query, "no-such-insert").Scan(&horizon, &now))
	assert.Equal(t, time.Second, time.Duration(now-horizon))
}
