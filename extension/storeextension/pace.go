package storeextension

import (
	"time"

	"github.com/spanledger/spanledger/internal/ledger"
)

var _ ledger.PacedWriter = (*storeExtension)(nil)

// WriteInterval is the time that the exporter should leave between small writes. On a server
// each one may be a round with Keeper or a file in an object store, and ClickHouse advises a second.
func (e *storeExtension) WriteInterval() time.Duration {
	if e.config.DSN == "" {
		return 0
	}
	return time.Second
}
