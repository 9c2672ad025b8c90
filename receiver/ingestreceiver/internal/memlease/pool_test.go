package memlease

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const mib = 1 << 20

func TestALoneCredentialHasTheWholeBudget(t *testing.T) {
	shared := New(100)
	first, second := shared.Lease("key"), shared.Lease("key")
	require.NoError(t, first.Grow(70))
	require.ErrorIs(t, second.Grow(31), ErrBusy)
	require.ErrorIs(t, first.Grow(31), ErrNeverFits)
	require.NoError(t, second.Grow(30), "a failed Grow takes nothing")

	first.Shrink(20)
	require.NoError(t, second.Grow(20))
	first.Release()
	first.Release()
	require.NoError(t, second.Grow(50))
	require.ErrorIs(t, shared.Lease("key").Grow(1), ErrBusy)
	require.NoError(t, shared.Lease("other").Grow(10), "and still leaves some for the others")
}

// stall opens uploads of one MiB until the credential is refused, and returns their number.
func stall(shared *Pool, credential string) (uploads int) {
	for shared.Lease(credential).Await(mib, 0) == nil {
		uploads++
	}
	return uploads
}

func TestEachStallingCredentialTakesAThirdOfWhatIsLeft(t *testing.T) {
	shared := New(384 * mib)
	for i, want := range []int{144, 96, 64, 42, 28, 19} {
		assert.Equal(t, want, stall(shared, strconv.Itoa(i)))
	}
	honest := shared.Lease("honest")
	require.NoError(t, honest.Await(4*mib, 4*mib))
	honest.Arrived()
	require.NoError(t, honest.Grow(28*mib))
}

func TestUploadsNearTheirEndGoFirst(t *testing.T) {
	shared := New(384 * mib)
	early, late := shared.Lease("key"), shared.Lease("key")
	require.NoError(t, shared.Lease("key").Await(60*mib, 64*mib))
	require.NoError(t, early.Await(60*mib, 64*mib))
	require.ErrorIs(t, late.Await(mib, 30*mib), ErrBusy)
	require.NoError(t, shared.Lease("key").Await(mib, mib))
	require.NoError(t, early.Await(4*mib, 4*mib))
	early.Arrived()
	require.NoError(t, late.Await(mib, 30*mib))
}

func TestAnyUseStaysWithinThePoolAndGivesAllBack(t *testing.T) {
	const budget = 8000
	random, shared := rand.New(rand.NewPCG(1, 2)), New(budget)
	leases, held := make([]*Lease, 12), make([]int64, 12)
	for range 20_000 {
		i, bytes := random.IntN(len(leases)), random.Int64N(1500)
		if leases[i] == nil {
			leases[i] = shared.Lease(strconv.Itoa(i % 3))
		}
		switch step := random.IntN(8); {
		case step == 0:
			leases[i].Release()
			leases[i], held[i] = nil, 0
		case step == 1:
			leases[i].Arrived()
		case step < 5 && leases[i].Await(bytes, 0) == nil, step >= 5 && leases[i].Grow(bytes) == nil:
			held[i] += bytes
		}
		var each [3]int64
		for at, bytes := range held {
			each[at%3] += bytes
		}
		require.LessOrEqual(t, max(each[0], each[1], each[2]), int64(budget))
		require.Less(t, each[0]+each[1]+each[2], int64(budget+budget/8))
	}
	for _, lease := range leases {
		if lease != nil {
			lease.Release()
		}
	}
	assert.Equal(t, New(budget), shared)
}
