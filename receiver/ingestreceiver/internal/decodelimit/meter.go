// Package decodelimit holds the limits that the JSON and protobuf decoders share.
package decodelimit

import (
	"errors"

	"github.com/spanledger/spanledger/internal/tenancy"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
)

// What each part of a request costs in memory on its way down the pipeline, text aside.
// A body of empty parts costs hundreds of times its size, so size alone bounds nothing.
const (
	// ItemCost is a span or a log record, with the attributes that the pipeline adds and its row.
	ItemCost = 1536
	// GroupCost is a resource, a scope, an event or a link.
	GroupCost = 192
	// AttributeCost and ValueCost allow for the copy that is made when their list grows.
	AttributeCost = 96
	ValueCost     = 48
)

// reserveStep keeps the shared pool out of the decoders' inner loops.
const reserveStep = 32 << 10

var (
	// ErrTooManyItems means that a request has more than Limits.MaxItems spans or log records.
	ErrTooManyItems = errors.New("too many spans or log records")
	// ErrTooDeep means that a value outside any span is nested deeper than Limits.MaxDepth.
	ErrTooDeep = errors.New("a value is nested deeper than limits::max_depth")
)

// Limits bounds the shape of one request.
type Limits struct {
	// MaxItems is the most spans or log records.
	MaxItems int
	// MaxDepth is the most arrays and maps inside one another in a value.
	MaxDepth int
}

// Meter holds one request to its limits while it is decoded.
type Meter struct {
	Limits
	// Tally receives the spans that the decoder leaves out.
	Tally tenancy.Tally

	lease            *memlease.Lease
	reserved, credit int64
	items            int
}

// NewMeter returns a meter that reserves memory from lease.
func NewMeter(limits Limits, lease *memlease.Lease) *Meter {
	return &Meter{Limits: limits, lease: lease}
}

// Charge reserves memory that the decoder is about to use.
func (m *Meter) Charge(bytes int64) error {
	m.credit -= bytes
	if m.credit >= 0 {
		return nil
	}
	return m.reserve()
}

func (m *Meter) reserve() error {
	owed := reserveStep - m.credit
	m.reserved, m.credit = m.reserved+owed, reserveStep
	return m.lease.Grow(owed)
}

// Charged is the sum of all charges so far.
func (m *Meter) Charged() int64 { return m.reserved - m.credit }

// Count notes more spans or log records.
func (m *Meter) Count(items int) error {
	m.items += items
	if m.items > m.MaxItems {
		return ErrTooManyItems
	}
	return nil
}
