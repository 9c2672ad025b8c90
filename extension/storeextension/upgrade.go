package storeextension

import (
	"context"

	"github.com/spanledger/spanledger/internal/store"
	"github.com/spanledger/spanledger/internal/store/engine"
)

// rescueEvents migrates an embedded store that has no history yet, on an engine that merges nothing.
// Such a store's tables drop their expired events as soon as they are opened, which is before any migration can stop them.
func rescueEvents(ctx context.Context, options engine.Options) error {
	if !engine.HasTable(options.DataDir, "event_store") || engine.HasTable(options.DataDir, "seals") {
		return nil
	}
	options.NoMerges = true
	still, err := engine.Start(ctx, options)
	if err != nil {
		return err
	}
	defer still.Stop()
	db, err := store.Open(ctx, store.Options{DSN: still.DSN(), Migrate: true, Logger: options.Logger})
	if err != nil {
		return err
	}
	return db.Close()
}
