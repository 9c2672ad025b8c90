package summary

import (
	"slices"
	"time"

	"github.com/spanledger/spanledger/internal/store/sqltext"
)

// Slice is the times of receipt in (After, UpTo].
type Slice struct {
	After, UpTo int64
}

// Condition selects the rows of the slice.
func (s Slice) Condition() string { return sqltext.ReceivedBetween(s.After, s.UpTo) }

// HoldsAny takes sorted times.
func (s Slice) HoldsAny(receipts []int64) bool {
	at, _ := slices.BinarySearch(receipts, s.After+1)
	return at < len(receipts) && receipts[at] <= s.UpTo
}

// Holds reports whether a time lies in the slice.
func (s Slice) Holds(receivedAt int64) bool { return s.After < receivedAt && receivedAt <= s.UpTo }

// HourOfReceipt is the whole hour that a time lies in.
func HourOfReceipt(receivedAt int64) Slice {
	start := receivedAt - receivedAt%int64(time.Hour)
	return Slice{start - 1, start + int64(time.Hour) - 1}
}
