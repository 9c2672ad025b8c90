package ingestreceiver

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/status"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/memlease"
	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/requestbody"
)

// wireStream is the part of gRPC's transport stream that RecvMsg is built on. RecvMsg itself invites, holds and
// inflates a whole message before its caller learns the size, so none of that could be charged.
type wireStream interface {
	// ReadMessageHeader fills any slice from the stream. It frees gRPC's frames as it goes,
	// and widens the sender's window by no more than the slice.
	ReadMessageHeader(into []byte) error
	RecvCompress() string
	WriteStatus(*status.Status) error
}

var errNoWireStream = errors.New("the collector was built with a version of gRPC that this receiver cannot read from")

// readMessage reads and inflates the one message of a call.
func readMessage(ctx context.Context, limits *Limits, lease *memlease.Lease) (*requestbody.Buffer, error) {
	stream, ok := grpc.ServerTransportStreamFromContext(ctx).(wireStream)
	if !ok {
		return nil, errNoWireStream
	}
	// A stream has no read deadline, but answering the call ends its read. That fails only if the sender is gone.
	timeout := time.AfterFunc(limits.BodyTimeout, func() { _ = stream.WriteStatus(limits.refusalOf(os.ErrDeadlineExceeded).status()) })
	sent, encoding, err := receiveMessage(stream, limits.MaxRequestBytes, lease)
	if !timeout.Stop() {
		return nil, os.ErrDeadlineExceeded
	}
	if err != nil {
		return nil, fmt.Errorf("reading the message: %w", err)
	}
	return requestbody.Inflate(sent, encoding, limits.MaxRequestBytes)
}

func receiveMessage(stream wireStream, limit int, lease *memlease.Lease) (*requestbody.Buffer, requestbody.Encoding, error) {
	var header [5]byte
	if err := stream.ReadMessageHeader(header[:]); err != nil {
		return nil, "", err
	}
	compressed, size := header[0] != 0, int64(binary.BigEndian.Uint32(header[1:]))
	if size > int64(limit) {
		return nil, "", requestbody.ErrTooLarge
	}
	encoding, err := messageEncoding(compressed, stream.RecvCompress())
	if err != nil {
		return nil, "", err
	}
	sent, err := requestbody.Receive(&messageReader{stream: stream, left: int(size)}, int(size), limit, lease)
	return sent, encoding, err
}

// messageReader reads a message whose header has been read.
type messageReader struct {
	stream wireStream
	left   int
}

func (r *messageReader) Read(into []byte) (int, error) {
	if r.left == 0 {
		return 0, io.EOF
	}
	into = into[:min(len(into), r.left)]
	if err := r.stream.ReadMessageHeader(into); errors.Is(err, io.EOF) {
		return 0, io.ErrUnexpectedEOF
	} else if err != nil {
		return 0, err
	}
	r.left -= len(into)
	return len(into), nil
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
