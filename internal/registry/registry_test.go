package registry

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"go.uber.org/zap"

	"github.com/spanledger/spanledger/internal/ledger"
	"github.com/spanledger/spanledger/internal/store/conn"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
	"github.com/spanledger/spanledger/internal/store/schema"
	"github.com/spanledger/spanledger/internal/store/storetest"
	"github.com/spanledger/spanledger/internal/tenancy"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const patience = time.Minute

var admin = Author{OrganizationID: organizationID(DefaultSlug), Actor: "admin"}

func start(t *testing.T, storage Storage, declared ...DeclaredOrganization) *Registry {
	r := New(storage, declared, zap.NewNop())
	r.Start(t.Context())
	t.Cleanup(func() { r.Shutdown(t.Context()) })
	return r
}

func logOf(t *testing.T, storage Storage) []ledger.Change {
	t.Helper()
	log, err := storage.Changes(t.Context())
	require.NoError(t, err)
	return log
}

func TestTwoCollectors(t *testing.T) {
	db := storetest.Open(t)
	var both [2]*Registry
	var starting sync.WaitGroup
	for i := range both {
		starting.Go(func() { both[i] = start(t, db) })
	}
	starting.Wait()

	t.Run("agree on a first start, and a third appends nothing", func(t *testing.T) {
		length := len(logOf(t, db))
		snapshot, err := start(t, db).Snapshot()
		require.NoError(t, err)
		assert.Len(t, snapshot.Organizations(), 1)
		assert.Len(t, snapshot.Projects(admin.OrganizationID), 1)
		assert.Len(t, snapshot.trail, 2)
		assert.Len(t, logOf(t, db), length)
	})

	t.Run("tell the loser of a race for a slug", func(t *testing.T) {
		for round := range 8 {
			var errs [2]error
			var racing sync.WaitGroup
			slug := fmt.Sprint("raced-", round)
			for i, r := range both {
				racing.Go(func() { _, errs[i] = r.CreateProject(t.Context(), admin, slug, Settings{DropContent: new(i == 1)}) })
			}
			racing.Wait()
			project, err := both[0].snapshot.Load().Project(admin.OrganizationID, slug)
			require.NoError(t, err)
			winner, loser := errs[0], errs[1]
			if project.DropContent {
				winner, loser = loser, winner
			}
			require.NoError(t, winner)
			require.ErrorIs(t, loser, ErrConflict)
		}
	})

	t.Run("see each other's changes, and their own at once", func(t *testing.T) {
		key, secret, err := both[0].CreateKey(t.Context(), admin, "app", "")
		require.NoError(t, err)
		assert.True(t, works(both[0], secret))
		require.Eventually(t, func() bool { return works(both[1], secret) }, patience, 10*time.Millisecond)

		_, err = both[1].RevokeKey(t.Context(), admin, key.ID)
		require.NoError(t, err)
		assert.False(t, works(both[1], secret))
		require.Eventually(t, func() bool { return !works(both[0], secret) }, patience, 10*time.Millisecond)
		assert.NotContains(t, fmt.Sprint(logOf(t, db)), strings.TrimPrefix(secret, keyPrefix))
	})

	t.Run("store one activation for many senders", func(t *testing.T) {
		source, secret, err := both[0].CreateSource(t.Context(), admin, "feed", "", Settings{})
		require.NoError(t, err)
		assert.Equal(t, AwaitingFirstEvent, source.Status())
		caller, err := both[0].Identify(secret)
		require.NoError(t, err)
		length := len(logOf(t, db))
		var senders sync.WaitGroup
		for range 16 {
			senders.Go(func() { assert.NoError(t, both[0].Activate(t.Context(), caller)) })
		}
		senders.Wait()
		assert.Len(t, logOf(t, db), length+1)
		source, err = both[0].snapshot.Load().Source(admin.OrganizationID, source.ID)
		require.NoError(t, err)
		assert.Equal(t, Active, source.Status())
	})

	t.Run("bound the details of refusals and keep their count", func(t *testing.T) {
		caller := &tenancy.Caller{OrganizationID: admin.OrganizationID, CredentialID: "noisy"}
		var activity Activity
		for i := range 3000 {
			both[0].Observe(caller, 0, []tenancy.Rejection{{Cause: "unknown_project", Detail: fmt.Sprint(i, strings.Repeat("é", 200)), Count: 2}})
			if i%1000 == 999 {
				var err error
				activity, err = both[0].Activity(t.Context(), admin.OrganizationID, time.Now().Add(-time.Hour))
				require.NoError(t, err)
			}
		}
		var total uint64
		for _, refusal := range activity.Refusals["noisy"] {
			total += refusal.Count
			assert.LessOrEqual(t, len(refusal.Detail), maxDetailBytes+2)
		}
		assert.EqualValues(t, 6000, total)
		assert.LessOrEqual(t, len(activity.Refusals["noisy"]), 2*maxDetailsPerHour+1, "the test may span two hours")
		assert.NotContains(t, activity.LastAt, "noisy")
	})

	t.Run("store activity at shutdown", func(t *testing.T) {
		both[0].Observe(&tenancy.Caller{OrganizationID: admin.OrganizationID, CredentialID: "last"}, 1, nil)
		both[0].Shutdown(t.Context())
		activity, err := both[1].Activity(t.Context(), admin.OrganizationID, time.Now())
		require.NoError(t, err)
		assert.WithinDuration(t, time.Now(), activity.LastAt["last"], patience)
	})
}

func TestOutage(t *testing.T) {
	server := enginetest.Start(t)
	db := storetest.OpenDSN(t, server.DSN())
	running := start(t, db)
	_, live, err := running.CreateKey(t.Context(), admin, "live", "")
	require.NoError(t, err)
	key, revoked, err := running.CreateKey(t.Context(), admin, "revoked", "")
	require.NoError(t, err)
	_, err = running.RevokeKey(t.Context(), admin, key.ID)
	require.NoError(t, err)
	identify := func(r *Registry, secret string) error {
		_, err := r.Identify(secret)
		return err
	}
	require.ErrorIs(t, identify(running, "unknown"), tenancy.ErrUnauthorized)

	server.Stop()
	_, _, err = running.CreateKey(t.Context(), admin, "during", "")
	require.ErrorIs(t, err, ledger.ErrUnavailable)
	assert.NoError(t, identify(running, live))
	assert.ErrorIs(t, identify(running, revoked), tenancy.ErrUnauthorized)
	assert.ErrorIs(t, identify(running, "unknown"), tenancy.ErrUnavailable)
	running.Observe(&tenancy.Caller{OrganizationID: admin.OrganizationID, CredentialID: "k"}, 0, []tenancy.Rejection{{Cause: "unavailable", Count: 3}})
	require.Error(t, running.flushActivity(t.Context()))

	late := start(t, db)
	assert.ErrorIs(t, identify(late, live), tenancy.ErrUnavailable)

	server.Restart(t)
	require.Eventually(t, func() bool { return works(late, live) && !running.stale() }, patience, 10*time.Millisecond)
	assert.ErrorIs(t, identify(running, "unknown"), tenancy.ErrUnauthorized)
	activity, err := running.Activity(t.Context(), admin.OrganizationID, time.Now().Add(-time.Hour))
	require.NoError(t, err)
	require.Len(t, activity.Refusals["k"], 1)
	assert.EqualValues(t, 3, activity.Refusals["k"][0].Count)
}

func TestALogThatLacksChangesIsNotTaken(t *testing.T) {
	server := enginetest.Start(t)
	db := storetest.OpenDSN(t, server.DSN())
	sql, err := conn.Open(server.DSN(), schema.Single, "", nil)
	require.NoError(t, err)
	defer sql.Close()
	run := func(statement string) { require.NoError(t, sql.Exec(t.Context(), statement)) }

	r := start(t, db)
	key, revoked, err := r.CreateKey(t.Context(), admin, "revoked", "")
	require.NoError(t, err)
	run("CREATE TABLE spanledger.lagging AS spanledger.registry_log")
	run("INSERT INTO spanledger.lagging SELECT * FROM spanledger.registry_log")
	_, err = r.RevokeKey(t.Context(), admin, key.ID)
	require.NoError(t, err)
	_, fresh, err := r.CreateKey(t.Context(), admin, "fresh", "")
	require.NoError(t, err)
	requireKept := func() {
		t.Helper()
		require.Eventually(t, func() bool {
			_, err := r.Refresh(t.Context())
			assert.False(t, works(r, revoked))
			assert.True(t, works(r, fresh))
			return errors.Is(err, errWentBack)
		}, patience, 50*time.Millisecond)
	}

	run("EXCHANGE TABLES spanledger.lagging AND spanledger.registry_log")
	requireKept()
	_, err = r.Identify("unknown")
	assert.ErrorIs(t, err, tenancy.ErrUnavailable)

	// Longer, as when another shard is ahead, but still without the revocation.
	other := start(t, db)
	for i := range 3 {
		_, _, err = other.CreateKey(t.Context(), admin, fmt.Sprint("other-", i), "")
		require.NoError(t, err)
	}
	requireKept()

	run("INSERT INTO spanledger.registry_log SELECT * FROM spanledger.lagging WHERE entry NOT IN (SELECT entry FROM spanledger.registry_log)")
	_, late, err := other.CreateKey(t.Context(), admin, "late", "")
	require.NoError(t, err)
	_, err = r.Refresh(t.Context())
	require.NoError(t, err)
	assert.True(t, works(r, late))
	assert.False(t, works(r, revoked))
}

func BenchmarkIdentify(b *testing.B) {
	secret := NewSecret(keyPrefix)
	r := &Registry{}
	r.snapshot.Store(&Snapshot{grants: map[string]grant{hashSecret(secret): {caller: &tenancy.Caller{}}}})
	for b.Loop() {
		if !works(r, secret) {
			b.Fatal("the secret was refused")
		}
	}
}
