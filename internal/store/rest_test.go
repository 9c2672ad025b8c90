package store_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/registry"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/settle"
)

func TestAStoreAtRestFollowsAnotherCollector(t *testing.T) {
	t.Parallel()
	s := newSite(t, enginetest.Start(t))
	sleeper := registry.New(s.db, nil, zap.NewNop())
	sleeper.Start(t.Context())
	defer sleeper.Shutdown(t.Context())
	require.Eventually(t, func() bool {
		_, resting := s.db.Resting()
		return resting
	}, 3*time.Minute, 50*time.Millisecond)
	rested := time.Now()
	assert.Eventually(t, func() bool { return s.db.Settlement().SettledAt.After(rested.Add(settle.Interval)) }, time.Minute, 50*time.Millisecond,
		"a rest is no lag")

	_, err := registry.New(s.other, nil, zap.NewNop()).CreateOrganization(t.Context(), "admin", "newcomer")
	require.NoError(t, err)
	assert.Eventually(t, func() bool {
		snapshot, err := sleeper.Snapshot()
		return err == nil && len(snapshot.Organizations()) == 2
	}, time.Minute, 50*time.Millisecond)
}
