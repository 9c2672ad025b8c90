package ingestreceiver

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/mem"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/requestbody"
)

// wireStream is the part of gRPC's transport stream that RecvMsg is built on. RecvMsg itself reads and
// inflates a whole message before its caller learns the size, so no memory could be reserved for it.
type wireStream interface {
	ReadMessageHeader(header []byte) error
	Read(size int) (mem.BufferSlice, error)
	RecvCompress() string
}

var errNoWireStream = errors.New("the collector was built with a version of gRPC that this receiver cannot read from")

// readMessage reads and inflates the one message of a call.
func readMessage(ctx context.Context, limits *Limits, lease *memlease.Lease) (*requestbody.Buffer, error) {
	stream, ok := grpc.ServerTransportStreamFromContext(ctx).(wireStream)
	if !ok {
		return nil, errNoWireStream
	}
	timeout := time.NewTimer(limits.BodyTimeout)
	defer timeout.Stop()

	var header [5]byte
	if err := before(timeout, func() error { return stream.ReadMessageHeader(header[:]) }); err != nil {
		return nil, err
	}
	compressed, size := header[0] != 0, int64(binary.BigEndian.Uint32(header[1:]))
	if size > int64(limits.MaxRequestBytes) {
		return nil, requestbody.ErrTooLarge
	}
	encoding, err := messageEncoding(compressed, stream.RecvCompress())
	if err != nil {
		return nil, err
	}

	// gRPC holds the message in frames until it is copied out.
	if err := lease.Grow(size); err != nil {
		return nil, err
	}
	defer lease.Shrink(size)
	var frames mem.BufferSlice
	if err := before(timeout, func() (err error) {
		frames, err = stream.Read(int(size))
		return err
	}); err != nil {
		return nil, err
	}
	defer frames.Free()
	sent, err := requestbody.New(int(size), lease)
	if err != nil {
		return nil, err
	}
	frames.CopyTo(sent.Bytes())
	return requestbody.Inflate(sent, encoding, limits.MaxRequestBytes)
}

func messageEncoding(compressed bool, name string) (requestbody.Encoding, error) {
	switch {
	case !compressed:
		return requestbody.Identity, nil
	case name == "snappy":
		return requestbody.Snappy, nil
	}
	if encoding, ok := requestbody.ParseEncoding(name); ok {
		return encoding, nil
	}
	return "", fmt.Errorf("unknown grpc-encoding %.80q: use gzip, zstd or snappy", name)
}

// before gives up on read when the timer fires. The read then ends with the call.
func before(timeout *time.Timer, read func() error) error {
	result := make(chan error, 1)
	go func() { result <- read() }()
	select {
	case err := <-result:
		if err != nil {
			return fmt.Errorf("reading the message: %w", err)
		}
		return nil
	case <-timeout.C:
		return os.ErrDeadlineExceeded
	}
}
