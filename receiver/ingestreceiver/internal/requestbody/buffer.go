// Package requestbody reads and inflates request bodies into reused buffers, within a size limit and leased memory.
package requestbody

import (
	"errors"
	"io"
	"math/bits"
	"sync"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
)

// ErrTooLarge means that a body is past its limit.
var ErrTooLarge = errors.New("the body is too large")

// Buffers come in powers of two between these sizes. Larger ones are rare, and not worth holding on to.
const (
	minPooledBits = 12
	maxPooledBits = 22
)

var pools [maxPooledBits + 1]sync.Pool

// Buffer is a body in memory, charged to a lease.
type Buffer struct {
	data  []byte
	lease *memlease.Lease
}

// newBuffer returns a buffer of size bytes, whose content is undefined.
func newBuffer(size int, lease *memlease.Lease) (*Buffer, error) {
	capacity := capacityFor(size)
	if err := lease.Grow(int64(capacity)); err != nil {
		return nil, err
	}
	return &Buffer{data: allocate(capacity)[:size], lease: lease}, nil
}

func capacityFor(size int) int {
	if size > 1<<maxPooledBits {
		return size
	}
	return 1 << max(minPooledBits, bits.Len(uint(max(size, 1)-1)))
}

// allocate takes a result of capacityFor.
func allocate(capacity int) []byte {
	if capacity <= 1<<maxPooledBits {
		if reused, ok := pools[bits.Len(uint(capacity-1))].Get().(*[]byte); ok {
			return *reused
		}
	}
	return make([]byte, capacity)
}

// Bytes is valid until Free or Recycle.
func (b *Buffer) Bytes() []byte { return b.data }

// Free gives the buffer back to its pool and its bytes back to the lease.
func (b *Buffer) Free() {
	b.lease.Shrink(int64(cap(b.data)))
	b.Recycle()
}

// Recycle gives the buffer back to its pool but leaves the lease charged,
// which then stands for the copy that the exporter makes.
func (b *Buffer) Recycle() {
	if data := b.data; data != nil && cap(data) <= 1<<maxPooledBits {
		pools[bits.Len(uint(cap(data)-1))].Put(&data)
	}
	b.data = nil
}

// readAll reads a source that never waits, up to limit bytes. expected is its likely size, and is charged at once.
func readAll(source io.Reader, expected, limit int, lease *memlease.Lease) (*Buffer, error) {
	// One byte more than the content lets the last read report the end without growing the buffer.
	buffer, err := newBuffer(min(expected, limit)+1, lease)
	if err != nil {
		return nil, err
	}
	for filled := 0; ; {
		var count int
		count, err = source.Read(buffer.data[filled:cap(buffer.data)])
		filled += count
		buffer.data = buffer.data[:filled]
		switch {
		case filled > limit:
			err = ErrTooLarge
		case err == io.EOF: //nolint:errorlint // A wrapped EOF is a body that was cut short.
			return buffer, nil
		case err == nil && filled == cap(buffer.data):
			err = buffer.grow(nextSize(filled, limit))
		}
		if err != nil {
			buffer.Free()
			return nil, err
		}
	}
}

func (b *Buffer) grow(size int) error {
	larger, err := newBuffer(size, b.lease)
	if err != nil {
		return err
	}
	copy(larger.data, b.data)
	b.Free()
	*b = *larger
	return nil
}

// nextSize doubles a buffer, and goes straight past the limit from there rather than stop at it.
func nextSize(size, limit int) int {
	if 2*size >= limit {
		return limit + 1
	}
	return 2 * size
}
