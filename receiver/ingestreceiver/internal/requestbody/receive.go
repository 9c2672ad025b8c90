package requestbody

import (
	"io"
	"math/bits"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
)

// An upload is read in pieces, each charged just before it is filled.
const (
	minPiece = 32 << 10
	maxPiece = 1 << 20
)

// Receive reads an upload of up to limit bytes. announced is the size that its sender gave, or 0, and
// reserves nothing. A body of one piece is never copied, and a longer one once.
func Receive(source io.Reader, announced, limit int, lease *memlease.Lease) (*Buffer, error) {
	pieces, size, err := receivePieces(source, announced, limit, lease)
	lease.Arrived()
	if err == nil && len(pieces) == 1 {
		return pieces[0], nil
	}
	defer func() {
		for _, piece := range pieces {
			piece.Free()
		}
	}()
	if err != nil {
		return nil, err
	}
	whole, err := newBuffer(size, lease)
	if err != nil {
		return nil, err
	}
	whole.data = whole.data[:0]
	for _, piece := range pieces {
		whole.data = append(whole.data, piece.data...)
	}
	return whole, nil
}

func receivePieces(source io.Reader, announced, limit int, lease *memlease.Lease) (pieces []*Buffer, size int, err error) {
	for {
		capacity := pieceSize(size)
		if announced > 0 && announced >= size {
			// One byte more than the content lets the last read report the end without another piece.
			capacity = min(capacity, capacityFor(announced-size+1))
		}
		if err := lease.Await(int64(capacity), int64(announced-size)); err != nil {
			return pieces, size, err
		}
		piece := &Buffer{data: allocate(capacity)[:0], lease: lease}
		pieces = append(pieces, piece)
		for len(piece.data) < capacity {
			count, err := source.Read(piece.data[len(piece.data):capacity])
			piece.data = piece.data[:len(piece.data)+count]
			switch size += count; {
			case size > limit:
				return pieces, size, ErrTooLarge
			case err == io.EOF: //nolint:errorlint // A wrapped EOF is a body that was cut short.
				return pieces, size, nil
			case err != nil:
				return pieces, size, err
			}
		}
	}
}

// pieceSize is a power of two. Past the first few pieces, it is at most an eighth of what has arrived.
func pieceSize(arrived int) int {
	return min(max(minPiece, 1<<bits.Len(uint(arrived))/16), maxPiece)
}
