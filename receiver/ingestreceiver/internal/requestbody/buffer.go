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

// New returns a buffer of size bytes, whose content is undefined.
func New(size int, lease *memlease.Lease) (*Buffer, error) {
	class := max(minPooledBits, bits.Len(uint(max(size, 1)-1)))
	capacity := size
	if class <= maxPooledBits {
		capacity = 1 << class
	}
	if err := lease.Grow(int64(capacity)); err != nil {
		return nil, err
	}
	if class <= maxPooledBits {
		if reused, ok := pools[class].Get().(*[]byte); ok {
			return &Buffer{data: (*reused)[:size], lease: lease}, nil
		}
	}
	return &Buffer{data: make([]byte, size, capacity), lease: lease}, nil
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

// Read reads all of source, up to limit bytes. expected is its likely size, or 0.
func Read(source io.Reader, expected, limit int, lease *memlease.Lease) (*Buffer, error) {
	// One byte more than the content lets the last read report the end without growing the buffer.
	buffer, err := New(min(expected, limit)+1, lease)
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
	larger, err := New(size, b.lease)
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
