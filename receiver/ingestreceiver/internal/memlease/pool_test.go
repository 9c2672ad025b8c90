package memlease

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestLeasesShareOnePool(t *testing.T) {
	shared := New(100)
	first, second := shared.Lease(), shared.Lease()
	require.NoError(t, first.Grow(70))
	require.ErrorIs(t, second.Grow(31), ErrBusy)
	require.ErrorIs(t, first.Grow(31), ErrNeverFits)
	require.NoError(t, second.Grow(30), "a failed Grow takes nothing")

	first.Shrink(20)
	require.NoError(t, second.Grow(20))
	first.Release()
	first.Release()
	require.NoError(t, second.Grow(50))
	require.ErrorIs(t, first.Grow(1), ErrBusy)
}
