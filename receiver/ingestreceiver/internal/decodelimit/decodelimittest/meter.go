// Package decodelimittest gives the decoders' tests a meter.
package decodelimittest

import (
	"math"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
)

// Meter has no limit but the default depth.
func Meter() *decodelimit.Meter {
	return decodelimit.NewMeter(decodelimit.Limits{MaxItems: math.MaxInt, MaxDepth: 32}, memlease.New(math.MaxInt64).Lease("key"))
}
