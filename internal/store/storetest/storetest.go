// Package storetest gives tests a real store on the embedded engine.
package storetest

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/engine/enginetest"
)

// Open returns an empty store that lasts as long as the test.
func Open(t testing.TB) *store.DB {
	t.Helper()
	return OpenDSN(t, enginetest.Start(t).DSN())
}

// OpenDSN returns one more connection to a store, as a second collector would have.
func OpenDSN(t testing.TB, dsn string) *store.DB {
	t.Helper()
	db, err := store.Open(t.Context(), store.Options{DSN: dsn, Migrate: true})
	require.NoError(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}
